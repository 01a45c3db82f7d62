"""Section 6 of Rossi et al.: its figures 2 to 5, and each number that can be reproduced.

The paper gives no node, Sun longitude or apse line. "ref" has all three at zero; a median is over a grid
of them. Expected values come from an independent prototype, or from the paper where they say so.
"""

from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd
from common import ROOT, options, publish

import disposal

PAPER = disposal.read_problem(ROOT / "problems/paper-deorbit.toml")
# years, arc (deg), sail (m²/kg): thrust (mN) and propellant (kg) at ref, their medians, and both tolerances.
THRUSTS = {
    (5, 90, 0): ((15.78, 84.63), None, 0.02, None),
    (5, 15, 0): ((46.24, 53.15), None, 0.02, None),
    (25, 90, 0): ((3.156, 84.63), None, 0.02, None),
    (25, 15, 0): ((9.248, 53.15), None, 0.02, None),
    (5, 90, 1): ((14.5, 77.7), (14.4, 77.3), 0.06, 0.06),
    (5, 15, 1): ((41.8, 48.5), (41.7, 48.4), 0.06, 0.06),
    (25, 90, 1): ((1.88, 50.4), (1.69, 45.2), 0.15, 0.05),
    (25, 15, 1): ((4.87, 29.1), (4.59, 27.6), 0.15, 0.05),
}
# mode, years: the least m²/kg at ref, its median, the grid's step and the tolerance.
SAILS = {
    ("modulated", 5): (11.06, 9.6, 15, 0.05),
    ("modulated", 25): (2.04, 2.34, 15, 0.05),
    ("passive", 1): (73.2, 62, 30, 0.03),
}
# thrust (N), years of sail: the least m²/kg at ref, and its median.
TWO_PHASES = {(0.1, 6): (2.97, 3.8), (0.08, 5): (5.17, 5.9), (0.03, 5): (9.00, 8.6)}


def turned(node, sun, apse):
    epoch = PAPER.orbit.epoch + timedelta(days=365.25 * sun / 360)
    return replace(PAPER, orbit=PAPER.orbit.replace(raan_deg=node, epoch=epoch, argp_deg=apse))


def pick(table, **values):
    return table[np.all([np.isclose(table[key], value) for key, value in values.items()], axis=0)]


def with_thrust(grid):
    runs = [
        disposal.deorbit(turned(*angles), 5, ["combined", "two_phase"], arcs_deg=[15, 90]).studies for angles in grid
    ]
    combined, two_phase = (pd.concat([run[name] for run in runs]) for name in ("combined", "two_phase"))
    for (years, arc, sail), (at_ref, medians, tolerance, median_tolerance) in THRUSTS.items():
        found = pick(combined, years=years, arc_deg=arc, sail_m2_kg=sail)[["thrust_n", "propellant_kg"]] * [1e3, 1]
        for k, what in enumerate(("thrust, mN", "propellant, kg")):
            label = f"{years} years, ±{arc}°, {sail} m²/kg: {what}"
            yield f"{label}, ref", at_ref[k], found.iloc[0, k], tolerance
            if medians and len(grid) > 1:
                yield f"{label}, median", medians[k], found.iloc[:, k].median(), median_tolerance
    for (thrust, years), (at_ref, median) in TWO_PHASES.items():
        found = pick(two_phase[two_phase.scheme == "pump"], thrust_n=thrust, sail_years=years).sail_m2_kg
        yield f"{thrust} N, then {years} years of sail: m²/kg, ref", at_ref, found.iloc[0], 0.1
        if len(grid) > 1:
            yield f"{thrust} N, then {years} years of sail: m²/kg, median", median, found.median(), 0.1


def sails_alone(quick):
    for (mode, years), (at_ref, median, step, tolerance) in SAILS.items():
        table = disposal.deorbit(PAPER, years, ["sail"], grid_deg=180 if quick else step).studies["sail"]
        found = table[table["mode"] == mode].sail_m2_kg
        yield f"{mode} sail, {years} years: m²/kg, ref", at_ref, found.iloc[0], tolerance
        if not quick:
            yield f"{mode} sail, {years} years: m²/kg, median", median, found.median(), tolerance


def steering_and_sides(sizing):
    by_scheme = sizing.set_index("scheme")
    yield (
        "steered at 15.8 mN: propellant, kg",
        59.1,
        by_scheme.propellant_kg["steered, thrust of ±90° arcs"],
        62 / 59.1 - 1,
    )
    yield "steered: least thrust, mN", 12.88, 1e3 * by_scheme.thrust_n["steered, least thrust"], 0.03
    for ratio, reflectivity, side in ((3.83, 1, 61.89), (3.83, 1.8, 46.13), (5.6, 1, 74.83), (5.6, 1.8, 55.78)):
        craft = PAPER.spacecraft.replace(sail=PAPER.spacecraft.sail.replace(reflectivity=reflectivity))
        yield f"side of {ratio} m²/kg at Cr {reflectivity}, m", side, np.sqrt(craft.sail_area_m2(ratio)), 1e-3


def main():
    chosen = options(__doc__, "paper-deorbit")
    trades = disposal.deorbit(PAPER, 5, grid_deg=90 if chosen.quick else 15)
    disposal.save(trades, chosen.out)
    grid = [(0, 0, 0)] if chosen.quick else list(product(range(0, 360, 60), range(0, 180, 45), range(0, 180, 45)))
    rows = [*with_thrust(grid), *sails_alone(chosen.quick), *steering_and_sides(trades.studies["sizing"])]
    table = pd.DataFrame(rows, columns=["quantity", "expected", "found", "tolerance"])
    table["met"] = (table.found / table.expected - 1).abs() <= table.tolerance
    publish(table, chosen.out, "comparison")
    raise SystemExit(not table.met.all())


if __name__ == "__main__":
    main()

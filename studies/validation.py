"""The propagators against unaveraged references and real satellites, and the flux against an independent sum."""

import warnings

import numpy as np
import pandas as pd
from common import options, publish, read_element_sets, reference_cases, shared

import disposal

AS_REFERENCE = disposal.Forces(drag=False, shadow=False)
# a (km), e, i (deg), catalogue, and impacts per m² and year by Kessler's densities in bins of 10 km and 0.25°.
HIGH, FULL = "high_2024-11-01.csv", "full_2024-11-01.csv.gz"
FLUXES = [
    (29900, 0.003, 56, HIGH, 6.75e-10),
    (30600, 0.001, 56, HIGH, 3.73e-10),
    (29600, 0.1, 56, HIGH, 6.71e-10),
    (27400, 0.01, 55, HIGH, 9.63e-10),
    (25508, 0.01, 64.8, HIGH, 4.27e-9),
    (24000, 0.5, 45, HIGH, 9.45e-10),
    (29600, 0.76, 56, FULL, 1.80e-7),
    (7178, 0.005, 98.6, FULL, 1.86e-5),
]


def long_term(cases, fidelities):
    table = cases[["case", "e_max", "reentry_years", "predictable_years"]].copy()
    for fidelity in fidelities:
        for years, group in cases.groupby("years"):
            found = disposal.propagate(
                group, years, fidelity=fidelity, forces=AS_REFERENCE, osculating=True, every_years=None
            ).summary
            table.loc[group.index, f"{fidelity}_e_max_%"] = 100 * (found.e_max.to_numpy() / group.e_max - 1)
            table.loc[group.index, f"{fidelity}_late_years"] = found.reentry_years.to_numpy() - group.reentry_years
    return table


def resonances(cases):
    expected = pd.read_csv(shared("reference/long_term/histories.csv"))
    for _, case in cases[cases.regime.str.endswith("resonant")].groupby("case"):
        found = disposal.propagate(case, case.predictable_years.iloc[0], forces=AS_REFERENCE, osculating=True).history
        both = found.merge(expected, left_on=["name", "year"], right_on=["case", "year"])
        yield {
            "case": case.case.iloc[0],
            "years": both.year.max(),
            "worst_e_error": (both.e_x - both.e_y).abs().max(),
            "worst_longitude_error_deg_in_10_years": ((both.lon_deg_x - both.lon_deg_y + 180) % 360 - 180)[:11]
            .abs()
            .max(),
        }


def normal(orbit):
    i, node = np.radians([orbit.i_deg, orbit.raan_deg])
    return np.array([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)])


def hindcasts(pairs, scratch):
    """Nothing is fitted: every object has Cr·A/m = 0.02 m²/kg and the drag that goes with it."""
    old, new = (read_element_sets(pairs[f"{age}_line1"], pairs[f"{age}_line2"], scratch) for age in ("old", "new"))
    rows = []
    for k, regime in enumerate(pairs.regime):
        years = (new.epoch[k] - old.epoch[k]) / pd.Timedelta(days=365.25)
        history = disposal.propagate(old[k : k + 1], years, every_years=years).history
        end, lost = history.iloc[-1], len(history) < 2
        plane = np.degrees(np.arccos(min(normal(end) @ normal(new.iloc[k]), 1)))
        rows.append((regime, lost, np.inf if lost else plane, np.inf if lost else abs(end.e - new.e[k])))
    errors = pd.DataFrame(rows, columns=["regime", "lost", "plane", "e"]).groupby("regime", as_index=False)
    return errors.agg(
        pairs=("e", "size"),
        wrongly_reentered=("lost", "sum"),
        median_plane_error_deg=("plane", "median"),
        median_e_error=("e", "median"),
    )


def fluxes(rows):
    table = pd.DataFrame(rows, columns=["a_km", "e", "i_deg", "catalogue", "reference"])
    orbits = table.assign(epoch="2030-01-01", raan_deg=0)
    table["built_in_ratio"] = disposal.debris_flux(orbits).flux_per_m2_year / table.reference
    for name, group in orbits.groupby("catalogue"):
        if path := shared(f"data/catalog/{name}"):
            found = disposal.debris_flux(group, disposal.read_orbits(path)).flux_per_m2_year
            table.loc[group.index, "catalogue_ratio"] = found.to_numpy() / group.reference
    return table


def main():
    chosen = options(__doc__, "validation", "long-term", "hindcasts", "flux")
    warnings.simplefilter("ignore", disposal.ModelWarning)  # the far orbits among the pairs count as they come
    if "long-term" in chosen.only and (cases := reference_cases()) is not None:
        fidelities = ["fast", "precise", "full"][: 2 if chosen.quick else 3]
        publish(long_term(cases[:3] if chosen.quick else cases, fidelities), chosen.out, "long-term")
        publish(pd.DataFrame(resonances(cases)), chosen.out, "resonances")
    if "hindcasts" in chosen.only and (path := shared("data/history/hindcast_pairs.csv")):
        publish(
            hindcasts(pd.read_csv(path, nrows=10 if chosen.quick else None), chosen.out / "scratch.tle"),
            chosen.out,
            "hindcasts",
        )
    if "flux" in chosen.only:
        publish(fluxes(FLUXES[:2] if chosen.quick else FLUXES), chosen.out, "flux")


if __name__ == "__main__":
    main()

"""The quick figures on breakups against clouds that are propagated fragment by fragment.

`fronts` sets the `breakup_probability` of each design of some fronts against `follow_cloud`, for an explosion where
the design is left, and for one anywhere along that orbit. `survivability` does the same for constellations.
"""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from common import options, publish

import disposal

PLACES = 8
WINDOW_YEARS = 10  # in orbit, which count as one explosion
ONE_GRAM_M = (1 / 45000) ** (1 / 2.26)  # by Crowther's law
# Altitude in km, inclination, satellites, planes, and the spread of the nodes.
PATTERNS = (
    (1000, 90, 40, 5, 180),
    (350, 97, 300, 12, 360),
    (600, 40, 780, 30, 360),
    (850, 99, 24, 4, 180),
    (1150, 70, 200, 10, 360),
    (2000, 30, 36, 6, 360),
    (5000, 45, 40, 5, 360),
    (5000, 90, 40, 5, 360),
    (10400, 45, 10, 2, 360),
    (19130, 64.8, 24, 3, 360),
    (35786, 0, 100, 1, 360),
)


def expected_hits(cloud):
    return -np.log1p(-cloud.summary.hit_probability).sum()


def explosion_hits(orbit, mass_kg, scale, seed=1):
    """From a share of an explosion's fragments, scaled up to them all."""
    event = disposal.Breakup(kind="explosion", mass_kg=mass_kg, scale=scale, seed=seed)
    return expected_hits(disposal.follow_cloud(event, orbit, years=100)) / scale


def front_table(presets, effort, scale, most_designs):
    rows = []
    for preset in presets:
        problem = disposal.read_problem(preset)
        result = disposal.optimise(replace(problem, search=problem.search.replace(effort=effort)), seed=1)
        for design in result.designs[:most_designs]:
            orbit, mass_kg = design.orbit, problem.spacecraft.mass_kg - design.propellant_kg
            places = [orbit.replace(mean_anomaly_deg=360 * (k + 0.5) / PLACES) for k in range(PLACES)]
            anywhere = np.mean([explosion_hits(own, mass_kg, scale / PLACES, k) for k, own in enumerate(places)])
            # A design that is down sooner has less than a whole explosion.
            share = min((design.reentry_years or np.inf) / WINDOW_YEARS, 1.0)
            hits = -np.log1p(-design.breakup_probability) / share
            rows.append(
                {
                    "problem": preset,
                    "design": design.name,
                    "e": orbit.e,
                    "reentry_years": design.reentry_years,
                    "breakup_probability": design.breakup_probability,
                    "over_where_left": hits / explosion_hits(orbit, mass_kg, scale),
                    "over_anywhere": hits / anywhere,
                }
            )
    return pd.DataFrame(rows)


def survivability_table(patterns, breakups):
    rows = []
    for values in patterns:
        keys = dict(zip(("altitude_km", "i_deg", "satellites", "planes", "node_spread_deg"), values))
        walker, hits = disposal.Walker(**keys), []
        for k in range(breakups):
            event = disposal.Breakup(
                kind="collision", mass_kg=500, model="crowther", min_size_m=ONE_GRAM_M, sample=500, seed=k
            )
            angles = {"raan_deg": 360 * k / breakups, "mean_anomaly_deg": 15 + 137.5 * k}
            parent = disposal.Orbit(epoch=f"{2030 + 2 * k}-01-01", a_km=walker.a_km, e=0, i_deg=walker.i_deg, **angles)
            hits.append(expected_hits(disposal.follow_cloud(event, parent, constellations=[walker])))
        found, propagated = disposal.survivability(walker), -np.expm1(-np.mean(hits))
        ratios = {"ours": found.hit_probability / propagated, "papers": found.paper_hit_probability / propagated}
        rows.append(keys | {"propagated": propagated} | ratios)
    return pd.DataFrame(rows)


def main():
    chosen = options(__doc__, "breakup_figures", "fronts", "survivability")
    warnings.simplefilter("ignore", disposal.ModelWarning)
    if "survivability" in chosen.only:
        table = survivability_table(PATTERNS[6:7], 1) if chosen.quick else survivability_table(PATTERNS, 6)
        publish(table, chosen.out, "survivability")
    if "fronts" in chosen.only:
        if chosen.quick:
            table = front_table(["geo"], 0.02, 0.02, 1)
        else:
            table = front_table(["galileo", "beidou", "geo"], 0.2, 0.3, None)
        publish(table, chosen.out, "fronts")


if __name__ == "__main__":
    main()

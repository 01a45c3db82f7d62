"""How good the search is: against brute force, against a run twenty times as long, and against pymoo's own."""

from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
from common import options, publish
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize

import disposal

# By node: the least Δv (m/s) on a grid, to re-enter within 100 and 200 years, and for a graveyard.
BRUTE_FORCE = {
    0: (280, 10, 9.9),
    60: (340, 20, 9.3),
    120: (190, 20, 8.0),
    180: (200, 50, 8.0),
    240: (140, 10, 8.6),
    300: (120, 20, 8.6),
}
GOALS = ("100 years", "200 years", "graveyard")
GALILEO = disposal.read_problem("galileo")


def nominal(raan_deg, **limits):
    return replace(
        GALILEO, orbit=GALILEO.orbit.replace(raan_deg=raan_deg), search=disposal.Search(min_success=0, **limits)
    )


def against_brute_force(nodes, seeds, effort):
    for node in nodes:
        fronts = [disposal.optimise(nominal(node, effort=effort), seed=seed).front for seed in seeds]
        costs = [
            [
                f.delta_v_m_s[rows].min()
                for rows in (f.reentry_years <= 100, f.reentry_years <= 200, f.strategy == "graveyard")
            ]
            for f in fronts
        ]
        for goal, expected, found in zip(GOALS, BRUTE_FORCE[node], np.transpose(costs)):
            yield {
                "raan_deg": node,
                "goal": goal,
                "brute_force_m_s": expected,
                "best_m_s": found.min(),
                "worst_m_s": found.max(),
            }


def hypervolume(propellant_kg, risk, years):
    """In the box of 1 to 400 kg and 1e-7 to 1e-4, both logarithmic, and 0 to 210 years."""
    points = np.column_stack([np.log(propellant_kg) / np.log(400), (np.log10(risk) + 7) / 3, years / 210])
    return moocore.hypervolume(np.maximum(points, 0), ref=[1, 1, 1])


def against_other_searches(seeds, effort):
    """On the re-entry problem, the hard one. pymoo's get as many evaluations, and keep their `fast` values."""

    def ours(seed, factor=1):
        result = disposal.optimise(nominal(240, strategies=["reentry"], effort=factor * effort), seed=seed)
        return hypervolume(
            *result.front[["propellant_kg", "collision_probability", "reentry_years"]].to_numpy().T
        ), result.evaluations

    longest, _ = ours(100, 20)
    volumes, counts = zip(*map(ours, seeds))
    yield {"search": "default", "mean_share": np.mean(volumes) / longest, "least_share": min(volumes) / longest}
    problem = disposal.DisposalProblem(nominal(240), "reentry")
    rivals = {
        "NSGA-II, random start": lambda seed: NSGA2(200),
        "NSGA-II, space-filling start": lambda seed: NSGA2(200, sampling=problem.sample(counts[0] // 3, seed)),
        "SMS-EMOA, space-filling start": lambda seed: SMSEMOA(200, sampling=problem.sample(counts[0] // 3, seed)),
    }
    for name, algorithm in rivals.items():
        fronts = [minimize(problem, algorithm(seed), ("n_eval", counts[0]), seed=seed).F for seed in seeds[:2]]
        shares = [0 if f is None else hypervolume(f[:, 0], 10 ** f[:, 1], f[:, 2]) / longest for f in fronts]
        yield {"search": name, "mean_share": np.mean(shares), "least_share": min(shares)}


def main():
    chosen = options(__doc__, "search-quality", "optima", "hypervolume")
    nodes, seeds, effort = ([240], [1], 0.01) if chosen.quick else (BRUTE_FORCE, [1, 2, 3, 4, 5], 1.0)
    if "optima" in chosen.only:
        publish(pd.DataFrame(against_brute_force(nodes, seeds, effort)), chosen.out, "optima")
    if "hypervolume" in chosen.only:
        publish(pd.DataFrame(against_other_searches(seeds, effort)), chosen.out, "hypervolume")


if __name__ == "__main__":
    main()

"""How good the search is: against brute force, against a run twenty times as long, and against pymoo's own."""

from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
from common import options, publish
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA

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


def plane(raan_deg):
    return replace(GALILEO, orbit=GALILEO.orbit.replace(raan_deg=raan_deg))


def nominal(raan_deg, **limits):
    return replace(plane(raan_deg), search=disposal.Search(min_success=0, **limits))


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


def hypervolume(result):
    """In the box of 1 to 400 kg and 1e-7 to 1e-4, both logarithmic, and 0 to 210 years. A graveyard counts as 200."""
    front = result.front
    cost, risk = np.log(front.propellant_kg) / np.log(400), (np.log10(front.collision_probability) + 7) / 3
    points = np.column_stack([cost, risk, front.reentry_years.fillna(200) / 210])
    return moocore.hypervolume(np.maximum(points, 0), ref=[1, 1, 1])


def started_at_random(name):
    """A strategy that screens decisions drawn evenly within their bounds, as pymoo would."""
    problem = disposal.DisposalProblem(GALILEO, name)

    class Random(type(problem.strategy)):
        def sample(self, count, rng):
            return rng.uniform(problem.xl, problem.xu, (count, problem.n_var))

    return Random


def against_a_long_run(problem, scenario, searches, seeds, effort):
    """Each search gets the same work, and its front is confirmed, judged and thinned in the same way."""

    def volume(seed, factor=1, **how):
        search = scenario.search.replace(effort=factor * effort)
        return hypervolume(disposal.optimise(replace(scenario, search=search), seed=seed, **how))

    longest = volume(100, 20)
    for name, how in searches.items():
        shares = [100 * volume(seed, **how) / longest for seed in seeds]
        yield {"problem": problem, "search": name, "mean_%": np.mean(shares), "least_%": min(shares)}


def hypervolumes(nodes, seeds, effort):
    at_random = [started_at_random(name) for name in ("graveyard", "reentry")]
    searches = {
        "default": {},
        "default, random start": {"strategies": at_random},
        "NSGA-II": {"algorithm": NSGA2},
        "NSGA-II, random start": {"algorithm": NSGA2, "strategies": at_random},
        "SMS-EMOA": {"algorithm": SMSEMOA},
    }
    yield from against_a_long_run("galileo", GALILEO, searches, seeds, effort)
    for node in nodes:
        if node != GALILEO.orbit.raan_deg:
            yield from against_a_long_run(f"galileo at {node}°", plane(node), {"default": {}}, seeds, effort)
        reentry = nominal(node, strategies=["reentry"])
        yield from against_a_long_run(f"nominal re-entry at {node}°", reentry, {"default": {}}, seeds, effort)


def main():
    chosen = options(__doc__, "search-quality", "optima", "hypervolume")
    nodes, seeds, effort = ([240], [1], 0.01) if chosen.quick else (BRUTE_FORCE, [1, 2, 3, 4, 5], 1.0)
    if "optima" in chosen.only:
        publish(pd.DataFrame(against_brute_force(nodes, seeds, effort)), chosen.out, "optima")
    if "hypervolume" in chosen.only:
        planes = nodes if chosen.quick else (240, 60, 120)
        publish(pd.DataFrame(hypervolumes(planes, seeds, effort)), chosen.out, "hypervolume")


if __name__ == "__main__":
    main()

"""How good the search is: against the best re-entries known, and against an unrelated optimiser."""

from dataclasses import replace

import numpy as np
import pandas as pd
from common import options, publish
from scipy.optimize import differential_evolution

import disposal

DEADLINES_YEARS = (25, 50, 100)
# The least Δv (m/s) for each deadline that another optimiser found in 300,000 trials, by a (km), i, node and epoch.
BEST_KNOWN = {
    (29600.318, 56.0, 240, "2030-01-01"): (514.5, 267.4, 108.7),
    (29600.318, 55.2, 17, "2033-09-01"): (874.6, 539.4, 220.9),
    (27906.0, 55.0, 318, "2031-11-20"): (753.2, 427.0, 169.2),
}
GALILEO = disposal.read_problem("galileo")
EQUIPPED = GALILEO.spacecraft.replace(
    electric=disposal.Electric(isp_s=3000, max_thrust_n=0.05), sail=disposal.Sail(max_area_mass_m2_kg=30)
)
# A preset, a node that no setting was chosen on, a strategy, its deadline, and the yardstick's trials.
OTHERS = [
    ("galileo", 75, "graveyard", None, 30_000),
    ("glonass", 200, "graveyard", None, 30_000),
    ("beidou", 20, "graveyard", None, 30_000),
    ("galileo", 75, "low_thrust.steered", 25, 6_000),
    ("galileo", 75, "sail.modulated", 25, 2_000),
    ("galileo", 75, "hybrid.together", 25, 4_000),
]


def against_the_best_known(planes, seeds, effort, min_success):
    """A robust design is held to its own deadline. No robust design can cost less than the best without errors."""
    for (a_km, i_deg, raan_deg, epoch), known in planes:
        orbit = disposal.Orbit(epoch=epoch, a_km=a_km, e=0, i_deg=i_deg, raan_deg=raan_deg, argp_deg=0)
        search = disposal.Search(
            strategies=["reentry"], min_success=min_success, reentry_altitude_km=120, effort=effort
        )
        fronts = [disposal.optimise(replace(GALILEO, orbit=orbit, search=search), seed=seed).front for seed in seeds]
        column = "sure_reentry_years" if min_success else "reentry_years"
        for years, least in zip(DEADLINES_YEARS, known):
            excess = [100 * (front.delta_v_m_s[front[column] <= years].min() / least - 1) for front in fronts]
            case = {"a_km": a_km, "raan_deg": raan_deg, "years": years, "best_known_m_s": least}
            yield case | {"best_seed_%": min(excess), "worst_seed_%": max(excess)}


def evolved(problem, trials):
    """The least cost that SciPy's differential evolution finds at `fast`, and that `precise` then confirms."""
    found = []

    def merit(columns):
        objectives, limits = problem.evaluate(columns.T, return_values_of=["F", "G"])
        violation = limits.clip(min=0).sum(axis=1)
        found.append(np.column_stack([objectives[:, 0], columns.T])[violation == 0])
        return np.where(violation > 0, 1e6 + violation, objectives[:, 0])

    start = np.random.default_rng(1).uniform(problem.xl, problem.xu, (64, problem.n_var))
    how = {"init": start, "maxiter": trials // 64, "tol": 0, "polish": False, "updating": "deferred", "seed": 1}
    differential_evolution(merit, list(zip(problem.xl, problem.xu)), strategy="rand1bin", vectorized=True, **how)
    found = np.concatenate(found)
    found = found[np.argsort(found[:, 0])]
    x = found[np.unique(np.geomspace(1, max(len(found), 1), 48).astype(int) - 1)[: len(found)], 1:]
    precise = disposal.DisposalProblem(problem.strategy.scenario, problem.strategy, "precise")
    objectives, limits = precise.evaluate(x, return_values_of=["F", "G"]) if len(x) else (x, x)
    return objectives[(limits <= 0).all(axis=1), 0].min(initial=np.inf)


def against_differential_evolution(cases, effort):
    for preset, raan_deg, strategy, years, trials in cases:
        scenario = disposal.read_problem(preset)
        search = disposal.Search(strategies=[strategy], max_reentry_years=years, min_success=0, effort=effort)
        craft = EQUIPPED if years else scenario.spacecraft
        scenario = replace(scenario, orbit=scenario.orbit.replace(raan_deg=raan_deg), spacecraft=craft, search=search)
        ours = disposal.optimise(scenario).front.added_mass_kg.min()
        theirs = evolved(disposal.DisposalProblem(scenario, strategy), int(effort * trials))
        yield {"preset": preset, "strategy": strategy, "ours_kg": ours, "evolution_kg": theirs}


def robust_evolution(planes, trials):
    """The same yardstick for robust re-entries, with each deadline as a problem of its own."""
    for (a_km, i_deg, raan_deg, epoch), known in planes:
        orbit = disposal.Orbit(epoch=epoch, a_km=a_km, e=0, i_deg=i_deg, raan_deg=raan_deg, argp_deg=0)
        for years, least in zip(DEADLINES_YEARS, known):
            search = disposal.Search(max_reentry_years=years, reentry_altitude_km=120, objectives=["delta_v_m_s"])
            found = evolved(disposal.DisposalProblem(replace(GALILEO, orbit=orbit, search=search), "reentry"), trials)
            yield {"a_km": a_km, "raan_deg": raan_deg, "years": years, "evolution_%": 100 * (found / least - 1)}


def robust_graveyards(cases, seeds, effort):
    for preset, raan_deg in cases:
        scenario = disposal.read_problem(preset)
        search = disposal.Search(strategies=["graveyard"], effort=effort)
        scenario, costs = replace(scenario, orbit=scenario.orbit.replace(raan_deg=raan_deg), search=search), []
        for seed in seeds:
            try:
                costs.append(disposal.optimise(scenario, seed=seed).front.delta_v_m_s.min())
            except disposal.NoFeasibleDesign:
                costs.append(np.inf)
        yield {"preset": preset, "raan_deg": raan_deg, "best_seed_m_s": min(costs), "worst_seed_m_s": max(costs)}


def main():
    chosen = options(__doc__, "search-quality", "nominal", "robust", "robust_evolution", "others", "graveyards")
    count, seeds, effort = (1, [1], 0.01) if chosen.quick else (None, [1, 2, 3, 4, 5], 1.0)
    planes, hard = list(BEST_KNOWN.items())[:count], [("glonass", 30), ("beidou", 140), ("beidou", 260)][:count]
    parts = {
        "nominal": against_the_best_known(planes, seeds, effort, 0),
        "robust": against_the_best_known(planes, seeds, effort, 0.9),
        "robust_evolution": robust_evolution(planes, int(60_000 * effort)),
        "others": against_differential_evolution(OTHERS[:count], effort),
        "graveyards": robust_graveyards(hard, seeds, effort),
    }
    for name in chosen.only:
        publish(pd.DataFrame(parts[name]), chosen.out, name)


if __name__ == "__main__":
    main()

"""The main job: from a scenario to a Pareto front."""

from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version

import numpy as np

from disposal.problems.describe import describe, renamed
from disposal.problems.front import FRONT_SIZE, merge, recommend
from disposal.problems.problem import COST
from disposal.problems.result import Design, Result
from disposal.problems.search import StrategySearch, Trials
from disposal.runtime.errors import NoFeasibleDesign, require_range
from disposal.strategies.baselines import baselines
from disposal.strategies.registry import strategies_for
from disposal.strategies.scenario import Scenario
from disposal.strategies.simulator import Simulator
from disposal.strategies.strategy import Strategy

Progress = Callable[[float, str], None]
_LIBRARIES = ("disposal", "numba", "numpy", "pyerfa", "pymoo", "scipy", "sgp4")


def optimise(scenario: Scenario, *, seed: int = 1, progress: Progress | None = None) -> Result:
    """Search every strategy that the scenario allows, and merge what `precise` confirms.

    The same seed gives the same result on any number of threads. `progress` is called with the
    share of the work done and a label. Raises NoFeasibleDesign, with the limit that binds.
    """
    require_range("seed", seed, 0, 2**63)
    strategies = strategies_for(scenario)
    total, done, evaluations = sum(strategy.evaluations for strategy in strategies), 0.0, 0
    candidates: list[Design] = []
    failures: dict[str, str] = {}
    for strategy in strategies:

        def advance(share: float, strategy: Strategy = strategy) -> None:
            nonlocal done
            done += share * strategy.evaluations / total
            if progress:
                progress(min(done, 1.0), f"Searching {strategy.name}")

        search = StrategySearch(strategy, seed, advance)
        trials = search.run().best(FRONT_SIZE, depth=1)
        evaluations += search.evaluations
        if (trials.violation <= 0).any():
            candidates += search.precise.designs(trials.x[trials.violation <= 0])
        else:
            failures[strategy.name] = _why_infeasible(search, trials, seed)
    if not candidates:
        raise NoFeasibleDesign("no design meets the limits. " + " ".join(failures.values()))

    front = merge(candidates, scenario.search.horizon_years)
    simulator = Simulator.of(scenario)
    references = [
        renamed(describe(simulator, "baseline", plans, False, {})[0], name)
        for name, plans in baselines(simulator).items()
    ]
    choice, reason = recommend(front, references, scenario)
    absent = [s.name for s in strategies if all(design.strategy != s.name for design in front)]
    catalogue = scenario.population
    return Result(
        orbit=scenario.orbit,
        spacecraft=scenario.spacecraft,
        search=scenario.search,
        population="the built-in model" if catalogue is None else f"a catalogue of {len(catalogue):,} objects",
        seed=seed,
        versions={name: version(name) for name in _LIBRARIES},
        evaluations=evaluations,
        designs=front,
        baselines=references,
        recommended_name=choice.name,
        reason=reason,
        notes=[failures.get(name, f"{name}: other strategies beat each of its designs.") for name in absent],
    )


def _why_infeasible(search: StrategySearch, trials: Trials, seed: int) -> str:
    strategy = search.precise.strategy
    nearest = search.precise.designs(trials.x[np.argmin(trials.violation)])[0]
    text = f"{strategy.name}: in the best attempt ({nearest.delta_v_m_s:,.1f} m/s), {'; '.join(nearest.broken_limits)}."
    limits = strategy.scenario.search
    if limits.max_delta_v_m_s is None:
        return text
    # Only a search without the Δv limit can tell whether it is the one that binds.
    unlimited = replace(
        strategy.scenario, search=limits.replace(max_delta_v_m_s=None, effort=max(limits.effort / 4, 0.01))
    )
    trials = StrategySearch(type(strategy)(unlimited), seed, lambda share: None).run()
    costs = trials.objectives[trials.violation <= 0, COST]
    if not len(costs):
        return f"{text} More Δv would not help."
    return f"{text} max_delta_v_m_s = {limits.max_delta_v_m_s:g} binds: {np.ceil(10 * costs.min()) / 10:,.1f} would do."

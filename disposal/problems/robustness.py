"""How often a design succeeds when it is flown with errors."""

import math

import numpy as np

from disposal.problems.assessment import Assessment
from disposal.problems.result import Robustness
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.jit import Array
from disposal.strategies.dispersion import DRAW_SIZE, disperse, failures_allowed, judging_draws, wilson_lower_bound
from disposal.strategies.limits import violation
from disposal.strategies.strategy import Strategy

# The search meets wider errors than the judge, or it would settle just on the edge of its few draws.
_WIDENING = 1.25
_HEATS = (4, 12, 24)
_BATCH = 1024
_SEARCHING, _JUDGING = 1, 2


def _fly_with_errors(
    strategy: Strategy, x: Array, draws: Array, fidelity: str, with_risk: bool
) -> tuple[Assessment, Array]:
    """The flights, and by how much each missed its goal as misses[design, draw]."""
    plans = disperse(strategy.scenario, strategy.plans(x), draws)
    flown = Assessment(strategy.simulator, plans, fidelity, strategy.reenters, with_risk)
    return flown, violation(flown.goal_limits).reshape(len(x), len(draws))


def fragility(strategy: Strategy, x: Array, fidelity: str, seed: int) -> tuple[Array, float]:
    """For the search: above zero where too many flights fail, and the work that it took to know.

    Every design meets the same draws, in heats, and one that is plainly failing drops out early.
    """
    scenario = strategy.scenario
    tolerated = 0.8 * max(failures_allowed(scenario), 0) / judging_draws(scenario)
    # A stricter demand is met with wider errors: that costs nothing, unlike more draws.
    widening = _WIDENING * max(math.log(1 - scenario.search.min_success) / math.log(0.1), 1.0) ** 0.5
    half = widening * np.random.default_rng([seed, _SEARCHING]).standard_normal((sum(_HEATS) // 2, 1, DRAW_SIZE))
    draws = np.concatenate([half, -half], axis=1).reshape(-1, DRAW_SIZE)
    failures, missed, flown = np.zeros((3, len(x)))
    running, seen, work = np.arange(len(x)), 0, 0.0
    for heat in _HEATS:
        for first in range(0, len(running), _BATCH // heat):
            rows = running[first : first + _BATCH // heat]
            assessment, misses = _fly_with_errors(strategy, x[rows], draws[seen : seen + heat], fidelity, False)
            failures[rows] += (misses > 0).sum(axis=1)
            missed[rows] += np.minimum(misses, 1.0).sum(axis=1)
            work += assessment.work
        seen += heat
        flown[running] = seen
        running = running[failures[running] <= tolerated * seen + 2 * math.sqrt(seen * tolerated)]
    excess = failures / flown - tolerated
    return np.where(excess > 0, (excess + missed / flown) / 2, excess), work


def judge(task: tuple[Strategy, Array, int, int]) -> Arrays:
    """Fly one design at `precise` on fresh draws of its own. The task is (strategy, decision, seed, number)."""
    strategy, x, seed, number = task
    draws = np.random.default_rng([seed, _JUDGING, number]).standard_normal(
        (judging_draws(strategy.scenario), DRAW_SIZE)
    )
    columns = []
    for first in range(0, len(draws), _BATCH // 8):
        flown, misses = _fly_with_errors(strategy, x[None], draws[first : first + _BATCH // 8], "precise", True)
        columns.append([misses[0] <= 0, flown.collision_probability, flown.outcomes.reentry_years])
    return dict(zip(("success", "risk", "reentry_years"), np.concatenate(columns, axis=1)))


def summarise(flights: Arrays) -> Robustness:
    draws, successes = len(flights["success"]), int(flights["success"].sum())
    risk, years = (np.quantile(flights[key], (0.05, 0.5, 0.95), method="nearest") for key in ("risk", "reentry_years"))
    return Robustness(
        draws=draws,
        successes=successes,
        lower_bound=float(wilson_lower_bound(successes, draws)),
        collision_probability=risk.tolist(),
        reentry_years=[value if math.isfinite(value) else None for value in years],
    )

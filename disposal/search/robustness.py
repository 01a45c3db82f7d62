"""How often a design succeeds when it is flown with errors."""

import json
import math

import numpy as np

from disposal.designs.flights import Flights, judged_rules, named_rules
from disposal.designs.records import Robustness
from disposal.missions.dispersion import DRAW_SIZE, failures_allowed, judging_draws
from disposal.missions.limits import violation
from disposal.rules.verdicts import PERCENTILES, Flown, Judgement, Readings, judge_flights
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.confidence import failures_to_spare, wilson_lower_bound
from disposal.runtime.jit import Array
from disposal.strategies.strategy import Strategy

# The search meets wider errors than the judge, or it would settle just on the edge of its few draws.
_WIDENING = 1.25
_HEATS = (4, 12, 24)
_BATCH, _JUDGING_BATCH = 1024, 128
_SEARCHING, _JUDGING = 1, 2


def _misses(flown: Flights, designs: int) -> Array:
    """By how much each flight with errors missed its goal, as misses[design, draw]."""
    return violation(flown.goal_limits).reshape(designs, -1)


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
    planned = Flights(strategy.simulator, strategy.plans(x), fidelity, strategy.reenters)
    for heat in _HEATS:
        for first in range(0, len(running), _BATCH // heat):
            rows = running[first : first + _BATCH // heat]
            assessment = planned.with_errors(draws[seen : seen + heat], False, rows)
            misses = _misses(assessment, len(rows))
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
    return fly_with_errors(
        Flights(strategy.simulator, strategy.plans(x[None]), "precise", strategy.reenters), seed, number
    )


def fly_with_errors(planned: Flights, seed: int, number: int) -> Arrays:
    """Each flight's success, risk and years to re-entry for one plan, and the judgement that they give."""
    scenario = planned.simulator.scenario
    draws = np.random.default_rng([seed, _JUDGING, number]).standard_normal((judging_draws(scenario), DRAW_SIZE))
    columns = []
    for first in range(0, len(draws), _JUDGING_BATCH):
        flown = planned.with_errors(draws[first : first + _JUDGING_BATCH])
        columns.append([_misses(flown, 1)[0] <= 0, flown.collision_probability, flown.outcomes.reentry_years])
        if not first:
            judgement = _judgement(planned, flown)
    flights = dict(zip(("success", "risk", "reentry_years"), np.concatenate(columns, axis=1)))
    return flights | {"judgement": np.frombuffer(judgement.model_dump_json().encode(), np.uint8)}


def _judgement(planned: Flights, flown: Flights) -> Judgement:
    scenario = planned.simulator.scenario
    as_planned, with_errors = (
        Flown(Readings(own.evidence(), judged_rules(scenario)), np.arange(len(own.plans))) for own in (planned, flown)
    )
    return judge_flights(as_planned, with_errors, [rules.name for rules in named_rules(scenario)])


def summarise(flights: Arrays, min_success: float) -> tuple[Robustness, Judgement]:
    draws, successes = len(flights["success"]), int(flights["success"].sum())
    risk, years = (np.quantile(flights[key], PERCENTILES, method="nearest") for key in ("risk", "reentry_years"))
    latest = np.sort(np.where(flights["success"], flights["reentry_years"], np.inf))[::-1]
    sure = latest[min(max(failures_to_spare(draws, min_success), 0), draws - 1)]
    robustness = Robustness(
        draws=draws,
        successes=successes,
        lower_bound=float(wilson_lower_bound(successes, draws)),
        collision_probability=risk.tolist(),
        reentry_years=[value if math.isfinite(value) else None for value in years],
        sure_reentry_years=sure if min_success and math.isfinite(sure) else None,
    )
    return robustness, Judgement(**json.loads(flights["judgement"].tobytes()))

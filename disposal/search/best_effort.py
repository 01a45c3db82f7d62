"""When no design meets the limits: the best that the spacecraft can do, and how much more would be enough."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from disposal.designs.advice import cost_of
from disposal.designs.chosen import Given, given_baselines, write_out
from disposal.designs.describe import plans_of
from disposal.designs.posing import fly_decisions, fly_plans, goals_of
from disposal.designs.records import Design
from disposal.designs.result import Result, result_of
from disposal.missions.limits import KM, plan_limits, violation
from disposal.missions.scenario import Scenario
from disposal.missions.tank import needs_kg, reserve_kg
from disposal.rules.summaries import compliance_sentence
from disposal.runtime.wording import chance, figure
from disposal.search.stages import StrategySearch
from disposal.search.trials import Trials, joined

_TRIED = 64
_ROOM = 1.005  # so that a search within the new limit has more than one design to find
_DRY_SHARE = 0.2  # of the failures that `min_success` allows


class Enough(NamedTuple):
    """The cheapest design of a search with no limit on Δv or propellant, and the limits that it would need."""

    design: Design
    delta_v_m_s: float
    propellant_kg: float


def is_capped(scenario: Scenario) -> bool:
    return scenario.search.max_delta_v_m_s is not None or scenario.spacecraft.propellant_kg is not None


def uncapped(scenario: Scenario) -> Scenario:
    """The problem of the least Δv that meets the other limits."""
    search = scenario.search.replace(
        max_delta_v_m_s=None, objectives=["delta_v_m_s"], objective="collision", choose=None
    )
    return replace(scenario, search=search, spacecraft=scenario.spacecraft.replace(propellant_kg=None), designs=())


def enough_for(scenario: Scenario, front: Sequence[Design]) -> Enough:
    design = min(front, key=lambda own: own.delta_v_m_s)
    free, craft = uncapped(scenario), scenario.spacecraft
    kg = design.propellant_kg
    if craft.propellant_kg is not None and scenario.search.min_success:
        needs = needs_kg(free, fly_plans(free, plans_of(design), design.reentry_years is not None).outcomes)
        confidence = 1 - _DRY_SHARE * (1 - scenario.search.min_success)
        kg = float(reserve_kg(needs, confidence, craft.gauging_error_kg or 0.0)[0])
    return Enough(design, _rounded_up(_ROOM * design.delta_v_m_s), _rounded_up(_ROOM * kg))


def _rounded_up(value: float) -> float:
    """To three or four figures."""
    step = 10.0 ** (math.floor(math.log10(max(value, 1e-3) / 2)) - 2)
    return round(math.ceil(value / step) * step, 6)


def what_would_do(scenario: Scenario, enough: Enough | None) -> Iterator[str]:
    if enough is None:
        yield "A search with no limit on Δv or propellant found none either."
        return
    limits = {
        "max_delta_v_m_s": (scenario.search.max_delta_v_m_s, enough.delta_v_m_s),
        "propellant_kg": (scenario.spacecraft.propellant_kg, enough.propellant_kg),
    }
    binding = {key: (has, needs) for key, (has, needs) in limits.items() if has is not None and needs > has}
    yield from (f"{key} = {has:g} binds: {needs:g} would do." for key, (has, needs) in binding.items())
    if not binding:
        yield "A design within the limits exists; raise search.effort to find it."


def best_effort(
    searches: list[StrategySearch], nominal: list[Trials], enough: Enough | None, seed: int, notes: list[str]
) -> Result | None:
    """Each strategy's nearest miss that the spacecraft can fly, and then leaving it there."""
    scenario = searches[0].strategy.scenario
    found = [miss for search, trials in zip(searches, nominal) if (miss := _nearest_miss(search, trials))]
    if not found:
        return None
    leave, *usual = given_baselines(scenario)
    # Half of a de-orbit is no graveyard, so the first is of the kind that would succeed with more propellant.
    falls = leave.reenters if enough is None else enough.design.reentry_years is not None
    given = [own for _, own in sorted(found, key=lambda miss: (miss[1].reenters != falls, miss[0]))]
    designs = [_with_shortfall(*pair, enough) for pair in zip(write_out([*given, leave], seed), [*given, leave])]
    first, leaving = designs[0], designs[-1]
    reason = " ".join([*_account(scenario, first, leaving), compliance_sentence(first.verdicts)])
    return result_of(
        scenario,
        seed,
        designs,
        evaluations=sum(search.evaluations for search in searches),
        nominal=(),
        baselines=[leaving, *write_out(usual, None)],
        recommended_name=first.name,
        reason=reason,
        notes=notes,
        searched=False,
        feasible=False,
    )


def _nearest_miss(search: StrategySearch, nominal: Trials) -> tuple[float, Given] | None:
    """Of those that meet the limits only if flown exactly, the one with most to spare."""
    strategy = search.strategy
    trials = joined([*(rungs for _, rungs in search.ladders), nominal])
    x = trials.x[np.argsort(trials.violation, kind="stable")[:_TRIED]]
    flown = fly_decisions(strategy, x)
    misses = np.where(violation(plan_limits(strategy.scenario, flown.outcomes)) > 0, np.inf, flown.miss)
    if np.isinf(misses[row := int(misses.argmin())]):
        return None
    plans, decisions = strategy.plans(x[[row]]), strategy.decode(x[[row]])
    name = f"best {strategy.label()}"
    return float(misses[row]), Given(name, strategy.scenario, plans, strategy.reenters, strategy, decisions)


def _with_shortfall(design: Design, given: Given, enough: Enough | None) -> Design:
    named = goals_of(given.scenario.search).rule_names
    missed_km = [float(limit.excess[0]) for limit in given.flown().goal_limits if limit.unit == KM]
    missed_km += [-v.margin for v in design.verdicts if v.rule_set in named and v.unit == "km" and v.margin]
    has_kg = given.scenario.spacecraft.propellant_kg
    short_kg = enough and max(enough.propellant_kg - (design.propellant_kg if has_kg is None else has_kg), 0.0)
    shortfalls = {"shortfall_km": max(0.0, *missed_km), "shortfall_kg": short_kg}
    return design.model_copy(update={"metrics": design.metrics | shortfalls})


def _account(scenario: Scenario, design: Design, leaving: Design) -> Iterator[str]:
    yield f"No design meets the limits. The nearest is {design.name}, for {cost_of(design)}."
    if design.broken_limits:
        yield f"It falls short because {'; and '.join(design.broken_limits)}."
    elif tested := design.robustness:
        count = f"{tested.successes} of {tested.draws}"
        yield f"It meets the limits if it is flown exactly, but in only {count} flights with errors."
    if km := design.metrics["shortfall_km"]:
        yield f"To meet every limit and named rule, its orbit must move by {figure(km)} km."
    if kg := design.metrics["shortfall_kg"]:
        yield f"Meeting the limits would take {figure(kg)} kg more of propellant."
    yield (
        f"It leaves a collision probability of {chance(design.collision_probability)}, "
        f"against {chance(leaving.collision_probability)} if nothing is done."
    )

"""Why a strategy has no design: which limit binds, how near the best attempt came, and what would do."""

import math
from dataclasses import replace

import numpy as np

from disposal.search.problem import UNDEFINED
from disposal.search.stages import StrategySearch
from disposal.search.trials import Trials
from disposal.strategies.sizing import shortfalls


def why_infeasible(searches: list[StrategySearch], nominal: list[Trials], seed: int, thorough: bool) -> str:
    """For the variants of one strategy. Being `thorough` takes further searches."""
    scenario, name = searches[0].strategy.scenario, searches[0].strategy.name
    limits = scenario.search
    if any(len(trials.feasible) for trials in nominal):
        text = (
            f"{name}: some designs meet the limits if flown exactly, but none was found that does so often enough with "
            f"errors: min_success = {limits.min_success:g} binds. A higher search.effort may find one."
        )
    else:
        k = int(np.argmin([trials.violation.min() for trials in nominal]))
        nearest = searches[k].precise.designs(nominal[k].x[np.argmin(nominal[k].violation)])[0]
        unsettled = f"a limit on a spread under errors is missed, or {UNDEFINED}"
        broken = "; ".join(nearest.broken_limits) or unsettled
        text = f"{name}: in the best attempt ({nearest.delta_v_m_s:,.1f} m/s), {broken}."
        if thorough and name in ("low_thrust", "sail") and any(search.strategy.reenters for search in searches):
            years = min(limits.deadline_years, limits.max_active_years)
            text = " ".join([text, *shortfalls(scenario, years, searches[0].strategy.hardware)])
    if not thorough or limits.max_delta_v_m_s is None:
        return text

    # Only a search without the Δv limit can tell whether it is the one that binds.
    unlimited = replace(scenario, search=limits.replace(max_delta_v_m_s=None, effort=max(limits.effort / 2, 0.01)))
    found = [StrategySearch(type(search.strategy)(unlimited), seed).run()[1].feasible for search in searches]
    least = min((trials.delta_v_m_s.min() for trials in found if len(trials)), default=None)
    if least is None:
        return f"{text} A search with no limit on Δv found none either."
    if least <= limits.max_delta_v_m_s:
        return f"{text} A design within the limit exists; raise search.effort to find it."
    return f"{text} max_delta_v_m_s = {limits.max_delta_v_m_s:g} binds: {math.ceil(10 * least) / 10:,.1f} would do."

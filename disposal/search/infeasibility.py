"""Why a strategy has no design: which limit binds, and how near the best attempt came."""

import numpy as np

from disposal.search.problem import UNDEFINED
from disposal.search.stages import StrategySearch
from disposal.search.trials import Trials
from disposal.strategies.sizing import shortfalls


def why_infeasible(searches: list[StrategySearch], nominal: list[Trials], thorough: bool) -> str:
    """For the variants of one strategy. Being `thorough` takes further flights."""
    scenario, name = searches[0].strategy.scenario, searches[0].strategy.name
    limits = scenario.search
    if any(len(trials.feasible) for trials in nominal):
        text = (
            f"{name}: some designs meet the limits if flown exactly, but none was found that does so often enough with "
            f"errors: min_success = {limits.min_success:g} binds. A higher search.effort may find one."
        )
    else:
        k = int(np.argmin([trials.violation.min() for trials in nominal]))
        too_dear = nominal[k].delta_v_m_s > (np.inf if limits.max_delta_v_m_s is None else limits.max_delta_v_m_s)
        nearest = searches[k].precise.designs(nominal[k].x[np.lexsort([nominal[k].violation, too_dear])[0]])[0]
        unsettled = f"a limit on a spread under errors is missed, or {UNDEFINED}"
        broken = "; ".join(nearest.broken_limits) or unsettled
        text = f"{name}: in the best attempt ({nearest.delta_v_m_s:,.1f} m/s), {broken}."
        if thorough and name in ("low_thrust", "sail") and any(search.strategy.reenters for search in searches):
            years = min(limits.deadline_years, limits.max_active_years)
            text = " ".join([text, *shortfalls(scenario, years, searches[0].strategy.hardware)])
    return text

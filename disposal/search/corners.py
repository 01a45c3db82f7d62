"""Which corners of a strategy's front are hunted, and what each hunt hands to the rest of the search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from disposal.designs.metric import traits
from disposal.designs.posing import goals_of
from disposal.runtime.jit import Array
from disposal.runtime.threads import side_by_side
from disposal.search.hunt import Hunt, Remember
from disposal.search.margins import Margins
from disposal.strategies.strategy import Strategy

_COSTS = ("added_mass_kg", "delta_v_m_s", "propellant_kg", "sail_mass_kg", "sail_side_m")
_HUNTED_YEARS = (25.0, 50.0, 100.0)
# Shares of one hunt's work: to explore and then to polish at `precise`; or to explore and then to make robust.
_NOMINAL, _ROBUST = (0.65, 0.35), (0.45, 0.5)
_VALLEYS = 16


@dataclass(frozen=True)
class Corner:
    """Decisions, each set cheapest first. A ladder runs from the cheapest that may work to some with more to spare."""

    deadline_years: float
    ladder: Array
    valleys: Array
    robust_ladder: Array
    robust_valleys: Array


def deadlines_of(strategy: Strategy) -> list[float]:
    """Those for which the cheapest design is hunted; none if no objective is a cost."""
    search = strategy.scenario.search
    objectives = goals_of(search).objectives
    if _cost_of(strategy) is None or not search.deadline_years:
        return []
    by_date = strategy.reenters and any(traits(metric).is_lifetime for metric in objectives)
    return [*(years for years in _HUNTED_YEARS if by_date and years < search.deadline_years), search.deadline_years]


def _cost_of(strategy: Strategy) -> str | None:
    objectives = goals_of(strategy.scenario.search).objectives
    return next((metric.name for metric in objectives if metric.name in _COSTS and not metric.maximise), None)


def hunt_corners(
    strategy: Strategy, work: float, rng: np.random.Generator, remember: Remember
) -> tuple[list[Corner], int]:
    """The corners that the work could pay for, and the number of trials."""
    deadlines, min_success = deadlines_of(strategy), strategy.scenario.search.min_success
    hunts = [
        Hunt(Margins(strategy, years, _cost_of(strategy) or ""), own, remember)
        for years, own in zip(deadlines, rng.spawn(len(deadlines)))
    ]
    # With fewer deadlines each gets more, up to twice as much.
    each = work / max(len(hunts), 2) if strategy.reenters else work

    def run(hunt: Hunt, years: float, _: Callable[[], None]) -> Corner | None:
        explore, finish = each * np.array(_ROBUST if min_success else _NOMINAL)
        if not hunt.explore(explore):
            return None
        valleys = hunt.valleys(_VALLEYS)
        if not min_success:
            hunt.confirm(finish)
            return Corner(years, hunt.ladder(), valleys, valleys[:0], valleys[:0])
        ladder = hunt.ladder()
        hunt.make_robust(finish, min_success)
        robust_valleys = hunt.valleys(_VALLEYS // 2)
        if not hunt.is_audited:
            hunt.confirm(0.0)
        return Corner(years, ladder, valleys, hunt.ladder(only_working=True), robust_valleys)

    corners = side_by_side([partial(run, hunt, years) for hunt, years in zip(hunts, deadlines)])
    return [corner for corner in corners if corner], sum(hunt.evaluations for hunt in hunts)

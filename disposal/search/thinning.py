"""Thinning: the few designs that stand for many, so that whatever is asked of the front has a good answer on it."""

from dataclasses import dataclass, replace

import numpy as np

from disposal.designs.objectives import AT_ONCE_YEARS, Space, is_nondominated
from disposal.missions.settings.search import Search
from disposal.rules.verdicts import COMPLIANCE, COMPLIES, FAILS
from disposal.runtime.compiler.jit import Array
from disposal.search.algorithms import Trials
from disposal.search.problem import objective_space
from disposal.strategies.strategy import Strategy

FAR_TOO_DEAR = 60.0
"""A design that takes this many times the budget's mass is no real option. Only the extremes of those are kept."""


@dataclass(frozen=True)
class Candidates:
    """The trials of all strategies in one table."""

    strategies: list[Strategy]
    source: Array
    """Each row's place among the strategies."""
    x: list[Array]
    merging: Array
    compliance: Array
    delta_v_m_s: Array

    @classmethod
    def of(cls, strategies: list[Strategy], parts: list[tuple[int, Trials]]) -> "Candidates":
        """From sets of trials, each with its strategy's place."""
        source = np.concatenate([np.full(len(trials), k) for k, trials in parts])
        names = "merging", "compliance", "delta_v_m_s"
        columns = (np.concatenate([getattr(trials, name) for _, trials in parts]) for name in names)
        return cls(strategies, source, [x for _, trials in parts for x in trials.x], *columns)

    def __len__(self) -> int:
        return len(self.source)

    @property
    def search(self) -> Search:
        return self.strategies[0].scenario.search

    @property
    def names(self) -> Array:
        """The name of each row's strategy, which its variants share."""
        return np.array([strategy.name for strategy in self.strategies])[self.source]

    def by_strategy(self, rows: Array) -> list[tuple[Strategy, Array, Array]]:
        """Some rows by their strategy: that strategy, its rows and their decisions."""
        groups = {int(k): rows[self.source[rows] == k] for k in np.unique(self.source[rows])}
        return [(self.strategies[k], own, np.array([self.x[row] for row in own])) for k, own in groups.items()]

    def cheapest_complying(self, rows: Array) -> Array:
        """Of some rows, each strategy's first in the first objective among those that comply."""
        rows = rows[self.compliance[rows] == COMPLIANCE.index(COMPLIES)]
        rows = rows[np.lexsort([self.delta_v_m_s[rows], self.merging[rows, 0]])]
        return rows[np.unique(self.names[rows], return_index=True)[1]]


def thin(candidates: Candidates, rows: Array, size: int, budget_kg: float | None, kept: Array, nominal: bool) -> Array:
    """About `size` of some rows, chosen among those that no design of as good a compliance beats, with no twins.

    These come first: those already `kept`; each strategy's cheapest complying design; its safest within the
    recommendation's budget, if there is one; the cheapest of each variant and of each compliance; its best in each
    objective; and on a `nominal` front its cheapest by each deadline.
    The other places go to the designs that most lower the cost of meeting any demand on the other objectives.
    """
    if not len(rows):
        return rows
    space = objective_space(candidates.search).in_order()
    complying = candidates.cheapest_complying(rows)
    rows = np.union1d(_nondominated(space, candidates, rows), np.append(complying, kept))
    scores, rank = candidates.merging[rows, : len(space.metrics)], candidates.compliance[rows]
    source, wanted = candidates.source[rows], [np.flatnonzero(np.isin(rows, own)) for own in (kept, complying)]

    # A kind is a strategy's variants that re-enter, or those that stay up.
    reenters = np.array([strategy.reenters for strategy in candidates.strategies])[source]
    kind = 2 * np.unique(candidates.names[rows], return_inverse=True)[1] + reenters
    fails, is_dear = rank == COMPLIANCE.index(FAILS), np.zeros(len(rows), bool)
    if budget_kg is not None:  # the objectives are then the default ones, of which the first two are mass and risk
        mass, risk = scores[:, 0], scores[:, 1]
        budget_kg = max(budget_kg, mass[rank == rank.min()].min())
        is_dear = mass > FAR_TOO_DEAR * budget_kg
        wanted += [
            own[risk[own].argmin(axis=0, keepdims=True)] for own in _groups((mass <= budget_kg) & ~fails, kind, rank)
        ]
    for own in (*_groups(~is_dear, source), *_groups(~is_dear, kind, rank)):
        wanted.append(own[scores[own, 0].argmin(axis=0, keepdims=True)])
    for own in _groups(np.ones(len(rows), bool), kind):
        dates = candidates.search.deadlines_years if is_dear[own].all() else space.deadlines_years
        dated = replace(space, deadlines_years=tuple(dates) if nominal else ())
        lawful = own if fails[own].all() else own[~fails[own]]
        wanted.append(lawful[dated.extremes(scores[lawful])])
        wanted.append(own[dated.cheapest_by_deadline(scores[own])])

    first = _in_order_given(np.concatenate(wanted))
    excess = _excess_costs(space, scores, rank, _groups(~is_dear, kind), whole_curve=nominal)
    order = _covering(excess, first, size, exchanges=3)
    alike = (
        space.are_alike(scores[order], 0.012 if nominal else 0.02)
        & (source[order] == source[order, None])
        & (rank[order] == rank[order, None])
    )
    distinct: list[int] = []
    for k, row in enumerate(rows[order]):
        if row in complying or not alike[k, distinct].any():
            distinct.append(k)
    return rows[order[distinct]]


def in_order_of_merit(space: Space, trials: Trials, count: int) -> Trials:
    """About `count` of one problem's trials, best first: a thinned front, and then fronts of runners-up.

    A closer look may fail any design, and its near twins with it. So each further front leaves out the twins of those
    already taken, by a tolerance that doubles from 0.3%. If too few are feasible, the nearest misses come last.
    """
    scores, space = trials.objectives[:, space.order], space.in_order()
    left, chosen, tolerance = np.flatnonzero(trials.violation <= 0), np.zeros(0, int), 0.003
    relative, ranked = space.relative(scores), np.column_stack([scores, trials.compliance])
    while len(left) and len(chosen) < count:
        front = left[is_nondominated(ranked[left])]
        rank = trials.compliance[front]
        groups = _groups(np.ones(len(front), bool), rank)
        extremes = np.concatenate([own[space.extremes(scores[front[own]])] for own in groups])
        excess = _excess_costs(space, scores[front], rank, [np.arange(len(front))], whole_curve=True)
        layer = front[_covering(excess, extremes, count // 2)]
        is_twin = trials.compliance[left, None] >= trials.compliance[layer]
        for column in relative.T:
            is_twin &= np.abs(column[left, None] - column[layer]) <= tolerance
        left, chosen, tolerance = left[~is_twin.any(axis=1)], np.append(chosen, layer), min(2 * tolerance, 0.05)
    misses = np.flatnonzero(trials.violation > 0)
    misses = misses[np.argsort(trials.violation[misses], kind="stable")]
    return trials.take(np.append(chosen, misses[: max(min(count - len(chosen), 16), 0)]))


def _nondominated(space: Space, candidates: Candidates, rows: Array) -> Array:
    """Compliance counts as one more objective, so a design never pushes out one that ranks better."""
    rows = rows[np.argsort(candidates.delta_v_m_s[rows], kind="stable")]  # of equals, the cheapest stays
    scores = candidates.merging[rows]
    # Designs that are down at once differ only in what they cost.
    if (at_once := (scores[:, space.time_columns] <= AT_ONCE_YEARS).any(axis=1)).any():
        scores[at_once, 1:] = scores[at_once, 1:].min(axis=0)
    return rows[is_nondominated(np.column_stack([scores, candidates.compliance[rows]]))]


def _groups(among: Array, *keys: Array) -> list[Array]:
    """The rows that are marked in `among`, grouped by the values of some keys."""
    rows = np.flatnonzero(among)
    group = np.unique(np.column_stack(keys)[rows], axis=0, return_inverse=True)[1].ravel()
    return [rows[group == k] for k in np.unique(group)]


def _in_order_given(rows: Array) -> Array:
    return rows[np.sort(np.unique(rows, return_index=True)[1])]


def _excess_costs(space: Space, scores: Array, rank: Array, groups: list[Array], whole_curve: bool) -> Array:
    """excess[row, demand]: the logarithm of how much dearer a design is than the cheapest that meets a demand.

    A demand is for a design of one group, of some compliance or better, that keeps under a ceiling on one objective.
    The excess is at most 1, which is also that of a design that does not meet the demand. The other objectives of a
    re-entry mostly follow its time, so they weigh less. No demand accepts a design that fails the rules if another does
    not, except where the `whole_curve` is wanted. All else then weighs less than the cost against time, if that varies.
    """
    cost, blocks = space.relative(scores)[:, 0], [np.zeros((len(scores), 0), np.float32)]
    has_times = bool(np.ptp(scores[:, space.time_columns], axis=0).any())
    for group in groups:
        for worst in np.unique(rank[group]):
            own = group[rank[group] <= worst]
            varied = [column for column in range(1, scores.shape[1]) if np.ptp(scores[own, column]) > 0]
            times = [column for column in varied if column in space.time_columns]
            for column in varied:
                ceilings = space.ceilings(scores[own], column, np.linspace(0, 1, 320 if column in times else 64))
                costs = np.where(scores[own, column, None] <= ceilings, cost[own, None], np.inf)
                block = np.ones((len(scores), len(ceilings)), np.float32)
                block[own] = np.minimum(costs - costs.min(axis=0), 1.0)
                weight = 2.0  # which makes up for having fewer ceilings than a time has
                if times:
                    weight = 1.0 if column in times else 1 / 8
                if whole_curve and column in times and len(own) == len(group):
                    blocks.append(block)
                elif worst < COMPLIANCE.index(FAILS) or worst == rank.min():
                    blocks.append(block * (weight / 3 if whole_curve and has_times else weight))
                elif whole_curve and not has_times:
                    blocks.append(block * weight / 3)
    return np.concatenate(blocks, axis=1)


def _covering(excess: Array, first: Array, size: int, exchanges: int = 0) -> Array:
    """The rows `first`, and then again and again the row that most lowers the sum of the squared excesses.

    It ends at `size` rows, or once every demand is met within 1%. In each pass of `exchanges`, every row that was added
    gives its place to the best for the demands that the others leave.
    """
    squares, chosen = excess**2, list(first)

    def best_for(left: Array) -> int:
        return int(np.minimum(squares, left).sum(axis=1, dtype=float).argmin())

    left = squares[first].min(axis=0, initial=np.inf)
    while len(chosen) < size and left.max(initial=0.0) > 0.01**2:
        chosen.append(best_for(left))
        left = np.minimum(left, squares[chosen[-1]])
    for place in [*range(len(first), len(chosen))] * exchanges:
        chosen[place] = best_for(squares[np.delete(chosen, place)].min(axis=0))
    return _in_order_given(np.array(chosen, int))

"""The hunt for one corner of a front: the cheapest design that meets the limits by one deadline."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from disposal.designs.objectives import is_nondominated
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.jit import Array
from disposal.search.fragility import TOLERATED_SHARE
from disposal.search.islands import APART, COST, MISS, Bar, Islands, Score, far_apart, merit, price_of_missing
from disposal.search.margins import Margins

Remember = Callable[[Any, Callable[[], Arrays]], Arrays]

_SCREEN_SHARE, _ROBUST_SCREEN_SHARE, _POLISH_SHARE = 0.3, 0.2, 0.25
_FIRST_BLOCK, _BLOCK, _MOST_TRIALS_PER_WORK = 32, 1024, 4
# Islands and their members, in numbers that fill the propagator's blocks of 32.
_ISLANDS, _ROBUST_ISLANDS, _LAST_ISLANDS, _POLISHED_ISLANDS = (32, 8), (8, 8), 4, 2
_GENERATIONS = 18
_SPREAD, _POLISH_SPREAD, _PRECISE_SPREAD = 0.03, 0.01, 0.0025  # of an island's first members, in the unit cube
_FIRST_LENIENCY, _LAST_LENIENCY = 0.15, 0.005
_WORK_PER_HINT, _MOST_HINTS = 16, 2048
_AUDIT_SHARE, _AUDIT_BLOCK, _AUDITED = 0.6, 16, 8
_FEWEST_TRIALS = 400  # islands need so many to be worth starting
# Costs as shares of the least that works. The true flight may want a little less or more than the hunt's model of it.
_RUNGS = (0.99, 0.995, 0.998, 1.0, 1.002, 1.005, 1.01, 1.02, 1.035, 1.06, 1.1, 1.2)


class Hunt:
    """Budgets are counted work, as in `StrategySearch`. Every batch goes through `remember`."""

    def __init__(self, margins: Margins, rng: np.random.Generator, remember: Remember) -> None:
        self._margins, self._rng, self._remember, self._chart = margins, rng, remember, margins.strategy.chart
        self.spent, self.evaluations, self.is_audited = 0.0, 0, False
        self._steps: Array | None = None
        self._archive = self._hinted = np.empty((0, len(self._chart.periodic) + 2))
        self._is_leading = np.arange(len(self._chart.periodic)) < self._chart.leading

    def explore(self, work: float) -> bool:
        """Find the valleys for a flight without errors. False if flights are too costly for that."""
        count = int(_MOST_TRIALS_PER_WORK * _SCREEN_SHARE * work) + _FIRST_BLOCK
        points = self._chart.sample(count, self._rng)
        if work < _FEWEST_TRIALS / _MOST_TRIALS_PER_WORK:
            return False
        self._score(points[: _FIRST_BLOCK // 4])
        if _FEWEST_TRIALS * self.spent / self.evaluations > work:
            return False
        if self._chart.hints:
            self._hinted = self._score(self._chart.hints(min(int(work / _WORK_PER_HINT), _MOST_HINTS), self._rng))
        each = self._scan(points, _SCREEN_SHARE * work)
        self._archive = np.concatenate([self._archive, self._hinted])
        self._narrow(*_ISLANDS, work - self.spent, each)
        return True

    def make_robust(self, work: float, min_success: float) -> None:
        """Start again with errors: from the valleys found, and from designs elsewhere that worked."""
        nominal, began = self._archive, self.spent
        best = self._best(32, _FIRST_LENIENCY, APART / 2)
        x, sigmas = self._chart.decisions(best[:6, :COST]), max(-ndtri(TOLERATED_SHARE * (1 - min_success)), 0.1)
        self._steps = self._ask(x, lambda: self._margins.telling_errors(x, sigmas))["steps"]
        working = nominal[nominal[:, MISS] <= 0]
        cheap = working[far_apart(self._chart, working, working[:, COST], 128, APART / 2)]
        starts = np.concatenate([best, _rungs(working), cheap, self._rng.permutation(working)[:128]])
        hinted = self._hinted[self._hinted[:, MISS] <= 0]
        hunting = work * (1 - _AUDIT_SHARE * bool(len(hinted)))
        each = self._scan(starts[:, :COST], _ROBUST_SCREEN_SHARE * hunting)
        self._narrow(*_ROBUST_ISLANDS, hunting - (self.spent - began), each)
        if len(hinted):
            self._audit(np.concatenate([hinted, _rungs(self._archive)]), work)

    def _audit(self, scored: Array, work: float) -> None:
        """Find the cheapest few that hold under every error, and try some dearer ones in case those fail the judge.

        Hints are made to withstand the errors that matter most. Those that are left are many and small, and the hunt's
        few would flatter them.
        """
        scored, seed = scored[np.argsort(scored[:, COST], kind="stable")], int(self._rng.integers(2**31))
        until, self._archive, self.is_audited = self.spent + work, scored[:0], True

        def audit(batch: Array) -> None:
            x = self._chart.decisions(batch[:, :COST])
            miss = self._ask((x, seed), partial(self._margins.audit, x, seed))["miss"]
            self._archive = np.concatenate([self._archive, np.column_stack([batch[:, :MISS], miss])])

        while len(scored) and self.spent < until and (self._archive[:, MISS] <= 0).sum() < _AUDITED:
            audit(scored[:_AUDIT_BLOCK])
            scored = scored[_AUDIT_BLOCK:]
        if len(scored):
            audit(scored[:: -(-len(scored) // _AUDITED)])

    def confirm(self, work: float) -> None:
        """Fly the best at `precise`, which may move or close a valley, and polish there if the work allows."""
        until, began, score = self.spent + work, self.spent, partial(self._score, fidelity="precise")
        others = self._best(4 if self._steps is not None else 20, _LAST_LENIENCY, APART / 2)
        points = np.unique(np.concatenate([_rungs(self._archive), others])[:, :COST], axis=0)
        self._archive = self._archive[:0]
        score(points)
        if until - self.spent > 2 * (self.spent - began):
            centres = self._best(_POLISHED_ISLANDS, _FIRST_LENIENCY / 4, APART / 2)
            self._polish(centres, score, until - self.spent, 16, _PRECISE_SPREAD)

    def ladder(self, only_working: bool = False) -> Array:
        """Decisions about the cheapest that works, cheapest first. If none works, those that come nearest."""
        is_sifted = self.is_audited and (self._archive[:, MISS] <= 0).any()
        rungs = self._archive if is_sifted else _rungs(self._archive)
        works = rungs[:, MISS] <= 0
        return self._chart.decisions(rungs[works | (not only_working or not works.any()), :COST])

    def valleys(self, count: int) -> Array:
        """Decisions that work and are far apart, cheapest first."""
        working = self._archive[self._archive[:, MISS] <= 0]
        return self._chart.decisions(working[far_apart(self._chart, working, working[:, COST], count), :COST])

    def _best(self, count: int, leniency: float, gap: float = APART) -> Array:
        merits = merit(self._archive, price_of_missing(self._archive, leniency))
        return self._archive[far_apart(self._chart, self._archive, merits, count, gap)]

    def _ask(self, task: Any, compute: Callable[[], Arrays]) -> Arrays:
        answer = self._remember((self._margins.deadline_years, task), compute)
        self.spent += answer["work"].sum()
        return answer

    def _score(self, points: Array, bar: Bar | None = None, fidelity: str = "fast") -> Array:
        """Also adds them to the archive."""
        x, steps = self._chart.decisions(points), self._steps
        found = self._ask((x, fidelity, steps, bar), lambda: self._margins.score(x, fidelity, steps, bar))
        scored = np.column_stack([points, found["cost"], found["miss"]])
        self.evaluations += len(points)
        self._archive = np.concatenate([self._archive, scored])
        return scored

    def _scan(self, points: Array, work: float) -> float:
        """As many of the points as the work pays for, in order, into a new archive. Gives the work for each."""
        self._archive, began, done, size = self._archive[:0], self.spent, 0, _FIRST_BLOCK
        while done < len(points) and size >= _FIRST_BLOCK // 4:
            done += len(self._score(points[done : done + size]))
            size = int(min((work / (self.spent - began) - 1) * done, _BLOCK))
        return (self.spent - began) / done

    def _narrow(self, most: int, size: int, work: float, each: float) -> None:
        """Evolve an island about each of the best points, drop the worse half again and again, and polish the rest."""
        until, count = self.spent + work, int(np.clip(work / each / (_GENERATIONS * size), 1, most))
        centres, spread = self._best(count, _FIRST_LENIENCY), _SPREAD * self._is_leading
        islands = Islands.around(self._chart, centres, size, spread, self._score, self._rng)
        counts = np.unique(np.maximum(count >> np.arange(count.bit_length()), min(_LAST_ISLANDS, count)))[::-1]
        leniencies = np.geomspace(_FIRST_LENIENCY, _LAST_LENIENCY, len(counts) + 1)
        for turn, kept in enumerate([*counts[1:], _POLISHED_ISLANDS]):
            share = (until - _POLISH_SHARE * work - self.spent) / (len(counts) - turn)
            price = self._evolve(islands, self._score, share, leniencies[turn])
            islands.keep(kept, price)
        size *= 4 if count > _ROBUST_ISLANDS[0] else 2
        self._polish(islands.leaders(price), self._score, until - self.spent, size, _POLISH_SPREAD)

    def _polish(self, centres: Array, score: Score, work: float, size: int, spread: float) -> None:
        """In every coordinate. Those that were held are further from their best, and matter less."""
        until, spreads = self.spent + work, np.where(self._is_leading, spread, 4 * spread)
        islands = Islands.around(self._chart, centres, size, spreads, score, self._rng)
        self._evolve(islands, score, until - self.spent, _LAST_LENIENCY)

    def _evolve(self, islands: Islands, score: Score, work: float, leniency: float) -> float:
        """Until the work is spent. Gives the last price of missing."""
        until, price = self.spent + work, price_of_missing(self._archive, leniency)
        while self.spent < until:
            islands.advance(score, price)
            price = price_of_missing(self._archive, leniency)
        return price


def _rungs(scored: Array) -> Array:
    """For each of some costs about the least that works, the point with most to spare; or else the nearest miss."""
    if not (scored[:, MISS] <= 0).any():
        return scored[np.argsort(scored[:, MISS], kind="stable")[:1]]
    frontier = scored[is_nondominated(scored[:, COST:])]
    frontier = frontier[np.argsort(frontier[:, COST], kind="stable")]
    costs = frontier[frontier[:, MISS] <= 0][0, COST] * np.array(_RUNGS)
    rows = np.searchsorted(frontier[:, COST], costs, side="right") - 1
    rows = np.unique(rows[rows >= 0])
    return frontier[rows[frontier[rows, COST] >= 0.9 * costs[0]]]

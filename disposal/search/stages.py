"""The search of one strategy: hunt its corners, evolve the front between them, and confirm it at `precise`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.fingerprints import fingerprint
from disposal.runtime.jit import Array
from disposal.search.algorithm import AlgorithmKind, ValleySearch
from disposal.search.corners import Corner, hunt_corners
from disposal.search.evolution import Evolution, require_suitable
from disposal.search.problem import DisposalProblem
from disposal.search.selection import best, promising
from disposal.search.trials import Trials, joined
from disposal.strategies.strategy import Strategy

_HUNT = 0.75  # of a strategy's budget
# Shares of the rest. The last goes to robustness or, in a nominal search, to a polish at `precise`.
_SCREEN, _EVOLVE, _CONFIRM, _FINISH = 0.1, 0.4, 0.05, 0.45
_BLOCK, _COSTLY_BLOCK = 64, 8
_MANY_VARIABLES = 8
_COSTLY = 4.0  # work for each trial
_RUNG, _LADDER = 16, (1, 2, 4, 16, 48)  # designs are confirmed in these multiples of a rung
_RETEST_SHARE = 0.25  # of the work on robustness, for testing designs that are already known
_FEWEST_STARTS, _MOST_SCAN_BLOCKS, _MOST_POPULATION_BLOCKS = 8, 32, 6
_GENERATIONS, _ROOT_WORK_PER_BLOCK = 24, 32


class StrategySearch:
    """Stages last until their share of the work is spent, so that costly orbits get fewer trials."""

    def __init__(
        self,
        strategy: Strategy,
        seed: int,
        algorithm: AlgorithmKind = ValleySearch,
        journal: Journal | None = None,
        advance: Callable[[float], None] | None = None,
    ) -> None:
        """`advance` is told each piece of work as it is done."""
        self.strategy, self.evaluations = strategy, 0
        self._problem = partial(DisposalProblem, strategy.scenario, strategy, seed=seed)
        self.precise = self._problem("precise", robust=False)
        require_suitable(algorithm, self.precise, _BLOCK)
        # By name, so that a strategy's search does not depend on which others run beside it.
        self._rng = np.random.default_rng([seed, *strategy.label().encode()])
        self._budget, self._spent = strategy.work * strategy.scenario.search.effort, 0.0
        self._algorithm, self._block = algorithm, _BLOCK
        self.ladders: list[tuple[float, Trials]] = []
        """For each deadline, the designs that should meet it despite errors, cheapest first."""
        self._kind = fingerprint(type(strategy))
        self._journal, self._advance = journal or Journal(), advance

    def run(self) -> tuple[Trials, Trials]:
        """The trials confirmed at `precise`: the nominal ones, and those that also passed for robust."""
        corners, self.evaluations = hunt_corners(self.strategy, _HUNT * self._budget, self._rng, self._remember)
        if corners:  # or else flights are too costly for a hunt, and the evolution keeps its work
            self._budget *= 1 - _HUNT
        hunted, fast = self.evaluations, self._problem("fast", robust=False)
        sample, chart = self.strategy.sample(int(self._budget) + _BLOCK, self._rng), self.strategy.chart
        if chart.hints and not corners:
            hints = chart.hints(int(np.clip(_SCREEN * self._budget / 4, _COSTLY_BLOCK, 4 * _BLOCK)), self._rng)
            sample = np.concatenate([self._rng.permutation(chart.decisions(hints)), sample])
        screened = self._scan(fast, sample, _SCREEN)
        if self._spent > _COSTLY * (self.evaluations - hunted):
            self._block = _COSTLY_BLOCK
        start = joined([screened, *self._each(fast, [np.concatenate([c.ladder, c.valleys]) for c in corners])])
        min_success = self.strategy.scenario.search.min_success
        # Few variables soon settle, and what that spares goes to robustness.
        spared = _EVOLVE * max(1 - len(self.strategy.variables) / _MANY_VARIABLES, 0.0) if min_success else 0.0
        evolved = self._evolve(fast, start, _EVOLVE - spared)
        nominal = joined([self._confirm(evolved, _CONFIRM), *self._each(self.precise, [c.ladder for c in corners])])
        if not min_success:
            nominal = self._evolve(self.precise, nominal, _FINISH)
            return nominal, nominal
        if not len(evolved.feasible):
            return nominal, nominal.take(np.arange(0))

        confirmed = self._make_robust(screened, evolved, corners, _FINISH + spared)
        self.ladders = [(c.deadline_years, self._evaluate(self.precise, c.robust_ladder).feasible) for c in corners]
        return joined([nominal, confirmed, *(rungs for _, rungs in self.ladders)]), confirmed

    def _make_robust(self, screened: Trials, evolved: Trials, corners: list[Corner], share: float) -> Trials:
        robust = self._problem("fast")
        # The nominal best are often fragile, so any design that works gets its chance. One that worked as it was
        # first drawn is likely to lie in a broad valley.
        others = [self._rng.permutation(trials.feasible.x)[: 2 * _BLOCK] for trials in (screened, evolved)]
        rest = np.concatenate([evolved.feasible.best(2 * _BLOCK).x, *others])
        leading = evolved.feasible.best(max(self._block // 2, _FEWEST_STARTS), 1).x
        hunted = [x for corner in corners for x in (corner.robust_ladder[-2:], corner.robust_valleys[:4])]
        hinted = screened.take(np.arange(min(_FEWEST_STARTS, len(screened)))).feasible.x  # such as direct de-orbits
        starts = np.concatenate([hinted, *hunted, leading, self._rng.permutation(rest)])
        tested = self._scan(robust, starts, share * _RETEST_SHARE)
        found = self._evolve(robust, tested, share * (1 - _RETEST_SHARE) - _CONFIRM / 2).feasible
        return self._confirm(found, _CONFIRM / 2) if len(found) else found

    def _each(self, problem: DisposalProblem, decisions: list[Array]) -> list[Trials]:
        return [self._evaluate(problem, np.concatenate(decisions))] if decisions else []

    def _remember(self, task: Any, compute: Callable[[], Arrays]) -> Arrays:
        scores = self._journal.remember((self._kind, task), compute)
        if self._advance:
            self._advance(scores["work"].sum())
        return scores

    def _confirm(self, trials: Trials, share: float) -> Trials:
        """The best first, then ever more of the runners-up, since chaos may fail any of them."""
        ladder = [best(trials.space, trials.objectives, trials.violation, _RUNG * k, k) for k in _LADDER]
        rows = np.concatenate(ladder)
        return self._scan(self.precise, trials.x[rows[np.sort(np.unique(rows, return_index=True)[1])]], share)

    def _scan(self, problem: DisposalProblem, x: Array, share: float) -> Trials:
        """As many of the decisions as the share pays for, in order."""
        began, done, size = self._spent, 0, self._block
        parts: list[Trials] = []
        while done < len(x) and (not parts or self._spent - began < share * self._budget):
            parts.append(self._evaluate(problem, x[done : done + size]))
            done += size
            affordable = (share * self._budget / (self._spent - began) - 1) * done
            size = self._block * int(np.clip(affordable / 2 / self._block, 1, _MOST_SCAN_BLOCKS))
        return joined(parts)

    def _evaluate(self, problem: DisposalProblem, x: Array, elite: Array | None = None) -> Trials:
        worthwhile = None if elite is None else partial(promising, problem.space, elite)
        scores = self._remember((problem.fidelity, problem.robust, x, elite), lambda: problem.score(x, worthwhile))
        self.evaluations += len(x)
        self._spent += scores["work"].sum()
        violation = np.maximum(scores["G"], 0).sum(axis=1)
        return Trials(problem.space, x, scores["F"], scores["merging"], scores["delta_v_m_s"], violation)

    def _evolve(self, problem: DisposalProblem, start: Trials, share: float) -> Trials:
        cheap = problem.fidelity == "fast" and self._block == _BLOCK
        size = _BLOCK * (
            int(np.clip(np.sqrt(share * self._budget) / _ROOT_WORK_PER_BLOCK, 1, _MOST_POPULATION_BLOCKS))
            if cheap
            else 1
        )
        evolution = Evolution(self._algorithm, problem, start.best(size), size, int(self._rng.integers(2**31)))
        archive, until, elite = [start], self._spent + share * self._budget, start.feasible
        fewest = min(self._block, _BLOCK // 2) if problem.robust or self._block < _BLOCK else size
        began, children = self._spent, fewest
        while self._spent < until and (asked := evolution.ask()) is not None:
            archive.append(self._evaluate(problem, asked[:children], elite.objectives))
            evolution.tell(archive[-1], (self._spent - began) / (until - began))
            # Where trials are costly, as many children as leave room for some dozens of generations.
            each = (self._spent - began) / sum(map(len, archive[1:]))
            children = int(np.clip(share * self._budget / each / _GENERATIONS, fewest, size))
            if problem.robust:
                elite = joined([elite, archive[-1].feasible]).best(size, 1)
        return joined(archive)

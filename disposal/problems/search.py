"""The search of one strategy: screen widely, evolve at `fast`, then confirm and polish at `precise`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination

from disposal.problems.algorithm import CORNER_DEPTH, ValleySearch
from disposal.problems.problem import DisposalProblem
from disposal.problems.selection import best
from disposal.runtime.jit import Array
from disposal.strategies.strategy import Strategy

# Shares of a strategy's budget of evaluations.
_SCREEN, _EVOLVE, _CONFIRM, _POLISH = 0.4, 0.56, 0.012, 0.028
_PRECISE_COST = 12  # in fast evaluations, for the progress bar
_BLOCK = 64


@dataclass(frozen=True)
class Trials:
    """Decisions with their objectives and total violation."""

    x: Array
    objectives: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.x)

    def best(self, count: int, depth: int = CORNER_DEPTH) -> "Trials":
        rows = best(self.objectives, self.violation, count, depth)
        return Trials(self.x[rows], self.objectives[rows], self.violation[rows])

    def as_population(self) -> Population:
        population = Population.new(X=self.x, F=self.objectives, G=self.violation[:, None])
        for individual in population:
            individual.evaluated.update(("F", "G", "H"))
        return population


def joined(parts: list[Trials]) -> Trials:
    return Trials(*(np.concatenate([getattr(p, key) for p in parts]) for key in ("x", "objectives", "violation")))


class StrategySearch:
    def __init__(self, strategy: Strategy, seed: int, advance: Callable[[float], None]) -> None:
        """`advance` is told each share of the work as it is done."""
        self.fast, self.precise = (DisposalProblem(strategy.scenario, strategy, f) for f in ("fast", "precise"))
        self.evaluations = 0
        # By name, so that a strategy's search does not depend on which others run beside it.
        self._rng = np.random.default_rng([seed, *strategy.name.encode()])
        self._budget = strategy.evaluations * strategy.scenario.search.effort
        self._advance = advance

    def run(self) -> Trials:
        """Every trial made at `precise`."""
        sample = self.fast.strategy.sample(self._count(_SCREEN), self._rng)
        screened = joined([self._evaluate(self.fast, sample[k : k + 2048]) for k in range(0, len(sample), 2048)])
        evolved = self._evolve(self.fast, screened, self._count(_EVOLVE))
        confirmed = self._evaluate(
            self.precise, evolved.best(self._count(_CONFIRM), max(self._count(_CONFIRM) // 24, 1)).x
        )
        return self._evolve(self.precise, confirmed, self._count(_POLISH))

    def _count(self, share: float) -> int:
        return _BLOCK * max(round(share * self._budget / _BLOCK), 1)

    def _evaluate(self, problem: DisposalProblem, x: Array) -> Trials:
        objectives, excess = problem.evaluate(x)
        self.evaluations += len(x)
        work = _SCREEN + _EVOLVE + _PRECISE_COST * (_CONFIRM + _POLISH)
        self._advance(len(x) * (_PRECISE_COST if problem is self.precise else 1) / (work * self._budget))
        return Trials(x, objectives, np.maximum(excess, 0).sum(axis=1))

    def _evolve(self, problem: DisposalProblem, start: Trials, evaluations: int) -> Trials:
        size = _BLOCK * int(np.clip(np.sqrt(evaluations) / 40, 1, 8))
        algorithm = ValleySearch(start.best(size).as_population(), size, int(self._rng.integers(2**31)))
        algorithm.setup(problem, termination=NoTermination())
        algorithm.tell(algorithm.ask())
        archive = [start]
        for _ in range(evaluations // size):
            archive.append(self._evaluate(problem, algorithm.ask().get("X")))
            algorithm.tell(archive[-1].as_population())
        return joined(archive)

"""A strategy as a plain, vectorised pymoo problem."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from disposal.problems.describe import describe, renamed
from disposal.problems.result import Design
from disposal.risk.exposure import probability
from disposal.runtime.errors import require_choice
from disposal.runtime.jit import Array
from disposal.strategies.limits import Limit
from disposal.strategies.registry import strategy_named
from disposal.strategies.scenario import Scenario
from disposal.strategies.strategy import Strategy

COST, RISK, TIME = range(3)
_BATCH = 1024  # bounds the memory that histories take
_NO_RISK = 1e-30


class DisposalProblem(Problem):
    """One strategy for one scenario, ready for any pymoo algorithm.

    The columns of X are `variable_names`. The objectives are Δv (m/s), log10 of the collision
    probability and, if the strategy re-enters, the years until it does. G ≤ 0 where limits are met.
    """

    def __init__(self, scenario: Scenario, strategy: str | Strategy, fidelity: str = "fast") -> None:
        require_choice("fidelity", fidelity, ("fast", "precise"))
        self.strategy = strategy_named(strategy, scenario) if isinstance(strategy, str) else strategy
        self.fidelity = fidelity
        variables = self.strategy.variables
        self.variable_names = [variable.name for variable in variables]
        super().__init__(
            n_var=len(variables),
            n_obj=2 + self.strategy.reenters,
            n_ieq_constr=len(self._score(np.empty((0, len(variables))))[1]),
            xl=np.array([variable.low for variable in variables]),
            xu=np.array([variable.high for variable in variables]),
        )

    def sample(self, count: int, seed: int = 0) -> Array:
        """Well-spread decisions, denser where good designs tend to be: a start for any algorithm."""
        return self.strategy.sample(count, np.random.default_rng(seed))

    def designs(self, x: Array) -> list[Design]:
        """Decisions flown at `precise` and written out, each with any limits that it breaks."""
        x, strategy = np.atleast_2d(x), self.strategy
        found = describe(strategy.simulator, strategy.name, strategy.plans(x), strategy.reenters, strategy.decode(x))
        return [renamed(design, f"{strategy.name}-{k}") for k, design in enumerate(found, 1)]

    def _score(self, x: Array) -> tuple[Array, list[Limit]]:
        strategy = self.strategy
        outcomes = strategy.simulator.fly(strategy.plans(x), self.fidelity == "fast", strategy.reenters)
        columns = [1e3 * outcomes.delta_v, np.log10(probability(outcomes.hits.sum(axis=1)) + _NO_RISK)]
        if strategy.reenters:
            columns.append(np.minimum(outcomes.reentry_years, strategy.scenario.search.deadline_years))
        return np.column_stack(columns), strategy.limits(outcomes)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = [self._score(np.asarray(x[k : k + _BATCH], float)) for k in range(0, len(x), _BATCH)]
        out["F"] = np.concatenate([objectives for objectives, _ in scores])
        out["G"] = np.concatenate([np.column_stack([m.excess / m.unit for m in found]) for _, found in scores])

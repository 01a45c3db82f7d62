"""A strategy as a plain, vectorised pymoo problem."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from disposal.designs.describe import describe, renamed
from disposal.designs.flights import Flights, named_rules
from disposal.designs.records import Design
from disposal.missions.dispersion import failures_allowed, judging_draws
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.errors import InputError, require_choice
from disposal.runtime.jit import Array
from disposal.search.robustness import fragility
from disposal.strategies.registry import kinds_for, variants_of
from disposal.strategies.strategy import Strategy

_BATCH = 512  # bounds the memory that histories take
_NO_RISK = 1e-30


def require_searchable(scenario: Scenario) -> None:
    kinds_for(scenario)
    named_rules(scenario)
    if failures_allowed(scenario) < 0:
        raise InputError(f"dispersion.draws: {judging_draws(scenario)} are too few to show search.min_success")


class DisposalProblem(Problem):
    """One strategy for one scenario, ready for any pymoo algorithm.

    `strategy` is a name such as "graveyard" or "sail.passive". The columns of X are `variable_names`.
    The objectives are the mass of propellant and sail (kg), log10 of the risk and, if the strategy
    re-enters, the years until it does. G ≤ 0 where the limits are met; its last column is robustness,
    on errors drawn from `seed`, unless the scenario's `min_success` is 0 or `robust` is false.
    """

    def __init__(
        self,
        scenario: Scenario,
        strategy: str | Strategy,
        fidelity: str = "fast",
        *,
        robust: bool = True,
        seed: int = 1,
    ) -> None:
        require_choice("fidelity", fidelity, ("fast", "precise"))
        self.strategy = variants_of(strategy, scenario)[0](scenario) if isinstance(strategy, str) else strategy
        self.fidelity, self.robust, self._seed = fidelity, robust and scenario.search.min_success > 0, seed
        variables = self.strategy.variables
        if not variables:
            raise InputError(f"{self.strategy.label()}: the limits leave it nothing to choose")
        self.variable_names = [variable.name for variable in variables]
        super().__init__(
            n_var=len(variables),
            n_obj=2 + self.strategy.reenters,
            n_ieq_constr=self.score(np.empty((0, len(variables))))["G"].shape[1],
            xl=np.array([variable.low for variable in variables]),
            xu=np.array([variable.high for variable in variables]),
        )

    def sample(self, count: int, seed: int = 0) -> Array:
        """Well-spread decisions, denser where good designs tend to be: a start for any algorithm."""
        return self.strategy.sample(count, np.random.default_rng(seed))

    def designs(self, x: Array) -> list[Design]:
        """Decisions flown at `precise` and written out, each with any limits that it breaks."""
        x, strategy = np.atleast_2d(np.asarray(x, float)), self.strategy
        found = describe(Flights(strategy.simulator, strategy.plans(x), "precise", strategy.reenters), strategy, x)
        return [renamed(design, f"{strategy.name}-{k}") for k, design in enumerate(found, 1)]

    def score(self, x: Array, worthwhile: Callable[[Array], Array] | None = None) -> Arrays:
        """F, G, Δv and the work done. Only objectives that are `worthwhile` earn a test of robustness."""
        parts = [self._score_nominal(x[k : k + _BATCH]) for k in range(0, max(len(x), 1), _BATCH)]
        scores = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        if self.robust:
            tested = (scores["G"] <= 0).all(axis=1) & (worthwhile(scores["F"]) if worthwhile else True)
            fragile = np.ones(len(x))
            fragile[tested], work = fragility(self.strategy, x[tested], self.fidelity, self._seed)
            scores |= {"G": np.column_stack([scores["G"], fragile]), "work": np.append(scores["work"], work)}
        return scores

    def _score_nominal(self, x: Array) -> Arrays:
        strategy, search = self.strategy, self.strategy.scenario.search
        flown = Flights(strategy.simulator, strategy.plans(x), self.fidelity, strategy.reenters)
        outcomes = flown.outcomes
        risk = flown.breakup_probability if search.objective == "breakup" else flown.collision_probability
        columns = [outcomes.propellant_kg + flown.sail_mass_kg, np.log10(risk + _NO_RISK)]
        if strategy.reenters:
            columns.append(np.minimum(outcomes.reentry_years, search.deadline_years))
        return {
            "F": np.column_stack(columns),
            "G": np.column_stack(
                [limit.excess / limit.unit for limit in flown.goal_limits + strategy.plan_limits(outcomes)]
            ),
            "delta_v_m_s": 1e3 * outcomes.delta_v,
            "work": np.array([flown.work]),
        }

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self.score(np.asarray(x, float))
        out["F"], out["G"] = scores["F"], scores["G"]

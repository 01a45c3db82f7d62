"""A strategy as a plain, vectorised pymoo problem."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from disposal.designs.describe import describe, renamed
from disposal.designs.objectives import Space
from disposal.designs.posing import fly_decisions, goals_of
from disposal.designs.records import Design
from disposal.dynamics.fidelity import AVERAGED
from disposal.missions.dispersion import failures_allowed, judging_draws
from disposal.missions.limits import Limit, plan_limits
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.errors import AssumptionWarning, InputError, require_choice
from disposal.runtime.jit import Array
from disposal.search.fragility import fragility
from disposal.strategies.registry import kinds_for, require_known_bounds, variants_of
from disposal.strategies.strategy import Strategy

_BATCH = 512  # bounds the memory that histories take
HARD = 100.0  # a weight on the limits of a plan: where nothing works, the nearest miss must be one that can be flown
UNDEFINED = "an objective is not a number"


def searched_strategies(scenario: Scenario, kinds: Sequence[type[Strategy]] | None = None) -> list[Strategy]:
    """The scenario's strategies, or else these kinds. A problem that cannot be searched is refused here."""
    goals_of(scenario.search)
    if failures_allowed(scenario) < 0:
        raise InputError(f"dispersion.draws: {judging_draws(scenario)} are too few to show search.min_success")
    strategies = [kind(scenario) for kind in kinds or kinds_for(scenario)]
    require_known_bounds(strategies)
    return strategies


def _only_variant(name: str, scenario: Scenario) -> Strategy:
    first, *others = variants_of(name, scenario)
    if others:
        text = f"strategy: {name} has several variants, and {first.label()} is taken; the others are "
        warnings.warn(text + ", ".join(kind.label() for kind in others), AssumptionWarning, stacklevel=3)
    strategy = first(scenario)
    require_known_bounds([strategy, *(kind(scenario) for kind in kinds_for(scenario))])
    return strategy


class DisposalProblem(Problem):
    """One strategy for one scenario, as a problem for any pymoo algorithm.

    The columns of X are `variable_names`, and those of F are `objective_names`. F holds log10 of a metric that has a
    "log" scale, and the negative of one that is maximised. The default objectives are the mass of propellant and sail
    in kg, the risk and, if the strategy re-enters, the years until it does. G ≤ 0 where the limits are met.

    Args:
        scenario: The disposal to design.
        strategy: A name such as "graveyard" or "sail.passive", or a `Strategy`.
        fidelity: "fast" or "precise".
        robust: Whether the last column of G asks for the scenario's `min_success` despite errors. There is no such
            column if that is 0.
        seed: The seed from which those errors are drawn.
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
        require_choice("fidelity", fidelity, AVERAGED)
        self.strategy = _only_variant(strategy, scenario) if isinstance(strategy, str) else strategy
        self.fidelity, self.robust, self._seed = fidelity, robust and scenario.search.min_success > 0, seed
        variables = self.strategy.variables
        if not variables:
            raise InputError(
                f"{self.strategy.label()}: the limits leave it nothing to choose; evaluate flies a given design"
            )
        self.variable_names = [variable.name for variable in variables]
        self.space = Space(goals_of(self.strategy.scenario.search).objectives).for_strategy(self.strategy.reenters)
        self.objective_names = [metric.name for metric in self.space.metrics]
        super().__init__(
            n_var=len(variables),
            n_obj=len(self.objective_names),
            n_ieq_constr=self.score(np.empty((0, len(variables))))["G"].shape[1],
            xl=np.array([variable.low for variable in variables]),
            xu=np.array([variable.high for variable in variables]),
        )

    def sample(self, count: int, seed: int = 0) -> Array:
        """Well-spread decisions, denser where good designs tend to be: a start for any algorithm."""
        return self.strategy.sample(count, np.random.default_rng(seed))

    def designs(self, x: Array) -> list[Design]:
        """Decisions flown at `precise` and written out, each with any limits that it breaks."""
        x, strategy = self._checked(x), self.strategy
        found = describe(fly_decisions(strategy, x), strategy, strategy.decode(x))
        return [renamed(design, f"{strategy.name}-{k}") for k, design in enumerate(found, 1)]

    def _checked(self, x: Any) -> Array:
        """A caller's decisions as an array with a row for each."""
        if x is None:
            raise InputError("x: is None, which is what pymoo gives when it has found no feasible design")
        expected = f"x: each row must hold a finite number for each of {', '.join(self.variable_names)}"
        try:
            rows = np.atleast_2d(np.asarray(x, float))
        except (TypeError, ValueError):
            raise InputError(expected) from None
        if rows.shape[1:] != (self.n_var,) or not np.isfinite(rows).all():
            raise InputError(expected)
        return rows

    def score(self, x: Array, worthwhile: Callable[[Array], Array] | None = None) -> Arrays:
        """F, G, Δv and the work done. Only objectives that are `worthwhile` earn a test of robustness."""
        parts = [self._score_nominal(x[k : k + _BATCH]) for k in range(0, max(len(x), 1), _BATCH)]
        scores = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        if self.robust:
            tested = (scores["G"] <= 0).all(axis=1) & (worthwhile(scores["F"]) if worthwhile else True)
            fragile = np.ones(len(x))
            fragile[tested], work = fragility(fly_decisions(self.strategy, x[tested], self.fidelity), self._seed)
            scores |= {"G": np.column_stack([scores["G"], fragile]), "work": np.append(scores["work"], work)}
        return scores

    def _score_nominal(self, x: Array) -> Arrays:
        flown, search = fly_decisions(self.strategy, x, self.fidelity), self.strategy.scenario.search
        goals, never_years = flown.goals, search.deadline_years if self.strategy.reenters else 2 * search.horizon_years
        objectives = self.space.scores(flown.__getitem__, never_years)
        hard = [replace(limit, unit=limit.unit / HARD) for limit in plan_limits(flown.scenario, flown.outcomes)]
        limits = flown.goal_limits + hard + self.strategy.own_limits(flown.outcomes)
        limits += [limit.on(flown[limit.metric.name]) for limit in goals.limits_on(spread=True)]
        limits.append(Limit(UNDEFINED, np.where(np.isfinite(objectives).all(axis=1), 0.0, 1.0), 1.0))
        return {
            "F": np.nan_to_num(objectives, posinf=0.0, neginf=0.0),
            "G": np.column_stack([limit.excess / limit.unit for limit in limits]),
            "merging": Space(goals.objectives + goals.also_kept).scores(flown.__getitem__, never_years),
            "delta_v_m_s": 1e3 * flown.outcomes.delta_v,
            "work": np.array([flown.work]),
        }

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self.score(np.asarray(x, float))
        out["F"], out["G"] = scores["F"], scores["G"]

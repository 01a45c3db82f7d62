"""NSGA-II with operators made for a landscape of many narrow valleys.

Crossing two parents from different valleys lands in neither. So a child is one parent, moved by a
step of any size from tiny to large, or by the difference between two of its neighbours.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from disposal.designs.objectives import Space
from disposal.runtime.jit import Array
from disposal.search.problem import DisposalProblem
from disposal.search.selection import CORNER_DEPTH, best, leaders, near_misses

AlgorithmKind = Callable[..., Algorithm]
"""Called with `pop_size`, `sampling` and `seed`, and `ref_dirs` if it needs them, as pymoo's genetic algorithms are."""

# Of the children that follow two neighbours, of the variables that a jump moves, and of the parts that are dropped.
_FOLLOWING_SHARE, _MOVED_SHARE, _DROP_CHANCE = 0.2, 0.4, 0.03
_FOLLOWING_REACH = (0.2, 1.2)  # as shares of the way between the neighbours
_NEIGHBOURS, _RAYS = 8, 256


class _Habit(NamedTuple):
    """The shares of parents that are leaders and corners, and the range of steps as powers of ten."""

    leader_share: float
    corner_share: float
    step_decades: tuple[float, float]


# At `precise` there are few trials to spend, and they go to polishing the corners, which lie in the narrowest valleys.
_HABITS = {"fast": _Habit(0.65, 0.2, (-2.7, -0.6)), "precise": _Habit(0.2, 0.65, (-3.5, -1.0))}


class ValleyMating(InfillCriterion):
    def do(
        self, problem: DisposalProblem, pop: Population, n_offsprings: int, *, random_state: Any, **_: Any
    ) -> Population:
        x, objectives, violation = pop.get("X", "F", "CV")
        parents = _parents(
            problem.space, _HABITS[problem.fidelity], objectives, violation[:, 0], n_offsprings, random_state
        )
        return Population.new(X=offspring(problem, x, parents, random_state))


def _parents(
    space: Space, habit: _Habit, objectives: Array, violation: Array, count: int, rng: np.random.Generator
) -> Array:
    """Leaders, so that effort goes where the front has most to gain; corners and near misses; and else anyone."""
    feasible, kind = np.flatnonzero(violation <= 0), rng.random(count)
    favourites = np.append(
        feasible[space.corners(objectives[feasible], CORNER_DEPTH)],
        near_misses(space, objectives, violation, 2 * CORNER_DEPTH),
    )
    leading = feasible[leaders(space, objectives[feasible], _RAYS)] if len(feasible) else favourites
    return np.select(
        [kind < habit.leader_share, kind < habit.leader_share + habit.corner_share],
        [rng.choice(leading, count), rng.choice(favourites, count)],
        rng.integers(len(objectives), size=count),
    )


def offspring(problem: DisposalProblem, x: Array, parents: Array, rng: np.random.Generator) -> Array:
    variables, count = problem.strategy.variables, len(parents)
    unit = np.column_stack([variable.to_unit(column) for variable, column in zip(variables, x.T)])
    periodic = np.array([variable.periodic for variable in variables])

    offsets = unit - unit[parents, None]
    offsets[..., periodic] -= np.rint(offsets[..., periodic])
    near = np.argsort(np.einsum("cpv,cpv->cp", offsets, offsets), axis=1)[:, :_NEIGHBOURS]
    rows = np.arange(count)
    one, other = (offsets[rows, near[rows, rng.integers(near.shape[1], size=count)]] for _ in range(2))
    moved = rng.random(one.shape) < _MOVED_SHARE
    moved[rows, rng.integers(len(variables), size=count)] = True
    jump = moved * rng.normal(size=one.shape) * 10 ** rng.uniform(*_HABITS[problem.fidelity].step_decades, (count, 1))
    follows = (rng.random(count) < _FOLLOWING_SHARE) & (one != other).any(axis=1)
    step = np.where(follows[:, None], (one - other) * rng.uniform(*_FOLLOWING_REACH, (count, 1)), jump)

    children = np.where(periodic, (unit[parents] + step) % 1, np.clip(unit[parents] + step, 0, 1))
    values = np.column_stack([variable.from_unit(column) for variable, column in zip(variables, children.T)])
    values = np.where(step == 0, x[parents], values)
    # Now and then a part is dropped, so that needless burns do not linger.
    droppable = np.array([variable.grain is not None and variable.low <= 0 <= variable.high for variable in variables])
    return np.where(droppable & (rng.random(values.shape) < _DROP_CHANCE), 0.0, values)


class CornerSurvival(Survival):
    """Non-dominated sorting that never loses the cheapest designs for each deadline."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: DisposalProblem, pop: Population, *args: Any, n_survive: int, **_: Any) -> Population:
        objectives, violation = pop.get("F", "CV")
        return pop[best(problem.space, objectives, violation[:, 0], n_survive, CORNER_DEPTH)]


class ValleySearch(NSGA2):
    def __init__(self, pop_size: int, sampling: Population, seed: int) -> None:
        super().__init__(
            pop_size=pop_size,
            sampling=sampling,
            mating=ValleyMating(),
            survival=CornerSurvival(),
            eliminate_duplicates=False,
            seed=seed,
        )

    def _set_optimum(self, **_: Any) -> None:
        self.opt = self.pop  # the caller keeps an archive, so sorting again would be wasted

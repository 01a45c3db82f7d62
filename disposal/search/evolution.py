"""Any of pymoo's genetic algorithms, driven so that one seed gives one result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import partial
from inspect import Parameter, signature
from math import ceil, comb
from threading import Lock
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from disposal.runtime.errors import InputError
from disposal.runtime.jit import Array
from disposal.search.algorithm import AlgorithmKind, ValleySearch
from disposal.search.trials import Trials

# By name, since importing them all is slow and some need further packages.
_UNSUITED = {
    "MOEAD": "pymoo's MOEA/D takes no constraints, and every disposal has some",
    "GDE3": "it needs every child flown, and the search flies only as many as its budget allows",
    "DNSGA2": "it is for problems that change with time",
    "KGB": "it is for problems that change with time",
    "PINSGA2": "it stops to ask a person to rank designs",
}
_SETS_OWN_SIZE = {"CTAEA", "RNSGA3"}
_TIE_BREAK, _COPY_STEP = 1e-9, 1e-6
_turn = Lock()


def require_suitable(kind: AlgorithmKind, problem: Problem, size: int) -> None:
    """Refuse an algorithm before any work is spent on it."""
    if kind is not ValleySearch:
        _build(kind, problem, size, Population.new(X=problem.xl[None]), 0)


class Evolution:
    """One run of an algorithm, from scored parents. The caller scores the children."""

    def __init__(self, kind: AlgorithmKind, problem: Problem, parents: Trials, size: int, seed: int) -> None:
        self._is_ours, self._rng = kind is ValleySearch, np.random.default_rng([seed, 1])
        if not self._is_ours:
            parents = _filled(parents, size, problem)
        self._algorithm = _build(kind, problem, size, self._population(parents), seed)
        # RVEA tightens its selection as the last generation nears, so `tell` keeps an estimate of which that is.
        self._is_paced = "RVEA" in _lineage(type(self._algorithm))
        with self._contained():
            end = MaximumGenerationTermination(100) if self._is_paced else NoTermination()
            self._algorithm.setup(problem, termination=end)
            self._algorithm.tell(self._algorithm.ask())

    def ask(self) -> Array | None:
        """The next children, or None once it finds no new ones."""
        with self._contained():
            children = self._algorithm.ask()
        return None if children is None or not len(children) else children.get("X")

    def tell(self, children: Trials, share_done: float) -> None:
        if self._is_paced:
            self._algorithm.termination.n_max_gen = ceil(self._algorithm.n_gen / min(share_done, 1.0)) + 1
        with self._contained():
            self._algorithm.tell(self._population(children))

    def _population(self, trials: Trials) -> Population:
        objectives, violation = trials.objectives.copy(), trials.violation
        # NSGA-III settles equal violations with an unseeded coin, and AGE-MOEA-II divides by zero on equal objectives.
        if not self._is_ours:
            nudges = _TIE_BREAK * self._rng.random(len(trials))
            objectives[:, 0] += nudges
            violation = violation * (1 + nudges)
        population = Population.new(X=trials.x, F=objectives, CV=violation[:, None])
        for individual in population:
            individual.evaluated.update(("F", "G", "H"))
        return population

    @contextmanager
    def _contained(self) -> Iterator[None]:
        """SPEA2 and NSGA-III switch off the whole process's warnings, which would hide ours for good."""
        if self._is_ours:
            yield
        else:
            with _turn, warnings.catch_warnings(), np.errstate(all="ignore"):
                yield


def _filled(parents: Trials, size: int, problem: Problem) -> Trials:
    """Too few parents hang several of the algorithms, so near copies make up the number."""
    distinct = np.sort(np.unique(parents.x, axis=0, return_index=True)[1])
    full = parents.take(np.resize(distinct, size))
    inward = np.where(full.x < (problem.xl + problem.xu) / 2, 1, -1) * (problem.xu - problem.xl)
    return replace(full, x=full.x + _COPY_STEP * inward * (np.arange(size) // len(distinct))[:, None])


def _build(kind: AlgorithmKind, problem: Problem, size: int, parents: Population, seed: int) -> GeneticAlgorithm:
    maker = kind.func if isinstance(kind, partial) else kind
    name, given = getattr(maker, "__name__", type(maker).__name__), {"sampling": parents, "seed": seed}
    if isinstance(maker, type):
        _refuse_unsuited(maker)
    if not _lineage(maker) & _SETS_OWN_SIZE:
        given["pop_size"] = size
    directions = signature(kind).parameters.get("ref_dirs")
    if directions and directions.default is Parameter.empty:
        given["ref_dirs"] = _reference_directions(problem.n_obj, size)
    try:
        algorithm = kind(**given)
    except TypeError as error:
        remedy = "bind any others with functools.partial"
        raise InputError(f"algorithm: {name} cannot be made from {', '.join(given)} ({error}); {remedy}") from error
    _refuse_unsuited(type(algorithm))
    if not isinstance(algorithm, GeneticAlgorithm):
        raise InputError(f"algorithm: {name} is not one of pymoo's genetic algorithms, such as NSGA2")
    if "CTAEA" in _lineage(type(algorithm)) and algorithm.pop_size > size:  # it would never fill its archive
        raise InputError(f"algorithm: CTAEA can take at most {size} ref_dirs; leave them out, and they are made to fit")
    for key in ("ref_dirs", "ref_points"):
        points = getattr(algorithm.survival, key, None)
        if points is not None and (width := np.shape(points)[-1]) != problem.n_obj:
            raise InputError(
                f"algorithm: its {key} have {width} columns, but a strategy has {problem.n_obj} objectives"
            )
    # pymoo's instances share their default operators, and some of those remember earlier populations.
    return algorithm if kind is ValleySearch else deepcopy(algorithm, {id(parents): parents})


def _lineage(kind: Any) -> set[str]:
    return {base.__name__ for base in getattr(kind, "__mro__", ()) if base.__module__.startswith("pymoo.")}


def _refuse_unsuited(kind: type) -> None:
    for base in kind.__mro__:
        if base.__module__.startswith("pymoo.algorithms.soo."):
            raise InputError(f"algorithm: {kind.__name__} cannot be used: it has a single objective")
    for name in _lineage(kind) & _UNSUITED.keys():
        raise InputError(f"algorithm: {kind.__name__} cannot be used: {_UNSUITED[name]}")


def _reference_directions(objectives: int, most: int) -> Array:
    """Das and Dennis's even lattice, as fine as the population can fill."""
    from pymoo.util.ref_dirs import get_reference_directions

    if objectives == 1:
        raise InputError("algorithm: one that needs reference directions needs two objectives or more")
    steps = max(k for k in range(1, most) if comb(k + objectives - 1, k) <= most)
    return get_reference_directions("das-dennis", objectives, n_partitions=steps)

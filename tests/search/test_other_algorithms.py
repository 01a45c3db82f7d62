"""Each of pymoo's algorithms that the manual names works and repeats itself, and the rest are refused."""

import warnings
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np
import pytest
from pymoo.core.problem import Problem

import disposal
from disposal.search.algorithms import Trials
from disposal.search.other_algorithms import evolve

TAKEN = [
    "nsga2.NSGA2", "nsga3.NSGA3", "unsga3.UNSGA3", "sms.SMSEMOA", "spea2.SPEA2", "age.AGEMOEA", "age2.AGEMOEA2",
    "rvea.RVEA", "ctaea.CTAEA", "omni.OmniOptimizer", "nsde.NSDE", "nsder.NSDER", "gde3.GDE3",
    "rnsga2.RNSGA2", "rnsga3.RNSGA3",
]  # fmt: skip


def load(path, family="moo"):
    module, name = path.split(".")
    return getattr(import_module(f"pymoo.algorithms.{family}.{module}"), name)


def ready(path, objectives):
    bound = {"rnsga2": {}, "rnsga3": {"pop_per_ref_point": 21}}.get(path.split(".")[0])
    return load(path) if bound is None else partial(load(path), ref_points=np.zeros((1, objectives)), **bound)


@pytest.fixture(scope="module")
def small(galileo):
    """Two strategies side by side, one with two objectives and one with three."""
    search = disposal.Search(effort=0.01, horizon_years=20, min_success=0)
    return replace(galileo, search=search, dispersion=disposal.Dispersion(draws=2))


@pytest.mark.parametrize("path", TAKEN)
def test_an_algorithm_gives_one_front_for_one_seed_on_any_threads(small, path):
    if path.startswith("rnsga"):
        small = replace(small, search=small.search.replace(strategies=["graveyard"]))
    algorithm, results, filters = ready(path, 2), [], list(warnings.filters)
    for threads in (1, 3):
        with disposal.use_threads(threads):
            results.append(disposal.optimise(small, algorithm=algorithm))
    assert results[0] == results[1]
    assert [f for f in warnings.filters if f[2] is Warning] == [f for f in filters if f[2] is Warning]


class Toy(Problem):
    """The front lies where the third variable is 0. Violations are all equal, as those of untested designs are."""

    def __init__(self, case):
        super().__init__(n_var=3, n_obj=3, n_ieq_constr=1, xl=0.0, xu=1.0)
        self.case, self.batches = case, []

    def _evaluate(self, x, out):
        self.batches.append(x)
        objectives = np.column_stack([x[:, 0], 1 - x[:, 0] * x[:, 1], x[:, 1]]) + x[:, 2:]
        out["F"] = objectives * (self.case != "all alike")
        out["G"] = np.where((x[:, 2] > 0.6) | (self.case == "none feasible"), 1.0, 0.0)


def last_children(path, case, generations):
    problem, x = Toy(case), np.random.default_rng(0).random((1 if case == "one parent" else 64, 3))
    parents = Trials.of(x, problem.evaluate(x, return_as_dictionary=True))
    evolve(ready(path, 3), problem, parents, lambda: (len(problem.batches) - 1) / generations, 3, is_for_front=True)
    return problem.batches[-1]


@pytest.mark.parametrize("path", TAKEN)
def test_an_algorithm_nears_a_known_front_and_bears_awkward_populations(path):
    assert np.quantile(last_children(path, "plain", 8)[:, 2], 0.25) < 0.08  # chance would give 0.25
    for case in ("none feasible", "all alike", "one parent"):
        assert np.array_equal(last_children(path, case, 1), last_children(path, case, 1))


@pytest.mark.parametrize(
    ("algorithm", "reason"),
    [
        (load("moead.MOEAD"), "no constraints"),
        (lambda **given: load("moead.ParallelMOEAD")(np.eye(2)), "no constraints"),
        (load("dnsga2.DNSGA2"), "change with time"),
        (load("pinsga2.PINSGA2"), "ask a person"),
        (load("cmopso.CMOPSO"), "not one of pymoo's genetic"),
        (load("ga.GA", "soo.nonconvex"), "single objective"),
        (load("rnsga2.RNSGA2"), "ref_points.*functools.partial"),
        (ready("rnsga2.RNSGA2", 2), "2 columns, but a strategy has 3"),
        (partial(load("ctaea.CTAEA"), ref_dirs=np.ones((100, 2))), "at most 64"),
    ],
)
def test_an_unsuited_algorithm_is_refused_with_the_reason(small, algorithm, reason):
    with pytest.raises(disposal.InputError, match=f"algorithm: .*{reason}"):
        disposal.optimise(small, algorithm=algorithm)


@pytest.mark.parametrize("path", ["de.DE", "ga.GA"])
def test_one_of_pymoos_algorithms_can_search_for_the_anchors(galileo, path):
    search = disposal.Search(strategies=["graveyard"], horizon_years=20, min_success=0, effort=0.05)
    scenario, batches = replace(galileo, search=search), []

    class Counted(load(path, "soo.nonconvex")):
        def _advance(self, infills=None, **options):
            batches.append(len(infills))
            return super()._advance(infills, **options)

    front = disposal.optimise(scenario, anchor_algorithm=Counted).front
    assert sum(batches) > 300
    assert front.delta_v_m_s.min() < 8  # each m/s raises the orbit by 16.1 km, and it must rise by a little over 100
    with pytest.raises(disposal.InputError, match="anchor_algorithm: give the class"):
        disposal.optimise(scenario, anchor_algorithm=Counted())

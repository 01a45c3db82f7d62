"""Our algorithms under pymoo's own `minimize`, on problems whose optima are known."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import disposal
from disposal.search.problem import StrategyProblem


def test_the_islands_find_the_deepest_of_many_basins_and_a_constrained_optimum():
    assert minimize(get_problem("rastrigin", n_var=2), disposal.IslandDE(), disposal.WorkBudget(8000), seed=1).F < 1e-3
    g6 = get_problem("g6")  # its feasible region is a sliver, with 0.007% of the box
    found = minimize(g6, disposal.IslandDE(), disposal.WorkBudget(8000), seed=1)
    assert found.F[0] == pytest.approx(-6961.81, rel=2e-3)
    assert (g6.evaluate(found.X)[1] <= 0).all()


def test_the_front_search_covers_a_known_front():
    found = minimize(get_problem("zdt1", n_var=4), disposal.FrontSearch(), disposal.WorkBudget(6000), seed=1)
    for ceiling in np.linspace(0.05, 0.95, 10):  # the front is f2 = 1 − √f1
        assert found.F[found.F[:, 1] <= ceiling, 0].min() < (1 - ceiling) ** 2 + 0.01


@pytest.mark.parametrize(("kind", "name"), [(disposal.IslandDE, "g6"), (disposal.FrontSearch, "bnh")])
def test_callbacks_history_output_and_ask_and_tell_work_as_in_pymoo(kind, name, capsys):
    problem, seen = get_problem(name), []
    options = {"seed": 1, "save_history": True, "verbose": True, "callback": lambda own: seen.append(len(own.pop))}
    found = minimize(problem, kind(), ("n_gen", 6), **options)
    assert len(seen) == len(found.history) == 6
    assert np.all(np.diff([own.evaluator.n_eval for own in found.history]) > 0)
    assert "n_eval" in capsys.readouterr().out

    algorithm = kind().setup(problem, termination=("n_gen", 6), seed=1)
    while algorithm.has_next():
        algorithm.tell(infills=algorithm.evaluator.eval(problem, algorithm.ask()))
    assert np.array_equal(algorithm.pop.get("X"), found.pop.get("X"))


def test_a_work_budget_ends_pymoos_own_algorithm_too(galileo):
    from pymoo.algorithms.soo.nonconvex.de import DE

    problem = disposal.CheapestByDeadline(galileo, "reentry", 50)
    minimize(problem, DE(pop_size=20), disposal.WorkBudget(200), seed=1)
    assert 200 <= problem.work < 200 + 30 * problem.work_per_trial


def test_every_trial_of_a_search_goes_through_pymoo(galileo, monkeypatch):
    evaluate, rows = StrategyProblem.evaluate, []
    monkeypatch.setattr(StrategyProblem, "evaluate", lambda own, x, **k: rows.append(len(x)) or evaluate(own, x, **k))
    search = disposal.Search(effort=0.02, horizon_years=30)
    assert (
        disposal.optimise(disposal.Scenario(galileo.orbit, galileo.spacecraft, search)).evaluations == sum(rows) > 500
    )


def test_misuse_is_refused(galileo):
    with pytest.raises(disposal.InputError, match="one objective, not 2"):
        minimize(get_problem("bnh"), disposal.IslandDE())
    with pytest.raises(disposal.InputError, match="sampling: needs a row of 2"):
        minimize(get_problem("bnh"), disposal.FrontSearch(np.ones((4, 3))))
    with pytest.raises(disposal.InputError, match="work"):
        disposal.WorkBudget(0)

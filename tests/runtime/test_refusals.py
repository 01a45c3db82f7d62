"""Mistakes that would otherwise end in a bare exception, or pass unseen."""

from dataclasses import replace

import numpy as np
import pytest

import disposal


def test_a_plan_of_five_burns_is_refused(galileo):
    class FiveBurns(disposal.Strategy):
        name, reenters = "five", False

        def own_variables(self):
            return [disposal.Variable("m_s", 1, 5)]

        def own_plans(self, decisions, wait):
            return disposal.Plans(wait, np.outer(decisions["m_s"], [0, 1e-3, 0, 0] * 5).reshape(-1, 5, 4))

    design = disposal.ChosenDesign(name="mine", strategy="five", variables={"m_s": 2})
    scenario = replace(galileo, search=disposal.Search(horizon_years=1), designs=(design,))
    with pytest.raises(disposal.InputError, match="4 at most, not 5"):
        disposal.evaluate(scenario, strategies=[FiveBurns])


@pytest.mark.parametrize(
    ("x", "message"), [(None, "no feasible design"), ([1.0], "each row"), ([np.nan] * 3, "each row"), ("a", "each row")]
)
def test_what_is_no_decision_makes_no_design(galileo, x, message):
    problem = disposal.DisposalProblem(galileo, "graveyard", robust=False)
    with pytest.raises(disposal.InputError, match=message):
        problem.designs(x)


@pytest.mark.parametrize("flag", ["--projectile-kg", "--impact-speed-km-s"])
def test_an_explosion_takes_no_projectile(run, tmp_path, flag):
    done = run("breakup", "explosion", "--orbit", "galileo", flag, 10, "--out", tmp_path / "out")
    assert (done.exit_code, "breakup collision" in done.output) == (2, True)
    assert not (tmp_path / "out").exists()

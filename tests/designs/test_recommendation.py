from dataclasses import replace

import pytest

import disposal
from disposal.designs.recommendation import recommend


@pytest.fixture(scope="module")
def choose(galileo, galileo_result):
    """The recommendation among made-up designs, each given as (kg, risk), where usual practice burns 6 kg."""
    template, (leave, usual, *_) = galileo_result.designs[0].replace(verdicts=()), galileo_result.baselines
    baselines = [leave.replace(collision_probability=1e-2, breakup_probability=0.5), usual.replace(propellant_kg=6)]

    def choose(points, changes=None, **search):
        front = [
            template.replace(name=f"{kg} kg", propellant_kg=kg, delta_v_m_s=3 * kg, collision_probability=risk).replace(
                breakup_probability=kg / 100, **(changes or {}).get(kg, {})
            )
            for kg, risk in points
        ]
        design, reason = recommend(front, baselines, replace(galileo, search=disposal.Search(**search)))
        return design.propellant_kg, reason

    return choose


POINTS = [(2, 1e-4), (4, 1.04e-5), (5, 1e-5), (50, 2e-6), (500, 1.9e-6)]


def test_it_is_the_lightest_near_the_least_risk_that_the_budget_buys(choose):
    assert choose(POINTS)[0] == 4
    assert choose(POINTS, max_delta_v_m_s=2000)[0] == 500


def test_no_mass_is_spent_below_one_in_a_million(choose):
    assert choose([(2, 9e-7), (5, 1e-8)])[0] == 2


def test_beyond_the_budget_it_is_the_lightest_safe_design_or_else_the_safest(choose):
    assert choose([(10, 2e-3), (20, 5e-4), (30, 1e-5)])[0] == 20
    assert choose([(10, 3e-3), (20, 2e-3)])[0] == 20


@pytest.mark.parametrize(("verdict", "probability"), [("failed", 0.0), ("passed", 0.7)])
def test_a_design_that_fails_or_is_doubtful_gives_way(choose, galileo_result, verdict, probability):
    mark = galileo_result.designs[0].verdicts[0].replace(rule_set="nasa", verdict=verdict, probability=probability)
    kg, reason = choose(POINTS, {4: {"verdicts": [mark]}})
    assert (kg, "were set aside" in reason) == (5, True)
    assert "nasa" in choose(POINTS[1:2], {4: {"verdicts": [mark]}})[1]


def test_an_open_casualty_verdict_gives_way_within_the_budget_and_is_said_otherwise(choose, galileo_result):
    template = galileo_result.designs[0].verdicts[0].replace(criterion="casualty risk", note="5 m² would pass")

    def marked(**verdicts):
        return {"verdicts": [template.replace(rule_set=name, verdict=own) for name, own in verdicts.items()]}

    unsettled = marked(nasa="not assessed")
    kg, reason = choose(POINTS, {4: unsettled, 5: unsettled})
    assert (kg, "casualty risk is still open were passed over" in reason) == (2, True)
    kg, reason = choose(POINTS, dict.fromkeys((2, 4, 5), unsettled))
    assert (kg, "rules of nasa. 5 m² would pass" in reason) == (4, True)
    # A failure is no better than an open verdict, and the IADC's criterion is open for every re-entry.
    assert choose(POINTS, {2: marked(esa="failed"), 4: unsettled, 5: unsettled})[0] == 4
    assert choose(POINTS, {4: marked(nasa="passed", iadc="not assessed")})[0] == 4


def test_the_user_can_choose_a_metric_or_the_knee(choose):
    assert choose(POINTS, choose="collision_probability")[0] == 500
    assert choose(POINTS, choose="max:delta_v_m_s")[0] == 500
    assert choose(POINTS, objectives=["propellant_kg", "collision_probability"])[0] in (4, 5)


def test_the_reason_is_about_the_objectives_in_force(choose):
    kg, reason = choose(POINTS, objective="breakup")
    assert (kg, "breakup" in reason, "collision" in reason) == (2, True, False)
    assert "collision" not in choose(POINTS, objectives=["delta_v_m_s", "e_max"])[1]

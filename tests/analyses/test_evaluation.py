from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import disposal

PLUS_500 = (
    '[[design]]\nname = "plus 500"\nstrategy = "graveyard"\nvariables = { delta_a_km = 500, e0 = 0, argp0_deg = 0 }\n'
)
GALILEO = '[orbit]\npreset = "galileo"\n[search]\nhorizon_years = 5\neffort = 0.02\n'
CUBESAT = """[orbit]
epoch = 2030-01-01
a_km = 6878
e = 0.001
i_deg = 97.4
raan_deg = 0
argp_deg = 0
[spacecraft]
mass_kg = 4
area_m2 = 0.035
[search]
max_reentry_years = 1
rules = ["twenty_five_year"]
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.toml").write_text(GALILEO + "max_delta_v_m_s = 20\n" + PLUS_500)
    (tmp_path / "cube.toml").write_text(CUBESAT)


def test_a_chosen_design_has_all_that_an_optimised_one_has(run):
    done = run("evaluate", "own.toml", "--out", "out")
    assert (done.exit_code, "max_delta_v_m_s = 20 is exceeded" in done.output) == (0, True)
    front = pd.read_csv("out/front.csv")
    assert front["name"].tolist() == ["plus 500", "leave it there"]
    # For so small a step, Hohmann's transfer costs the difference of the circular speeds.
    speeds = 1e3 * np.sqrt(398600.4418 / np.array([29600.318, 30100.318]))
    assert front.delta_v_m_s[0] == pytest.approx(speeds[0] - speeds[1], rel=1e-4)
    assert front.success_probability.tolist() == [1, 0]
    assert run("verify", "out").exit_code == run("report", "out").exit_code == 0


def test_optimise_shows_it_beside_the_front_and_a_design_evaluates_as_it_was_found():
    scenario = disposal.read_problem("own.toml")
    result = disposal.optimise(scenario)
    assert result.baselines[-1].name == "plus 500"
    again = disposal.evaluate(scenario, result.recommended).recommended
    assert (again.burns, again.collision_probability) == (
        result.recommended.burns,
        result.recommended.collision_probability,
    )


def test_a_satellite_with_no_engine_gets_its_lifetime_even_past_the_deadline(run):
    assert run("evaluate", "cube.toml", "--out", "out").exit_code == 0
    (left,) = disposal.read_result("out").designs
    assert run("propagate", "cube.toml", "--summary", "s.csv").exit_code == 0
    assert left.reentry_years == pytest.approx(pd.read_csv("s.csv").reentry_years[0], rel=1e-6)
    assert 1 < left.lifetime_years[0] < left.reentry_years < left.lifetime_years[2]
    assert "max_reentry_years = 1" in left.broken_limits[0]
    assert "use evaluate" in run("optimise", "cube.toml").output


def test_check_takes_a_problems_spacecraft_and_rules(run):
    assert run("check", "cube.toml", "--fidelity", "fast", "--out", "v.csv").exit_code == 0
    assert pd.read_csv("v.csv").rule_set.tolist() == ["twenty_five_year"]
    assert run("check", "cube.toml", "--mass-kg", 3).exit_code == 2


def test_a_wait_of_ones_own_is_kept():
    late = {"name": "late", "strategy": "graveyard", "variables": {"delta_a_km": 400, "wait_years": 1}}
    with pytest.warns(disposal.AssumptionWarning, match="gives no e0, argp0_deg"):
        result = disposal.evaluate(disposal.read_problem("own.toml"), late)
    assert f"{result.recommended.burns[0].epoch:%Y-%m}" == "2031-01"
    assert disposal.verify(result).agrees.all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"strategy": "graveyrd"}, "did you mean 'graveyard'"),
        ({"strategy": "sail"}, "needs spacecraft.sail"),
        ({"variables": {"delta_a": 1}}, "did you mean 'delta_a_km'"),
        ({"variables": {"e0": 1.5}}, "at most 0.99"),
        ({"name": "leave it there"}, "already taken"),
    ],
)
def test_a_bad_design_is_named(change, message):
    scenario = disposal.read_problem("own.toml")
    with pytest.raises(disposal.InputError, match=message):
        disposal.evaluate(replace(scenario, designs=[scenario.designs[0].replace(**change)]))


def test_a_late_fall_is_told_in_years():
    left = disposal.evaluate(disposal.read_problem("cube.toml")).recommended
    (complaint,) = left.broken_limits
    assert float(complaint.split()[3]) == pytest.approx(left.reentry_years - 1, rel=0.01)
    assert "years after the deadline" in complaint

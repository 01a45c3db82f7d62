from pathlib import Path

import pytest

import disposal
from disposal.files.problems.templates import problem_text
from disposal.missions.presets import PRESETS
from disposal.search.problem import searched_strategies

ROOT = Path(__file__).parents[2]
CRAFT = "[spacecraft]\nmass_kg = 700\narea_m2 = 10\nchemical = { isp_s = 220 }\n"


@pytest.fixture
def problem(tmp_path):
    def write(text):
        (tmp_path / "problem.toml").write_text(text, encoding="utf-8")
        return tmp_path / "problem.toml"

    (tmp_path / "orbits.csv").write_text(
        "name,norad,epoch,a_km,e,i_deg,raan_deg\n"
        "A,1,2029-06-01,29600,0,56,10\nA,1,2029-01-01,29600,0,56,14\n"
        "B,2,2029-06-01,26560,0,55,0\nC,3,2029-06-01,29601,0,56,130\n"
    )
    return write


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_has_its_commented_file(name):
    path = ROOT / f"problems/{name}.toml"
    assert path.read_text(encoding="utf-8") == problem_text(name, None, path.parent)
    assert vars(disposal.read_problem(path)) == vars(disposal.read_problem(name))


@pytest.mark.parametrize("name", ["all-strategies", "gto", "igso", "leo", "molniya", "paper-deorbit"])
def test_the_other_problem_files_give_designs(name):
    scenario = disposal.read_problem(ROOT / f"problems/{name}.toml")
    searched_strategies(scenario)
    problem = disposal.DisposalProblem(
        scenario, "reentry" if scenario.spacecraft.chemical else "low_thrust", robust=False
    )
    assert (problem.evaluate(problem.sample(12))[1] <= 0).all(axis=1).any()


def test_a_preset_can_be_changed(problem):
    scenario = disposal.read_problem(
        problem('[orbit]\npreset = "Galileo"\nraan_deg = 60\n[spacecraft]\nsail = { max_area_mass_m2_kg = 3 }')
    )
    assert (scenario.orbit.raan_deg, scenario.spacecraft.mass_kg, scenario.spacecraft.chemical) == (60, 700, None)


def test_a_satellites_newest_elements_are_taken_and_carried_to_the_date(problem):
    chosen = '[orbit]\nfile = "orbits.csv"\nnorad = 1\n'
    assert disposal.read_problem(problem(chosen + CRAFT)).orbit.raan_deg == 10
    with pytest.warns(disposal.InputWarning, match="2.0 years older"):
        later = disposal.read_problem(problem(chosen + "epoch = 2031-06-01\n" + CRAFT)).orbit
    assert later.raan_deg == pytest.approx(370 - 2 * 9.8, abs=1)


@pytest.mark.parametrize("choice", ['constellation = "galileo"', "norad = [1, 3]"])
def test_a_fleet_is_selected(problem, choice):
    path = problem(f'[orbit]\nfile = "orbits.csv"\n{choice}\n{CRAFT}')
    assert [scenario.norad for scenario in disposal.read_fleet(path)] == [1, 3]
    with pytest.raises(disposal.InputError, match="selects a fleet"):
        disposal.read_problem(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[orbit]\npreset = "galileo"\na_km = 3000', "orbit.a_km: 3000 is inside the Earth"),
        ('[orbit]\npreset = "galileo"\ne = 1', "orbit.e: should be less than 1"),
        ('[orbit]\npreset = "galileo"\ni_deg = nan', "orbit.i_deg: .*finite"),
        ('[orbit]\npreset = "galilio"', "did you mean 'galileo'"),
        ('[orbit]\npreset = "gps"\n[search]\nhorizon_year = 5', "search.horizon_year: .*did you mean 'horizon_years'"),
        ('[orbit]\npreset = "gps"\n[search]\nhorizon_years = 1e6', "search.horizon_years: .*equal to 500"),
        ('[orbit]\npreset = "gps"\n[spacecraft]\nchemical = { isp = 3 }', "spacecraft.chemical.isp: unknown key"),
        ('[orbit]\npreset = "gps"\n[search]\nstrategies = ["sail"]', "sail needs spacecraft.sail"),
        ('[orbit]\npreset = "gps"\n[search]\nrules = ["naza"]', "search.rules.*did you mean 'nasa'"),
        ('[orbit]\npreset = "gps"\n[serch]', "did you mean 'search'"),
        ('mass_kg = 3\n[orbit]\npreset = "gps"', r"belongs under \[spacecraft\]"),
        ('[orbit]\nfile = "orbits.csv"\nnorad = 9\n' + CRAFT, "orbit.norad: 9 is not among the 4 objects"),
        ('[orbit]\nfile = "orbits.csv"\n' + CRAFT, "orbit.norad: is needed"),
        ('[orbit]\nfile = "none.tle"\nnorad = 1\n' + CRAFT, "orbit.file: .*none.tle: no such file"),
        ('[orbit]\nfile = "orbits.csv"\nnorad = 1', "spacecraft.mass_kg: is required"),
        ("[orbit", "not valid TOML"),
    ],
)
def test_a_slip_is_named(problem, text, message):
    with pytest.raises(disposal.InputError, match=message):
        searched_strategies(disposal.read_problem(problem(text)))

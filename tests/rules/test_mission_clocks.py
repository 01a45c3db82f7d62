"""Where each rule starts its clock, what it counts, and how it judges reliability."""

import numpy as np
import pandas as pd
import pytest

import disposal
from disposal.orbits.constants import EARTH_RADIUS

INJECTION = disposal.Orbit(name="3U", epoch="2028-06-01", a_km=6898.137, e=0, i_deg=97.6, raan_deg=0)
CUBESAT = disposal.Spacecraft(mass_kg=4, area_m2=0.035, casualty_area_m2=0)
NO_ERRORS = disposal.Dispersion(area=0, solar_activity=0, draws=48)
STEADY_SUN = disposal.Forces(f107_sfu=130, ap=12)
NATIONAL = ["fcc", "esa", "france", "nasa"]
HIGH = disposal.Orbit(epoch="2030-01-01", a_km=EARTH_RADIUS + 1200, e=0, i_deg=87.9, raan_deg=0)


def verdict(verdicts, rule_set, topic):
    """The first verdict with a value on that topic."""
    if not isinstance(verdicts, pd.DataFrame):
        verdicts = pd.DataFrame([dict(own) for own in verdicts])
    return verdicts[(verdicts.rule_set == rule_set) & (verdicts.topic == topic) & verdicts.limit.notna()].iloc[0]


def steady(table, **settings):
    return disposal.check(table, NATIONAL, forces=STEADY_SUN, dispersion=NO_ERRORS, **settings)


@pytest.fixture(scope="module")
def cubesat():
    return disposal.Scenario(INJECTION, CUBESAT).table.drop(columns="can_manoeuvre")


def test_a_cubesat_meets_the_fcc_rule_once_its_mission_is_not_counted_against_it(cubesat):
    """The same verdicts come from a problem, from options, and from the result."""
    assert verdict(disposal.check(cubesat, "fcc"), "fcc", "lifetime").verdict == "failed"
    mission, search = disposal.Mission(years=3), disposal.Search(rules=NATIONAL)
    scenario = disposal.Scenario(INJECTION, CUBESAT, search, mission=mission)
    result = disposal.evaluate(scenario)
    ways = [
        disposal.check(scenario.table, NATIONAL),
        disposal.check(cubesat, NATIONAL, mission=mission),
        disposal.check(result),
    ]
    own = result.recommended.verdicts
    assert verdict(own, "fcc", "lifetime").verdict == "passed"
    assert verdict(own, "fcc", "lifetime").value == pytest.approx(4.2, abs=0.4)
    for table in ways:
        for name, topic in [*((name, "lifetime") for name in NATIONAL), ("nasa", "collision risk")]:
            assert verdict(table, name, topic).verdict == verdict(own, name, topic).verdict
            assert verdict(table, name, topic).value == pytest.approx(verdict(own, name, topic).value, rel=0.01)


@pytest.mark.parametrize("can_manoeuvre", [False, True])
def test_each_clock_starts_where_its_rule_says(cubesat, can_manoeuvre):
    whole = disposal.propagate(cubesat, 50, forces=STEADY_SUN).summary.reentry_years[0]
    found = steady(cubesat, mission=disposal.Mission(years=2), can_manoeuvre=can_manoeuvre)
    assert verdict(found, "fcc", "lifetime").value == pytest.approx(whole - 2, abs=0.1)
    for name in ("esa", "france"):
        assert verdict(found, name, "lifetime").value == pytest.approx(whole - 2 * can_manoeuvre, abs=0.1)
    assert verdict(found, "france", "lifetime").limit == 6


def test_each_rule_counts_collisions_over_its_own_span(cubesat):
    mission = disposal.Mission(years=2)
    whole, passive, dodging = (
        steady(cubesat),
        steady(cubesat, mission=mission),
        steady(cubesat, mission=mission, can_manoeuvre=True),
    )
    for name in ("nasa", "fcc", "esa"):
        life, without, with_engine = (verdict(own, name, "collision risk").likely for own in (whole, passive, dodging))
        assert without == pytest.approx(life, rel=0.03)
        assert with_engine == pytest.approx(life, rel=0.03) if name == "nasa" else with_engine < 0.8 * life


def test_the_lifetime_of_esa_is_the_median_over_a_solar_cycle(cubesat):
    lower = cubesat.assign(a_km=EARTH_RADIUS + 450)
    starts = pd.concat([lower.assign(epoch=pd.Timestamp(2028 + k, 6, 1)) for k in range(11)])
    lives = disposal.propagate(starts, 50).summary.reentry_years
    found = verdict(disposal.check(lower, "esa", dispersion=NO_ERRORS), "esa", "lifetime")
    assert lives[0] > 1.3 * lives.median()
    assert found.value == pytest.approx(lives.median(), rel=0.02)


@pytest.mark.parametrize(
    ("rule_set", "satellites", "limit"),
    [
        ("nasa", 600, 0.9),
        ("fcc", 600, 0.9),
        ("esa", 99, 0.9),
        ("esa", 100, 0.95),
        ("france", 9, 0.9),
        ("france", 30, 0.93),
        ("france", 600, 0.95),
    ],
)
def test_reliability_has_the_limit_of_each_standard(cubesat, rule_set, satellites, limit):
    rows = pd.concat([cubesat] * 3).assign(
        name=["enough", "short", "unknown"], a_km=EARTH_RADIUS + 250, reliability=[limit + 0.002, limit - 0.002, np.nan]
    )
    found = disposal.check(rows, rule_set, satellites=satellites, dispersion=NO_ERRORS)
    found = found[found.criterion.str.contains("eliability")]
    assert list(found.verdict) == ["passed", "failed", "not assessed"]
    assert list(found.to_declare) == [False, False, True]
    assert found.limit.iloc[0] == limit


def slow_descent(wait_years=0.0, **hardware):
    engine = disposal.Electric(isp_s=1500, max_thrust_n=0.0005)
    craft = disposal.Spacecraft(mass_kg=150, area_m2=3, electric=engine, casualty_area_m2=0, **hardware)
    search = disposal.Search(rules=["fcc"])
    scenario = disposal.Scenario(HIGH, craft, search, STEADY_SUN, NO_ERRORS.replace(draws=8))
    design = disposal.ChosenDesign(name="down", perigee_alt_km=400, variables={"wait_years": wait_years})
    return disposal.evaluate(scenario, design).recommended


def test_a_slow_descent_passes_only_on_an_engine_that_is_shown_to_last():
    unknown, sound, frail = (
        slow_descent(**keys)
        for keys in (
            {},
            {"reliability": 0.99, "failures_per_year": 0.005},
            {"reliability": 0.99, "failures_per_year": 0.05},
        )
    )
    years = unknown.context["active_years"]
    assert unknown.reentry_years > 5
    assert verdict(unknown.verdicts, "fcc", "lifetime").value == pytest.approx(unknown.reentry_years - years, rel=0.2)
    assert [own.compliance for own in (unknown, sound, frail)] == ["open", "complies", "fails"]
    for design, rate in ((sound, 0.005), (frail, 0.05)):
        expected = 0.99 * np.exp(-rate * years)
        assert verdict(design.verdicts, "fcc", "reliability").value == pytest.approx(expected)
        assert design.value("disposal_reliability") == pytest.approx(expected)


def test_a_wait_counts_against_the_five_years():
    assert verdict(slow_descent(wait_years=6).verdicts, "fcc", "lifetime").verdict == "failed"


def test_a_tank_that_may_run_dry_lowers_the_reliability():
    geo = disposal.read_problem("geo")
    craft = geo.spacecraft.replace(reliability=0.99, propellant_kg=8.0, gauging_error_kg=1.0)
    search = disposal.Search(rules=["nasa"], horizon_years=10, min_success=0)
    scenario = disposal.Scenario(geo.orbit, craft, search, dispersion=disposal.Dispersion(draws=16))
    design = disposal.evaluate(scenario, disposal.ChosenDesign(name="up", perigee_alt_km=36_100)).recommended
    found = verdict(design.verdicts, "nasa", "reliability")
    assert found.verdict == "failed"
    assert found.value == pytest.approx(0.99 * (1 - design.value("dry_probability")), abs=0.07)
    assert design.value("disposal_reliability") == pytest.approx(found.value)

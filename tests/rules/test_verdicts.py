import re

import numpy as np
import pytest

import disposal
from disposal.orbits.constants import EARTH_RADIUS, GEO_RADIUS
from disposal.orbits.elements import true_from_mean

STILL = disposal.Forces(model="paper", drag=False, shadow=False)


def orbit(a_km, e, i_deg, **more):
    return disposal.Orbit(
        **{"epoch": "2030-01-01", "raan_deg": 0, "cr_area_mass_m2_kg": 0.02} | more, a_km=a_km, e=e, i_deg=i_deg
    )


def row(table, text):
    (found,) = table[table.criterion.str.contains(text, regex=False)].itertuples()
    return found


@pytest.mark.parametrize(("height", "verdict"), [(256, "passed"), (254, "failed"), (-300, "failed")])
def test_the_iadc_formula(height, verdict):
    found = row(disposal.check(orbit((GEO_RADIUS + height) / 0.9999, 1e-4, 0), "iadc"), "perigee above GEO")
    assert (found.verdict, found.value, found.limit, found.margin) == (
        verdict,
        pytest.approx(height),
        255,
        pytest.approx(height - 255),
    )


def test_an_inclined_orbit_can_meet_the_formula_and_still_come_back():
    table = disposal.check(orbit(GEO_RADIUS + 400, 0.002, 45, raan_deg=90, argp_deg=45), "iadc")
    assert row(table, "perigee above GEO").verdict == "passed"
    assert row(table, "Clear of the GEO zone").verdict == "failed"


def test_time_in_a_zone_is_the_share_of_each_revolution_inside():
    a, e = 24000, 0.3
    radius = a * (1 - e * e) / (1 + e * np.cos(true_from_mean(np.linspace(0, 2 * np.pi, 100_000), e)))
    inside = np.mean(np.abs(radius - EARTH_RADIUS - 20182) < 300)
    found = row(disposal.check(orbit(a, e, 40, cr_area_mass_m2_kg=0), "nasa", forces=STILL), "time in the GPS band")
    assert found.value == pytest.approx(200 * inside, rel=0.01)
    assert "200.0 years" in found.note


def test_clearance_is_from_each_constellation():
    table = disposal.check(orbit(29660.318, 0, 56, cr_area_mass_m2_kg=0), "navigation", forces=STILL)
    assert table.margin.round().tolist() == [3000, 4052, -40, 1654]
    assert table.verdict.tolist() == ["passed", "passed", "failed", "passed"]


@pytest.mark.parametrize(
    ("altitude", "expected"), [(400, ["passed", "passed"]), (570, ["failed", "passed"]), (760, ["failed", "failed"])]
)
def test_the_five_and_twenty_five_year_rules(altitude, expected):
    table = disposal.check(
        orbit(EARTH_RADIUS + altitude, 0.001, 98), ["five_year", "twenty_five_year"], fidelity="fast"
    )
    assert table[table.criterion.str.startswith("Lifetime")].verdict.tolist() == expected


def test_what_a_trajectory_cannot_show_is_not_passed_and_no_unverified_clause_is_printed():
    table = disposal.check(
        [orbit(33000, 0.1, 56, epoch="2030-06-01", raan_deg=260, argp_deg=10), orbit(42500, 0, 0), orbit(6800, 0, 50)]
    )
    unknowable = table.criterion.str.contains("Passivation|casualty|reliability|1 cm")
    assert set(table.verdict[unknowable]) == {"not assessed"}
    assert row(table, "long-term re-entry: lifetime").value == pytest.approx(65, abs=1.5)
    assert all(rules == "nasa" for rules, text in zip(table.rule_set, table.criterion) if re.search(r"\d\.\d", text))


def test_an_orbit_that_cannot_be_followed_passes_nothing():
    with pytest.warns(disposal.ModelWarning, match="apogee"):
        table = disposal.check(orbit(250_000, 0.3, 20, argp_deg=0), "iadc", fidelity="fast")
    assert set(table.verdict) == {"not assessed"}
    assert table.note.str.contains("reaches the Moon").all()


def test_a_verdict_beyond_the_reach_of_averaging_says_so():
    with pytest.warns(disposal.ModelWarning, match="apogee"):
        table = disposal.check(orbit(110_000, 0.01, 5, argp_deg=0), "iadc", fidelity="fast")
    assert table.note.str.contains("confirm this at full").all()

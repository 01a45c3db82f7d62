"""Reference values come from an independent prototype of Crowther's test case: 500 kg, 1000 km, 1 g, 5 planes of 8."""

import numpy as np
import pytest
from scipy.optimize import brentq

from disposal import Breakup, InputError, ModelWarning, Orbit, Threat, Walker, follow_cloud, survivability
from disposal.breakup.constellations import torus
from disposal.breakup.constellations.band import decay_times
from disposal.breakup.models.crowther import diameter_m
from disposal.dynamics.forces.atmosphere import ALTITUDES, still_air
from disposal.orbits.constants import DAY, EARTH_RADIUS, YEAR

CASE = Walker(altitude_km=1000, i_deg=90, planes=5, satellites=40, node_spread_deg=180)


@pytest.mark.parametrize(
    ("kind", "lethal", "critical", "band"),
    [("collision", 5062.1, 0.00316, 1.144e-4), ("explosion", 240.2, 0.000150, 5.43e-6)],
)
def test_the_papers_case(kind, lethal, critical, band):
    found = survivability(CASE, Threat(kind=kind, mass_classes=1))
    assert found.window_deg == 9
    assert found.lethal_fragments == pytest.approx(lethal, rel=0.001)
    assert found.first_encounter_min == pytest.approx(29.25, rel=0.005)
    assert found.critical_per_km2 == pytest.approx(critical, rel=0.005)
    assert found.band_per_km2_orbit == pytest.approx(band, rel=0.01)
    limbs = found.short_term
    volume = np.interp(found.first_encounter_min, limbs.minutes, limbs.leading_volume_km3 + limbs.trailing_volume_km3)
    assert volume == pytest.approx(3.504e9, rel=0.005)
    assert limbs.hits_per_km2.isna().equals(limbs.minutes < found.first_encounter_min)


@pytest.mark.parametrize("side", [torus.LEADING, torus.TRAILING])
@pytest.mark.parametrize(("kick", "tolerance"), [(0.0884, 0.01), (0.18, 0.12)])
def test_limbs_follow_keplers_equation(side, kick, tolerance):
    e = (1 + side * kick) ** 2 - 1  # negative from an apogee
    for phase in np.linspace(0.3, 12, 40):
        anomaly = brentq(lambda x, m: x - e * np.sin(x) - m, -5, 40, (phase * (1 - e) ** 1.5,))
        true = anomaly + 2 * np.arctan2(e * np.sin(anomaly), 1 + np.sqrt(1 - e * e) - e * np.cos(anomaly))
        assert torus.limb_growth(phase, kick, side) == pytest.approx(side * (phase - true), abs=tolerance)


def test_decay_agrees_with_king_hele():
    air = still_air(1.454e-13 * np.exp((600 - ALTITUDES) / 71.835))
    perigee = EARTH_RADIUS + 600
    apogee = perigee * 1.02 / 0.98
    time = decay_times(air, (100.0, 10.0), np.array([perigee]), apogee, 1.0, 0.1317, apogee - 100, 100 * YEAR)
    assert time[0] / DAY == pytest.approx(1733, rel=0.01)


@pytest.mark.parametrize("kind", ["collision", "explosion"])
@pytest.mark.parametrize("classes", [1, 16, 200])
def test_the_partition_keeps_the_count_and_never_gains_mass(kind, classes):
    found = survivability(CASE, Threat(kind=kind, mass_classes=classes, years=1))
    table = found.macro_fragments
    assert table["count"].sum() == pytest.approx(found.lethal_fragments)
    assert table["count"] @ table.mass_g <= 500e3


@pytest.mark.parametrize(
    ("changes", "brute_force", "papers"),
    [
        ({}, 2.6e-2, 2.4e-3),
        ({"altitude_km": 5000, "i_deg": 45, "node_spread_deg": 360}, 2.9e-3, 1.1e-3),
        ({"altitude_km": 5000, "node_spread_deg": 360}, 9.1e-3, 7.9e-4),
    ],
)
def test_the_headline_is_that_of_an_independent_sum_over_fragments(changes, brute_force, papers):
    found = survivability(CASE.replace(**changes))
    assert found.hit_probability == pytest.approx(brute_force, rel=0.15)
    assert found.paper_hit_probability == pytest.approx(papers, rel=0.05)
    assert found.long_term.hit_probability.iloc[-1] == pytest.approx(found.long_term_probability)


@pytest.mark.parametrize(
    ("walker", "kind"),
    [
        (Walker(altitude_km=550, i_deg=53, planes=24, satellites=480), "collision"),  # drag clears the cloud
        (Walker.preset("gps"), "explosion"),  # the Sun and the Moon spread it
    ],
)
@pytest.mark.filterwarnings("ignore::disposal.ModelWarning")
def test_the_headline_is_that_of_the_propagated_cloud(walker, kind):
    event = Breakup(kind=kind, mass_kg=500, model="crowther", min_size_m=diameter_m(1.0), sample=400)
    start = Orbit(epoch="2030-01-01", a_km=walker.a_km, e=0, i_deg=walker.i_deg, raan_deg=0)
    parents = [start.replace(raan_deg=120 * k, mean_anomaly_deg=20 + 60 * k) for k in range(3)]
    clouds = [follow_cloud(event.replace(seed=k), own, constellations=[walker]) for k, own in enumerate(parents)]
    propagated = np.mean([cloud.summary.hit_probability[0] for cloud in clouds])
    assert survivability(walker, Threat(kind=kind)).hit_probability == pytest.approx(propagated, rel=0.3)


def test_without_air_the_papers_chance_is_that_of_a_steady_band():
    walker = CASE.replace(altitude_km=10_000, area_m2=10)
    found = survivability(walker, Threat(shield_g=100, years=7))
    revolutions = 7 * YEAR / (2 * np.pi * np.sqrt(walker.a_km**3 / 398600.4418))
    expected = 1 - np.exp(-39 * 10e-6 * found.band_per_km2_orbit * revolutions)
    assert found.paper_hit_probability == pytest.approx(expected, rel=1e-3)
    assert found.long_term.paper_hit_probability.iloc[-1] == pytest.approx(expected)
    assert found.macro_fragments.decay_years.isna().all()


def test_low_energy_fragments_decay_first():
    table = survivability(CASE.replace(altitude_km=500), Threat(years=1000)).macro_fragments
    years = table.pivot(index="mass_g", columns="energy", values="decay_years")
    assert (years.lower < years.higher).all()


@pytest.mark.parametrize(
    "changes",
    [
        {"i_deg": 0},
        {"i_deg": 180},
        {"planes": 1, "satellites": 1},
        {"planes": 200, "satellites": 100_000},
        {"altitude_km": 121},
    ],
)
@pytest.mark.parametrize("years", [0, 5])
def test_edge_cases_stay_finite(changes, years):
    found = survivability(CASE.replace(**changes), Threat(years=years))
    assert 0 < found.critical_per_km2 < np.inf
    assert 0 <= found.hit_probability < 1
    assert (found.short_term.filter(like="volume") >= 0).all(axis=None)
    assert np.isfinite(found.long_term).all(axis=None)


def test_kicks_too_fast_for_the_model():
    with pytest.warns(ModelWarning, match="only rough"):
        survivability("geo")
    with pytest.raises(InputError, match="shield_g"):
        survivability("geo", Threat(shield_g=0.01))

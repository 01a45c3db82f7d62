from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ncx2

import disposal
from disposal.dynamics.integrators.transition import Coast
from disposal.orbits.constants import MU_EARTH
from disposal.risk.conjunctions.curvature import curved_probability
from disposal.risk.conjunctions.foster import foster_probability
from disposal.risk.conjunctions.tracking import inertial_covariance, state_of

SPEED = np.sqrt(MU_EARTH / 7000)


def in_plane(x, y, sigma_x, sigma_y, radius):
    return foster_probability(np.array([x, y, 0.0]), np.eye(3)[2], np.diag([sigma_x, sigma_y, 1.0]) ** 2, radius)


def circling(radius_km=7000.0, tilt=0.0, sigmas=(50, 50, 50, 0.01, 0.01, 0.01)):
    return disposal.TrackedObject(
        epoch="2060-01-01",
        position_km=(radius_km, 0, 0),
        velocity_km_s=np.sqrt(MU_EARTH / radius_km) * np.array([0, np.cos(tilt), np.sin(tilt)]),
        covariance_rtn=np.diag(np.square(sigmas)),
    )


@pytest.mark.parametrize(
    ("case", "expected"),
    [((0, 0, 100, 100, 10), 4.987521e-3), ((200, 0, 100, 100, 10), 6.783653e-4), ((100, 50, 200, 50, 20), 1.069242e-2)],
)
def test_reference_quadratures(case, expected):
    assert in_plane(*case) == pytest.approx(expected, rel=1e-6)


@given(st.floats(-2.5, 4), st.floats(0, 12), st.floats(0, 7))
def test_a_round_covariance_gives_the_non_central_chi_square(log_sigma, sigmas_out, angle):
    sigma = 10**log_sigma
    miss = abs(1 + (sigmas_out - 3) * sigma)
    found = in_plane(miss * np.cos(angle), miss * np.sin(angle), sigma, sigma, 1.0)
    assert found == pytest.approx(ncx2.cdf(sigma**-2, 2, (miss / sigma) ** 2), rel=1e-6, abs=0)


def test_published_encounter_planes(shared):
    for row in pd.read_csv(shared / "data/conjunction/encounter_plane.csv").itertuples():
        found = in_plane(row.xm_m, row.ym_m, row.sigma_x_m, row.sigma_y_m, row.hbr_m)
        assert found == pytest.approx(row.expected_pc_2d, rel=1e-3, abs=0), row.case


def test_the_curved_probability_is_near_the_published_monte_carlo(shared):
    folder = shared / "data/conjunction"
    cases = pd.read_csv(folder / "expected.csv").query("case.str.startswith('cara_real')")
    for row in cases.itertuples():
        found = disposal.read_conjunction(folder / row.case)
        if found.relative_speed_m_s > 100:
            curved = curved_probability(found.first, found.second, found.radius_m / 1e3)
            assert curved == pytest.approx(row.published_pc_monte_carlo, rel=0.1), row.case


@pytest.mark.parametrize("tilt", [np.pi / 2, np.pi])
def test_a_direct_hit_has_the_closed_form(tilt):
    found = disposal.Conjunction(first=circling(), second=circling(tilt=tilt), radius_m=10)
    assert found.collision_probability == pytest.approx(-np.expm1(-100 / (4 * 50**2)))
    assert found.warnings == ()


@pytest.mark.parametrize(("radius_km", "expected"), [(7000.001, 1.0), (7000.1, 0.0)])
def test_no_uncertainty_gives_a_verdict_and_a_warning(radius_km, expected):
    first, second = circling(sigmas=[0] * 6), circling(radius_km, 1.0, [0] * 6)
    found = disposal.Conjunction(first=first, second=second, radius_m=10)
    assert found.collision_probability == pytest.approx(expected)
    assert "not positive definite" in found.warnings[0]


def test_a_slow_encounter_is_flagged():
    found = disposal.Conjunction(first=circling(), second=circling(tilt=1e-5), radius_m=10)
    assert "short-encounter" in found.warnings[0]


def test_a_carried_covariance_matches_a_cloud_of_states():
    body = circling(tilt=1.0, sigmas=(10, 80, 30, 0.02, 0.005, 0.01))
    later = body.at(body.epoch + timedelta(hours=3))
    # Twelve points with exactly the covariance stand in for a random cloud.
    offsets = np.sqrt(6) * np.linalg.cholesky(inertial_covariance(body)).T
    coast = Coast(60 * 365.25 * 86400)
    cloud = [coast.states(state_of(body) + d, np.array([10800.0]))[0] for d in np.vstack([offsets, -offsets])]
    spread = np.sqrt(inertial_covariance(later).diagonal())
    difference = np.cov(np.transpose(cloud), bias=True) - inertial_covariance(later)
    assert np.abs(difference / np.outer(spread, spread)).max() < 1e-3
    assert np.array(later.at(body.epoch).covariance_rtn) == pytest.approx(np.array(body.covariance_rtn), abs=1e-3)


def test_crossing_circles_meet_every_half_revolution():
    first, second, half = circling(), circling(tilt=1.0), np.pi * 7000 / SPEED
    start, end = first.epoch - timedelta(seconds=100), first.epoch + timedelta(seconds=3.5 * half)
    found = disposal.find_conjunctions(first, second, start, end, radius_m=5, j2=False)
    assert [(c.epoch - first.epoch).total_seconds() for c in found] == pytest.approx(half * np.arange(4), abs=1e-4)
    assert max(c.miss_distance_m for c in found) < 0.01
    assert disposal.find_conjunctions(first, second, start, start, radius_m=5) == []


def test_the_search_finds_what_a_fine_grid_does():
    first, second = circling(), circling(7004, 2.0)
    found = disposal.find_conjunctions(first, second, "2060-01-01T00:10", "2060-01-01T12:00", radius_m=5, within_km=100)
    times, coast = np.arange(600, 43200, 0.25), Coast(60 * 365.25 * 86400)
    apart = np.linalg.norm(
        (coast.states(state_of(first), times) - coast.states(state_of(second), times))[:, :3], axis=1
    )
    dips = 1 + np.flatnonzero((apart[1:-1] < apart[:-2]) & (apart[1:-1] < apart[2:]) & (apart[1:-1] < 100))
    assert 1 < len(dips) < 14
    assert [(c.epoch - first.epoch).total_seconds() for c in found] == pytest.approx(times[dips], abs=0.13)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: circling().at("2061-01-01"), "the limit is 60"),
        (lambda: circling().at("soon"), "epoch"),
        (lambda: circling().replace(position_km=(7e6, 0, 0)), "is it in km"),
        (lambda: circling().replace(covariance_rtn=np.eye(3)), "six rows"),
        (lambda: circling().replace(velocity_km_s=(0, 5, 0)).at("2060-01-02"), "meets the atmosphere"),
        (lambda: disposal.Conjunction(first=circling(), second=circling(), radius_m=1), "no encounter plane"),
        (lambda: disposal.find_conjunctions(circling(), circling(), "2060-01-02", "2060-01-01", radius_m=1), "end"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(disposal.InputError, match=message):
        attempt()

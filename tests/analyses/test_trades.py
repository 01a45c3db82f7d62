"""Section 6 of Rossi et al., against independent values for the reading that reproduces the paper."""

from dataclasses import replace
from datetime import timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import disposal
from disposal.strategies.sizing import Sizer

PAPER = disposal.read_problem(Path(__file__).parents[2] / "problems/paper-deorbit.toml")
SIZER = Sizer(PAPER)


@pytest.mark.parametrize(
    ("years", "arc_deg", "sail", "thrust_mn", "propellant_kg", "tolerance"),
    [
        (5, 90, 0, 15.78, 84.63, 0.02),
        (5, 15, 0, 46.24, 53.15, 0.02),
        (25, 90, 0, 3.156, 84.63, 0.02),
        (25, 15, 0, 9.248, 53.15, 0.02),
        (5, 90, 1, 14.5, 77.7, 0.06),
        (5, 15, 1, 41.8, 48.5, 0.06),
        (25, 90, 1, 1.88, 50.4, 0.05),
        (25, 15, 1, 4.87, 29.1, 0.05),
    ],
)
def test_two_arcs(years, arc_deg, sail, thrust_mn, propellant_kg, tolerance):
    found = SIZER.least(SIZER.two_arcs(np.array([years], float), np.array([arc_deg], float), sail))
    assert (1e3 * found.value[0], found.propellant_kg[0]) == pytest.approx((thrust_mn, propellant_kg), rel=tolerance)


@pytest.mark.parametrize(
    ("years", "modulated", "expected", "tolerance"),
    [(5, True, 11.06, 0.05), (25, True, 2.04, 0.05), (1, False, 73.2, 0.03), (5, False, 64.6, 0.03)],
)
def test_sails(years, modulated, expected, tolerance):
    assert SIZER.least(SIZER.sail(years, modulated)).value[0] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(("pumping", "expected"), [(True, [2.97, 5.17, 9.00]), (False, [7.26, 9.40, 9.62])])
def test_six_months_of_thrust_and_then_the_sail(pumping, expected):
    found = SIZER.least(SIZER.two_phases(np.array([0.1, 0.08, 0.03]), 0.5, np.array([6.0, 5.0, 5.0]), pumping))
    assert found.value == pytest.approx(expected, rel=0.03)
    assert found.propellant_kg == pytest.approx([53.6, 42.9, 16.1], abs=0.1)


@pytest.mark.parametrize(
    ("ratio", "reflectivity", "side_m"), [(3.83, 1, 61.89), (3.83, 1.8, 46.13), (5.6, 1, 74.83), (5.6, 1.8, 55.78)]
)
def test_the_sides_of_the_sails(ratio, reflectivity, side_m):
    craft = PAPER.spacecraft.replace(sail={"max_area_mass_m2_kg": 12, "reflectivity": reflectivity})
    assert np.sqrt(craft.sail_area_m2(ratio)) == pytest.approx(side_m, rel=1e-3)


def test_steering_nears_pontryagins_extremal_and_never_beats_an_impulse():
    assert 59.1 * 0.995 < SIZER.steered_propellant(5, 0.0158).propellant_kg[0] < 62
    assert 48.3 < SIZER.steered_propellant(5, 0.3).propellant_kg[0] < 49
    assert SIZER.least(SIZER.steered(5)).value[0] == pytest.approx(0.01288, rel=0.02)


def test_the_optimiser_finds_that_steering_too():
    craft = PAPER.spacecraft.replace(electric={"isp_s": 3000, "max_thrust_n": 0.0158}, sail=None)
    limits = PAPER.search.replace(strategies=["low_thrust.steered"], max_reentry_years=5, min_success=0, effort=0.4)
    assert 48.3 < disposal.optimise(replace(PAPER, spacecraft=craft, search=limits)).front.propellant_kg.min() <= 62


def test_an_impossible_request_gives_the_values_that_would_do(tmp_path):
    weak = PAPER.spacecraft.replace(electric={"isp_s": 3000, "max_thrust_n": 0.005}, sail={"max_area_mass_m2_kg": 1})
    trades = disposal.deorbit(replace(PAPER, spacecraft=weak), 5, arcs_deg=[90], grid_deg=90)
    assert not trades.feasible
    assert "0.013 N would do" in trades.shortfalls[0]
    assert "11.2 m²/kg would do" in trades.shortfalls[1]
    disposal.save(trades, tmp_path)
    assert {path.stem for path in tmp_path.glob("*.png")} == {"thrust", "sail", "combined", "two_phase"}
    assert disposal.read_result(tmp_path).studies["sail"].sail_m2_kg.equals(trades.studies["sail"].sail_m2_kg)


def test_an_eccentric_orbit_needs_more_than_its_impulse():
    eccentric = replace(PAPER, orbit=PAPER.orbit.replace(e=0.5, argp_deg=100))
    impulse_m_s = 1e3 * np.sqrt(2 * 398600.4418 / 44400) * (np.sqrt(14800 / 59200) - np.sqrt(6578.137 / 50978.137))
    sizer = Sizer(eccentric)
    found = sizer.least(sizer.two_arcs(np.array([5.0, 5.0]), np.array([15.0, 90.0]))).delta_v_m_s
    assert impulse_m_s < found[0] < found[1] < 2 * impulse_m_s


def test_the_medians_over_node_sun_and_apse_line():
    found = []
    for node, sun, apse in product(range(0, 360, 60), range(0, 180, 45), range(0, 180, 45)):
        epoch = PAPER.orbit.epoch + timedelta(days=365.25 * sun / 360)
        sizer = Sizer(replace(PAPER, orbit=PAPER.orbit.replace(raan_deg=node, epoch=epoch, argp_deg=apse)))
        helped = sizer.least(sizer.two_arcs(np.array([25.0, 25.0]), np.array([90.0, 15.0]), 1.0))
        sails = sizer.least(sizer.two_phases(np.array([0.1, 0.08, 0.03]), 0.5, np.array([6.0, 5.0, 5.0]), True))
        found.append([*(1e3 * helped.value), *helped.propellant_kg, *sails.value])
    assert np.median(found, axis=0) == pytest.approx([1.69, 4.59, 45.2, 27.6, 3.8, 5.9, 8.6], rel=0.05)

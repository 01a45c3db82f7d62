import numpy as np
import pytest

from disposal.risk.conjunctions.foster import foster_probability
from disposal.risk.conjunctions.manoeuvres import avoidance, forced_manoeuvres

CROSS_SECTION_KM2 = np.pi * 0.01**2


def test_rates_match_the_exact_integral():
    """σ = 100 m, R = 10 m and a threshold of 1e-4, by quadrature."""
    manoeuvres, avoided = avoidance(np.ones(1), np.array([0.01]), 1e-4)
    assert manoeuvres * CROSS_SECTION_KM2 == pytest.approx(0.2463, rel=2e-3)
    assert 1 - avoided == pytest.approx(0.02005, rel=1e-2)
    assert 1 - avoided / manoeuvres == pytest.approx(0.99875, abs=1e-5)
    assert forced_manoeuvres(CROSS_SECTION_KM2, 10, 100, 1e-4) == pytest.approx(0.2463, rel=1e-2)


@pytest.mark.parametrize("threshold", [1e-7, 1e-5, 1e-4])
def test_rates_match_the_closed_form(threshold):
    manoeuvres, avoided = avoidance(np.ones(1), np.array([(3.2 / 100) ** 2]), threshold)
    assert manoeuvres == pytest.approx(forced_manoeuvres(1.0, threshold=threshold), rel=2e-3)
    assert 1 - avoided == pytest.approx(threshold / (3.2**2 / 2e4), rel=1e-2)


def test_an_elongated_covariance_matches_counted_passes():
    misses = np.stack(np.meshgrid(np.arange(1.5, 150, 3), np.arange(15, 1500, 30), [0.0]), axis=-1).reshape(-1, 3)
    covariance, velocity = np.diag([30.0**2, 300.0**2, 1.0]), np.array([0, 0, 1.0])
    chances = np.array([foster_probability(miss, velocity, covariance, 3.0) for miss in misses])
    manoeuvres, avoided = avoidance(np.array([9 * np.pi / (4 * 3 * 30)]), np.array([9 / (30 * 300)]), 1e-5)
    assert manoeuvres == pytest.approx((chances >= 1e-5).sum(), rel=0.01)
    assert avoided == pytest.approx(chances[chances >= 1e-5].sum(), rel=0.01)


def test_nobody_dodges_when_the_threshold_is_out_of_reach():
    assert forced_manoeuvres(1.0, sigma_m=1000) == 0
    assert not np.any(avoidance(np.ones(1), np.array([1e-5]), 1e-4))

import numpy as np
import pytest

from disposal import Breakup, Orbit, follow_cloud
from disposal.breakup.consequence import SPAN_YEARS, hit_probability
from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.orbit import as_table, elements_of


def orbits(a, e=0.001, i_deg=56.0):
    return np.column_stack(np.broadcast_arrays(np.atleast_1d(a), e, np.radians(i_deg), 0.0, 0.0, 0.0))


@pytest.mark.parametrize(
    ("a_km", "e", "i_deg"), [(30100, 0.001, 56), (27300, 0.005, 55), (24000, 0.25, 56), (42464, 0, 0), (43164, 0, 0)]
)
def test_it_is_within_a_factor_of_two_of_the_propagated_cloud(a_km, e, i_deg):
    parent = Orbit(epoch="2030-01-01", a_km=a_km, e=e, i_deg=i_deg, raan_deg=240, mean_anomaly_deg=100)
    cloud = follow_cloud(Breakup(kind="explosion", mass_kg=1000, sample=600), parent, years=SPAN_YEARS)
    propagated = 1 - np.prod(1 - cloud.summary.hit_probability)
    assert 0.5 < hit_probability(elements_of(as_table(parent)), 1000.0)[0] / propagated < 2


@pytest.mark.parametrize(("start_km", "i_deg"), [(29800, 56), (42300, 0)])
def test_it_falls_smoothly_as_a_graveyard_rises(start_km, i_deg):
    steps = np.diff(np.log(hit_probability(orbits(start_km + np.arange(0, 2000, 10.0), i_deg=i_deg), 700.0)))
    assert (steps < 0).all()
    assert np.abs(np.diff(steps)).max() < 0.005


def test_any_orbit_gives_a_probability():
    rng = np.random.default_rng(1)
    perigee, apogee = np.sort(EARTH_RADIUS + 10 ** rng.uniform(-1, 5.5, (2, 500)), axis=0)
    elements = orbits((perigee + apogee) / 2, (apogee - perigee) / (apogee + perigee), rng.choice([0, 56, 180], 500))
    elements[:3, :2] = [[np.nan, 0], [30000, 1.5], [-1, 0]]
    found = hit_probability(elements, rng.uniform(1, 5000, 500))
    assert ((found >= 0) & (found < 1)).all()
    assert not found[:3].any()


def test_a_small_satellite_makes_fewer_fragments_and_no_time_gives_no_hits():
    small, large = hit_probability(orbits([30100, 30100]), np.array([1.0, 1000.0]))
    assert 0 < small < 0.8 * large
    assert hit_probability(orbits(30100), 1000.0, years=0) == 0

"""astropy's quantities and poliastro's orbits, which the whole API promises to take."""

import pytest
from astropy import units as u

import disposal

GALILEO = disposal.Orbit(epoch="2030-01-01", a_km=29600, e=0.001, i_deg=56, raan_deg=240)
CROSSER = GALILEO.replace(e=0.2, i_deg=20)
EVENT = disposal.Breakup(kind="explosion", mass_kg=700, min_size_m=0.2)


def test_a_cloud():
    cloud = disposal.follow_cloud(EVENT, disposal.to_poliastro(GALILEO), years=36.525 * u.day, shell_km=2000 * u.m)
    assert (cloud.years, cloud.settings["shell_km"]) == pytest.approx((0.1, 2))
    assert cloud.parent.a_km == pytest.approx(29600, abs=0.05)


def test_impacts():
    found = disposal.impacts(CROSSER, disposal.to_poliastro(GALILEO), shell_km=5000 * u.m)
    assert found.approaches.u[0] == pytest.approx(disposal.impacts(CROSSER, GALILEO).approaches.u[0], rel=1e-4)
    assert found.shell_km == 5


def test_uncatalogued_objects():
    assert disposal.catalogue_completeness(500_000 * u.m).detection_limit_m[0] == 0.089
    assert 0.25 <= disposal.uncatalogued(GALILEO, count=50, min_size_m=50 * u.cm).radius_m.min() < 0.3


def test_what_is_no_orbit_is_named():
    with pytest.raises(disposal.InputError, match="parent: expected"):
        disposal.follow_cloud(EVENT, "galileo")
    with pytest.raises(disposal.InputError, match="target: expected"):
        disposal.impacts(CROSSER, 420)

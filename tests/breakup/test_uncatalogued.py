import numpy as np
import pandas as pd
import pytest
from scipy import stats

import disposal
from disposal import InputError, Orbit, catalogue_completeness, uncatalogued


@pytest.fixture(scope="module")
def catalogue():
    """A geostationary family and one of transfer orbits."""
    rng = np.random.default_rng(1)
    geo = {"a_km": rng.normal(42164, 100, 600), "e": rng.uniform(0, 0.005, 600), "i_deg": rng.uniform(0, 15, 600)}
    transfer = {"a_km": rng.normal(24600, 100, 400), "e": 0.72, "i_deg": rng.normal(25, 2, 400)}
    return pd.concat([pd.DataFrame(geo), pd.DataFrame(transfer)]).assign(epoch=pd.Timestamp("2030"), raan_deg=0.0)


def test_the_limit_is_continuous_and_the_factor_is_henizes():
    for corner in (620, 1300, 3800):
        below, above = catalogue_completeness([corner, corner + 1e-6]).detection_limit_m
        assert above == pytest.approx(below, rel=0.015)
    table = catalogue_completeness([0, 35786])
    assert table.detection_limit_m.tolist() == [0.089, 1.0]
    assert table.factor.to_numpy() == pytest.approx([2.923, 1.030], abs=0.001)


def test_the_default_makes_up_the_factor(catalogue):
    assert len(uncatalogued(catalogue)) == 30
    assert len(uncatalogued(catalogue.assign(weight=3.0))) == 90


def test_synthetic_objects_follow_the_catalogue(catalogue):
    made = uncatalogued(catalogue, count=3000)
    for column in ("a_km", "i_deg"):
        assert stats.ks_2samp(made[column], catalogue[column]).statistic < 0.03
    assert ((made.a_km > 40000) == (made.e < 0.01)).all()
    assert made.a_km.nunique() > 2000
    assert (made.radius_m > 0.1).mean() == pytest.approx((0.2**-1.6 - 1) / (0.1**-1.6 - 1), abs=0.03)
    target = Orbit(epoch="2030-01-01", a_km=42164, e=0, i_deg=0, raan_deg=0)
    ratio = (
        disposal.debris_flux(target, made).flux_per_m2_year / disposal.debris_flux(target, catalogue).flux_per_m2_year
    )
    assert ratio[0] == pytest.approx(3, rel=0.15)


def test_small_inputs_and_refusals(catalogue):
    assert uncatalogued(catalogue[:1]).empty
    assert len(uncatalogued(catalogue[:1], count=3)) == 3
    with pytest.raises(InputError, match="count"):
        uncatalogued(catalogue, count=10**9)
    with pytest.raises(InputError, match="altitude_km"):
        catalogue_completeness(np.nan)

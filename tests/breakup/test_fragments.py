"""Counts are those of the inter-agency comparison (Rossi et al. 2006) and of ESA's implementation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from disposal import Breakup, InputError, draw_fragments


def above(fragments, column, least):
    return fragments.table.weight[fragments.table[column] > least].sum()


def test_an_exploding_rocket_body_agrees_with_the_agencies():
    made = draw_fragments(Breakup(kind="explosion", mass_kg=1000, body="rocket", min_size_m=0.001))
    for size_m, count in ((0.001, 378_574), (0.01, 9509), (0.1, 239), (1, 6)):
        assert above(made, "size_m", size_m) == pytest.approx(count, abs=1 + made.removed)
    assert made.removed < 3
    assert above(made, "mass_kg", 0.001) == pytest.approx(2525, rel=0.07)  # NASA's, the highest of the three
    assert 5024 < above(made, "area_m2", 1e-4) < 6416
    assert 98_717 < above(made, "delta_v_m_s", 100) < 132_032


@pytest.mark.parametrize(
    ("fields", "count"),
    [
        ({"kind": "explosion", "mass_kg": 839, "body": "rocket"}, 724),
        ({"kind": "collision", "mass_kg": 950, "projectile_kg": 560, "impact_speed_km_s": 11.7}, 4064),
        ({"kind": "collision", "mass_kg": 560, "projectile_kg": 950, "impact_speed_km_s": 0.1}, 61),
        ({"kind": "collision", "mass_kg": 1000, "body": "rocket", "min_size_m": 0.001, "sample": 5000}, 2_416_802),
    ],
)
def test_counts(fields, count):
    made = draw_fragments(Breakup(**{"min_size_m": 0.05} | fields))
    assert made.count + made.removed == pytest.approx(count, abs=1.001)


def test_the_threshold_of_a_catastrophe():
    event = Breakup(kind="collision", mass_kg=2000, impact_speed_km_s=5)
    assert event.specific_energy_j_g == 62.5
    assert event.replace(mass_kg=3125).catastrophic
    assert not event.replace(mass_kg=3126).catastrophic


def ramp(t, t1, t2, y1, y2):
    return y1 + (y2 - y1) * np.clip((t - t1) / (t2 - t1), 0, 1)


def area_mass_cdf(body, size, chi):
    t, cdf = np.log10(size), stats.norm.cdf
    small = cdf(chi, ramp(t, -1.75, -1.25, -0.3, -1), 0.2 + 0.1333 * (t + 3.5))
    if body == "rocket":
        alpha = ramp(t, -1.4, 0, 1, 0.5)
        one, other = cdf(chi, ramp(t, -0.5, 0, -0.45, -0.9), 0.55), cdf(chi, -0.9, ramp(t, -1, 0.1, 0.28, 0.1))
    else:
        alpha = ramp(t, -1.95, 0.55, 0, 1)
        one = cdf(chi, ramp(t, -1.1, 0, -0.6, -0.95), ramp(t, -1.3, -0.3, 0.1, 0.3))
        other = cdf(chi, ramp(t, -0.7, -0.1, -1.2, -2), ramp(t, -0.5, -0.3, 0.5, 0.3))
    large = ramp(size, 0.08, 0.11, 0, 1)
    return large * (alpha * one + (1 - alpha) * other) + (1 - large) * small


@pytest.mark.parametrize("body", ["rocket", "spacecraft"])
@pytest.mark.parametrize("min_size_m", [0.01, 0.07, 0.3])
def test_area_to_mass_follows_the_mixture(body, min_size_m):
    event = Breakup(kind="collision", mass_kg=5e5, projectile_kg=5e5, body=body, min_size_m=min_size_m, sample=30_000)
    table = draw_fragments(event).table
    shares = area_mass_cdf(body, table.size_m, np.log10(table.area_m2 / table.mass_kg))
    assert stats.kstest(shares, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("kind", "slope", "offset"), [("explosion", 0.2, 1.85), ("collision", 0.9, 2.9)])
def test_kicks_are_log_normal_and_isotropic(kind, slope, offset):
    table = draw_fragments(Breakup(kind=kind, mass_kg=1000)).table
    residual = np.log10(table.delta_v_m_s) - slope * np.log10(table.area_m2 / table.mass_kg)
    assert stats.kstest(residual, stats.norm(offset, 0.4).cdf).pvalue > 0.001
    for part in ("radial_m_s", "along_m_s", "normal_m_s"):
        assert stats.kstest(table[part] / table.delta_v_m_s, stats.uniform(-1, 2).cdf).pvalue > 0.001


@given(
    st.sampled_from(["explosion", "collision"]),
    st.floats(0.5, 4),
    st.floats(-3, 2),
    st.sampled_from([None, 100, 700]),
    st.integers(0, 1000),
)
def test_fragments_never_outweigh_their_parents(kind, lg_mass, lg_projectile, sample, seed):
    event = Breakup(kind=kind, mass_kg=10**lg_mass, projectile_kg=10**lg_projectile, sample=sample, seed=seed)
    made = draw_fragments(event.replace(min_size_m=0.02))
    assert 0 < made.mass_kg <= event.mass_kg + event.projectile_kg * (kind == "collision")
    assert made.table.size_m.min() >= 0.02
    assert made.table.weight.min() > 0.999


def test_a_sample_stands_for_the_whole():
    event = Breakup(kind="explosion", mass_kg=5000, min_size_m=0.002)
    whole, sample = draw_fragments(event), draw_fragments(event.replace(sample=4000))
    assert len(sample.table) == 4000
    assert (sample.table.weight[sample.table.size_m > 0.1] == 1).all()
    assert above(sample, "size_m", 0.005) == pytest.approx(above(whole, "size_m", 0.005), rel=0.002)
    assert above(sample, "delta_v_m_s", 100) == pytest.approx(above(whole, "delta_v_m_s", 100), rel=0.1)


def test_the_seed_decides():
    event = Breakup(kind="explosion", mass_kg=700, min_size_m=0.1)
    assert draw_fragments(event).table.equals(draw_fragments(event).table)
    assert not draw_fragments(event).table.equals(draw_fragments(event.replace(seed=2)).table)


@pytest.mark.parametrize(("kind", "count"), [("collision", 5062), ("explosion", 240)])
def test_crowthers_laws(kind, count):
    made = draw_fragments(Breakup(kind=kind, mass_kg=500, model="crowther", min_size_m=45000 ** (-1 / 2.26)))
    lightest = made.table.iloc[-1]
    assert made.count + made.removed == count
    assert made.mass_kg <= 510
    assert lightest.delta_v_m_s == pytest.approx(650 * (1e3 * lightest.mass_kg) ** -0.159)
    assert 2.2 * lightest.area_m2 / lightest.mass_kg == pytest.approx(0.1317, rel=0.04)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"min_size_m": 1e-5}, r"min_size_m: .* (600,000,000|599,999,999) fragments.*--sample"),
        ({"min_size_m": 50}, "min_size_m: .* no fragment"),
        ({"mass_kg": float("nan")}, "mass_kg"),
        ({"kind": "collision", "projectile_kg": 0.001, "model": "crowther"}, "model"),
        ({"kind": "collision", "scale": 2}, "scale"),
    ],
)
def test_refusals(fields, message):
    with pytest.raises(InputError, match=message):
        draw_fragments(Breakup(**{"kind": "explosion", "mass_kg": 1000} | fields))

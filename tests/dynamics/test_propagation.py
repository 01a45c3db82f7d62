import multiprocessing
import re
import tracemalloc

import numba
import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.time import Time
from llvmlite.binding import get_host_cpu_features

import disposal
from disposal.dynamics.integrators.fixed_step import step_lanes

GALILEO = disposal.Orbit(epoch="2030-01-01", a_km=29900, e=0.001, i_deg=56, raan_deg=20, argp_deg=35)


def mixed(count):
    rng = np.random.default_rng(0)
    columns = {
        "a_km": rng.uniform(24000, 36000, count),
        "e": rng.uniform(0, 0.7, count),
        "i_deg": rng.uniform(0, 180, count),
    }
    epochs = pd.Timestamp("2030-01-01") + pd.to_timedelta(rng.uniform(0, 3000, count), "D")
    return pd.DataFrame(columns).assign(epoch=epochs, raan_deg=10.0, name=[f"orbit {k}" for k in range(count)])


@pytest.mark.parametrize("fidelity", ["fast", "precise"])
def test_an_orbit_does_not_depend_on_its_neighbours_or_the_threads(fidelity):
    orbits = mixed(70)
    low_or_resonant = [(6900, 0.001), (7300, 0.05), (24400, 0.728), (42164, 0.0), (26560, 0.01), (26560, 0.7)]
    orbits.loc[::3, ["a_km", "e"]] = 4 * low_or_resonant
    orbits.loc[:35, "epoch"] = pd.Timestamp("2030-01-01")
    with disposal.use_threads(1):
        together = disposal.propagate(orbits, 20, fidelity=fidelity).summary
    with disposal.use_threads(3):
        backwards = disposal.propagate(orbits[::-1], 20, fidelity=fidelity, every_years=None).summary
    pd.testing.assert_frame_equal(together, backwards[::-1].reset_index(drop=True), check_exact=True)


def test_the_history_has_the_rows_asked_for_and_ends_where_a_shorter_run_does():
    history = disposal.propagate(GALILEO, 2, every_years=0.25).history
    assert history.year.tolist() == [k / 4 for k in range(9)]
    shorter = disposal.propagate(GALILEO, 1.25, every_years=1.25).history
    assert history.iloc[5, 2:7].tolist() == pytest.approx(shorter.iloc[1, 2:7].tolist(), rel=1e-4)


@pytest.mark.parametrize("fidelity", ["fast", "precise", "full"])
@pytest.mark.parametrize("years", [0, 0.1])
def test_singular_orbits_and_far_dates_give_numbers(fidelity, years):
    changes = [
        {"a_km": 42164.17, "i_deg": 0},
        {"i_deg": 180},
        {"a_km": 42164.17, "i_deg": 180},
        {"i_deg": 63.43494882},
        {"epoch": "2100-01-01"},
    ]
    result = disposal.propagate(
        [GALILEO.replace(e=0, **c) for c in changes], years, fidelity=fidelity, every_years=0.05
    )
    assert np.isfinite(result.summary.iloc[:, 1:4]).all(axis=None)
    assert np.isfinite(result.history.iloc[:, 1:7]).all(axis=None)
    assert result.summary.e_max.max() < 1e-3


def test_memory_does_not_grow_with_the_span():
    orbits, peaks = mixed(64).assign(e=0.001, a_km=30000.0), []
    disposal.propagate(orbits, 200, fidelity="fast", every_years=None)
    for years in (2, 200):
        tracemalloc.start()
        disposal.propagate(orbits, years, fidelity="fast", every_years=None)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 64 * 4566 * 2  # two bytes for each step of each orbit


def test_the_hot_loop_is_made_of_packed_instructions():
    if not get_host_cpu_features().get("avx2"):
        pytest.skip("reads x86 assembly")
    loop = numba.njit(fastmath=True)(lambda *arguments: step_lanes(*arguments))
    loop(np.ones(4096), 32, np.ones(37), 1.0)
    arithmetic = re.findall(r"\bv(?:fn?m\w+?|mul|add|sub)([ps])d\b", loop.inspect_asm(loop.signatures[0]))
    assert arithmetic.count("p") > 10 * arithmetic.count("s")


def test_a_far_apogee_points_to_full():
    with pytest.warns(disposal.ModelWarning, match="--fidelity full"):
        disposal.propagate(GALILEO.replace(a_km=81000, e=0.8), 1)
    with pytest.warns(disposal.ModelWarning, match="far: reaches the Moon"):
        summary = disposal.propagate([GALILEO.replace(name="far", a_km=436000, e=0.5), GALILEO], 1).summary
    assert summary.e_max.isna().tolist() == [True, False]


@pytest.mark.parametrize(
    "options", [{"years": -1}, {"years": np.nan}, {"years": 1e4}, {"fidelity": "exact"}, {"every_years": 0}]
)
def test_bad_options_are_named(options):
    with pytest.raises(disposal.InputError, match=next(iter(options))):
        disposal.propagate(GALILEO, **{"years": 1} | options)


def test_quantities_times_and_poliastro_orbits_go_in_and_come_out():
    given = {
        "a_km": 2.99e7 * units.m,
        "i_deg": np.radians(56) * units.rad,
        "epoch": Time(2462502.5, 69.184 / 86400, format="jd", scale="tt"),
    }
    orbit = GALILEO.replace(**given)
    assert (orbit.a_km, orbit.i_deg, orbit.epoch) == (pytest.approx(29900), pytest.approx(56), GALILEO.epoch)
    osculating = disposal.to_poliastro(orbit)
    assert 0.05 < abs(osculating.a.to_value("km") - 29900) < 5
    ours, theirs = (disposal.propagate(start, 3652.5 * units.day).history for start in (orbit, osculating))
    assert theirs.iloc[-1, 1:7].tolist() == pytest.approx(ours.iloc[-1, 1:7].tolist(), rel=1e-5)
    with pytest.raises(disposal.InputError, match="a_km: kg cannot be converted"):
        GALILEO.replace(a_km=3 * units.kg)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", [m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()])
def test_it_works_in_the_users_own_process_pool(method):
    orbits = mixed(70)
    expected = disposal.propagate(orbits, 5).summary
    with multiprocessing.get_context(method).Pool(1) as pool:
        pd.testing.assert_frame_equal(pool.apply_async(disposal.propagate, (orbits, 5)).get(300).summary, expected)


def test_a_result_does_not_depend_on_the_dates_of_earlier_propagations(monkeypatch):
    """The ephemeris is kept between calls and grows, so a worker's may start at another date than the user's."""
    monkeypatch.setattr("disposal.dynamics.forces.third_bodies._held", {})
    fields = {"a_km": 29600, "i_deg": 56, "argp_deg": 0, "cr_area_mass_m2_kg": 0.02}
    orbits = [disposal.Orbit(epoch=2030 + k / 7, e=0.08 * k, raan_deg=40 * k, **fields) for k in range(9)]
    first = disposal.propagate(orbits, 30, fidelity="fast", every_years=0.7).history
    disposal.propagate(orbits[0].replace(epoch="1960-01-01"), 1, fidelity="fast")
    assert disposal.propagate(orbits, 30, fidelity="fast", every_years=0.7).history.equals(first)

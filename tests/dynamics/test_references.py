"""Against orbits integrated without averaging, and against real satellites."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disposal
from disposal.dynamics.trajectories import Body, propagate_elements
from disposal.orbits.elements import to_vector_elements
from disposal.orbits.orbit import elements_of, seconds_of

AS_REFERENCE = disposal.Forces(drag=False, shadow=False)


def read_cases(path):
    table = pd.read_csv(path)
    epoch = pd.to_datetime(table.epoch_tt) - pd.Timedelta(seconds=69.184)
    return disposal.to_mean_elements(table.assign(name=table.case, epoch=epoch, cr_area_mass_m2_kg=table.cr_area_mass))


@pytest.fixture(scope="module")
def cases(shared):
    return read_cases(shared / "reference/long_term/cases.csv")


@pytest.fixture(scope="module", params=["a few", "all"])
def long_cases(request):
    """A few of the reference orbits (heyoka's Taylor method, tolerance 1e-15) are kept here, for a fresh clone."""
    few = Path(__file__).parents[1] / "cases/unaveraged.csv"
    return read_cases(few) if request.param == "a few" else request.getfixturevalue("cases")


@pytest.fixture(scope="module")
def histories(shared):
    return pd.read_csv(shared / "reference/long_term/histories.csv").set_index(["case", "year"])


def test_osculating_elements_become_the_reference_means(cases, histories):
    first = histories.xs(0, level="year").loc[cases.case]
    assert cases.a_km.to_numpy() == pytest.approx(first.a_km.to_numpy(), abs=0.06)
    assert cases.e.to_numpy() == pytest.approx(first.e.to_numpy(), abs=5e-6)


@pytest.mark.parametrize(("fidelity", "share", "least", "years"), [("precise", 0.03, 5e-5, 1), ("fast", 0.1, 1e-4, 4)])
def test_largest_eccentricity_and_reentry(long_cases, fidelity, share, least, years):
    for span, group in long_cases[~long_cases.regime.str.endswith("resonant")].groupby("years"):
        found = disposal.propagate(group, span, fidelity=fidelity, forces=AS_REFERENCE, every_years=None).summary
        assert found.e_max.to_numpy() == pytest.approx(group.e_max.to_numpy(), rel=share, abs=least)
        assert found.reentry_years.to_numpy() == pytest.approx(group.reentry_years.to_numpy(), abs=years, nan_ok=True)


@pytest.mark.parametrize("name", ["geo_resonant_1", "gps_resonant_1"])
def test_eccentricity_and_longitude_in_a_resonance(cases, histories, name):
    case = cases[cases.case == name]
    found = disposal.propagate(case, int(case.predictable_years.iloc[0]), forces=AS_REFERENCE).history
    expected = histories.loc[name][: len(found)]
    assert found.e.to_numpy() == pytest.approx(expected.e.to_numpy(), rel=0.05, abs=5e-4)
    if name.startswith("geo"):
        assert np.abs((found.lon_deg.to_numpy() - expected.lon_deg.to_numpy() + 180) % 360 - 180)[:11].max() < 5


@pytest.mark.parametrize("name", ["igso_1", "high_area_to_mass_1"])
def test_full_follows_the_reference(cases, name):
    case = cases[cases.case == name]
    found = disposal.propagate(case, 15, fidelity="full", forces=AS_REFERENCE, every_years=None).summary
    assert found.e_max[0] == pytest.approx(case.e_max.iloc[0], rel=0.005)
    assert found.reentry_years[0] == pytest.approx(case.reentry_years.iloc[0], abs=0.01, nan_ok=True)


@pytest.mark.parametrize("regime", ["MEO", "GEO-graveyard"])
def test_real_satellites_are_followed_for_decades(shared, tmp_path, regime):
    pairs = pd.read_csv(shared / "data/history/hindcast_pairs.csv").query("regime == @regime")
    tables = []
    for age in ("old", "new"):
        (tmp_path / age).write_text("\n".join(pairs[f"{age}_line1"] + "\n" + pairs[f"{age}_line2"]))
        tables.append(disposal.read_orbits(tmp_path / age))
    old, new = tables
    found = propagate_elements(elements_of(old), seconds_of(old), seconds_of(new), Body(0.02, 0.03)).final
    observed = to_vector_elements(elements_of(new))
    normals = [shape[:, 3:6] / np.linalg.norm(shape[:, 3:6], axis=1, keepdims=True) for shape in (found, observed)]
    assert np.median(np.degrees(np.linalg.norm(normals[0] - normals[1], axis=1))) < 0.1
    assert np.median(np.abs(np.linalg.norm(found[:, :3], axis=1) - new.e)) < 2e-4

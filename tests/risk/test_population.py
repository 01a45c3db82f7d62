import pandas as pd
import pytest

import disposal
from disposal.orbits.regions import CONSTELLATIONS
from disposal.risk.populations.builtin import long_term_population
from disposal.risk.populations.population import objects_in_orbit

ORBIT = {"a_km": 6800.0, "e": 0.01, "i_deg": 70.0, "raan_deg": 0.0, "argp_deg": 0.0, "mean_anomaly_deg": 0.0}
CATALOGUE = pd.DataFrame(
    {
        "name": ["new", "old", "fallen", "fallen before", "unnumbered", "unnumbered"],
        "norad": [1, 1, 2, 2, None, None],
        "epoch": pd.to_datetime(["2024-02-01", "2024-01-01", "2020-02-01", "2020-01-01", "2024-01-01", "2024-01-01"]),
        "decay_date": [None, None, None, "2020-03-01", None, None],
        **ORBIT,
    }
)
COUNTED = CATALOGUE.iloc[[0, 4, 5]]
TARGET = disposal.Orbit(epoch="2025-01-01", a_km=6800, e=0, i_deg=50, raan_deg=90)


def test_the_newest_set_of_what_is_still_up_is_kept():
    with pytest.warns(disposal.InputWarning, match="2 older element sets and 1 object that has decayed; 3 counted"):
        assert objects_in_orbit(CATALOGUE)["name"].tolist() == COUNTED["name"].tolist()
    with pytest.warns(disposal.InputWarning, match="2 older element sets; 4 counted"):
        objects_in_orbit(CATALOGUE, pd.Timestamp("2020-02-15"))


@pytest.mark.parametrize(
    "job",
    [
        lambda table: disposal.debris_flux(TARGET, table).flux_per_m2_year[0],
        lambda table: disposal.impacts(table, TARGET).approaches.flux_per_m2_year.sum(),
        lambda table: len(disposal.collision_rates(table, snapshots=2)),
        lambda table: len(disposal.classify_catalogue(table)),
        lambda table: disposal.uncatalogued(table, count=20).epoch.min().year,
        lambda table: long_term_population(table).count.sum(),
    ],
    ids=["flux", "impacts", "rates", "groups", "uncatalogued", "long term"],
)
def test_every_job_counts_an_object_once(job):
    with pytest.warns(disposal.InputWarning, match="left out"):
        assert job(CATALOGUE) == job(COUNTED) > 0


@pytest.mark.parametrize("key", CONSTELLATIONS)
def test_one_constellations_retirements_can_be_left_out(key):
    system, whole, rest = CONSTELLATIONS[key], long_term_population(), long_term_population(without_growth_of=key)
    assert whole.growth.sum() - rest.growth.sum() == pytest.approx(system.satellites / system.lifetime_years, rel=0.05)
    assert rest.count.sum() == pytest.approx(whole.count.sum())

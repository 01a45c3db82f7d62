import numpy as np
import pandas as pd
import pytest

import disposal
from disposal.orbits.constants import EARTH_RADIUS


def circles(altitude_km, i_deg):
    a_km = EARTH_RADIUS + np.atleast_1d(altitude_km)
    return pd.DataFrame({"epoch": "2026-02-01", "a_km": a_km, "e": 0.0, "i_deg": i_deg, "raan_deg": 0.0})


def test_leo_is_within_a_factor_of_two_of_master(shared):
    master = pd.read_csv(shared / "data/debris/leo-flux.csv").query("model.str.startswith('MASTER')")
    found = disposal.debris_flux(circles(master.perigee_km, 97.4), min_size_m=0.01).flux_per_m2_year
    assert len(found) == 9
    assert (found / master.flux_1cm_per_m2_year).between(0.5, 2).all()


def test_above_leo_it_is_a_range_on_the_catalogues_flux():
    orbit = circles(23500.0, 56)
    known, small = disposal.debris_flux(orbit).flux_per_m2_year[0], disposal.debris_flux(orbit, min_size_m=0.01).iloc[0]
    assert [small.flux_low_per_m2_year / known, small.flux_high_per_m2_year / known] == pytest.approx([30, 230])
    assert small.flux_low_per_m2_year < small.flux_per_m2_year < small.flux_high_per_m2_year


def test_counts_fall_with_size_as_masters_do():
    one, two, ten = (
        disposal.debris_flux(circles(800.0, 98), min_size_m=x).flux_per_m2_year[0] for x in (0.01, 0.02, 0.1)
    )
    assert (two - ten) / (one - ten) == pytest.approx((4.1e5 - 5.4e4) / (1.2e6 - 5.4e4), rel=0.2)


def test_working_constellations_are_shown_apart():
    flux = disposal.debris_flux(circles([545.0, 900.0], 97.4))
    share = flux.dodging_flux_per_m2_year / flux.flux_per_m2_year
    assert share[0] > 0.7
    assert share[1] < 0.05


def test_the_command_takes_a_size_and_refuses_one_it_has_no_model_for(run, tmp_path):
    circles(800.0, 98).to_csv(given := tmp_path / "orbits.csv", index=False)
    assert run("risk", given, "--min-size-m", 0.01, "--out", tmp_path / "flux.csv").exit_code == 0
    assert 1e-4 < pd.read_csv(tmp_path / "flux.csv").flux_per_m2_year[0] < 1e-3
    refused = run("risk", given, "--min-size-m", 0.001)
    assert refused.exit_code == 2
    assert "size" in refused.output

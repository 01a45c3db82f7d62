import re

import pandas as pd
import pytest

import disposal
from disposal.orbits.constants import EARTH_RADIUS


def judged(rules, words, a_km, area_m2, ratio=0.01, epoch="2030-01-01", i_deg=97.4, e=0.001):
    """`ratio` is the area over the mass."""
    orbit = {"epoch": epoch, "a_km": a_km, "e": e, "i_deg": i_deg, "raan_deg": 0.0, "argp_deg": 0.0}
    table = pd.DataFrame([orbit | {"cr_area_mass_m2_kg": 1.3 * ratio, "cd_area_mass_m2_kg": 2.2 * ratio}])
    found = disposal.check(table, rules, area_m2=area_m2, fidelity="fast", dispersion=disposal.Dispersion(draws=4))
    return found[found.criterion.str.contains(words)].iloc[0]


def test_das_cases_are_met_from_above_within_a_factor_of_six(shared):
    for case in pd.read_csv(shared / "data/debris/das-collision-cases.csv").itertuples():
        epoch = pd.Timestamp(int(case.start_year), 1, 1) + pd.Timedelta(days=round(365 * (case.start_year % 1)))
        a_km, ratio = EARTH_RADIUS + (case.perigee_km + case.apogee_km) / 2, case.area_to_mass_m2_kg
        e = (case.apogee_km - case.perigee_km) / 2 / a_km
        found = judged("nasa", "4.5-1", a_km, case.mass_kg * ratio, ratio, epoch, case.i_deg, e)
        assert 1 < found.value / case.das_probability_10cm < 6


@pytest.mark.parametrize("rules", ["nasa", "fcc"])
def test_das_counts_in_proportion_to_the_area_with_the_physical_figure_beside(rules):
    small, large = (judged(rules, "collision probability", EARTH_RADIUS + 500, area) for area in (0.04, 0.4))
    assert small.verdict == "passed"
    assert large.value / small.value == pytest.approx(10, rel=0.01)
    assert float(re.search(r"own sizes, (\S+)", small.note)[1]) > 10 * small.value


def test_above_leo_uncatalogued_objects_can_leave_it_open():
    orbit = disposal.Orbit(epoch="2030-01-01", a_km=33000, e=0.001, i_deg=30, raan_deg=0)
    per_m2 = 100 * disposal.debris_flux(orbit).flux_per_m2_year[0]
    found = [judged("nasa", "4.5-1", 33000, hits / per_m2, i_deg=30).verdict for hits in (5e-5, 4e-4, 3e-3)]
    assert found == ["passed", "not assessed", "failed"]


def test_esas_limit_for_small_debris_needs_both_ends_of_the_range():
    # It sinks by some km in 200 years, through MASTER's 3.5e-4 per m² and year.
    note = judged("esa", "1 cm", EARTH_RADIUS + 800, 1.0, 1e-4).note
    assert 0.5 < float(re.search(r"about (\S+),", note)[1]) / (200 * 3.5e-4) < 2
    verdicts = [judged("esa", "1 cm", EARTH_RADIUS + 500, area).verdict for area in (1, 5, 100)]
    assert verdicts == ["passed", "not assessed", "failed"]

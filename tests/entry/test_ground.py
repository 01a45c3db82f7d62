"""The people under an orbit and the casualty area, against published figures."""

import numpy as np
import pandas as pd
import pytest

from disposal.entry.ground import casualty_area, casualty_probability, people_about_latitude, people_under_orbit


def people(i_deg, year):
    return people_under_orbit(*np.broadcast_arrays(np.atleast_1d(i_deg), year))


def test_esas_sara_on_its_own_population():
    assert people(97.4, 2030) == pytest.approx(12.46, rel=0.02)


def test_nasas_das_for_euve():
    assert casualty_probability(12.41, people(28.5, 2001)) == pytest.approx(1 / 5300, rel=0.1)


def test_byers_and_others_at_every_inclination(shared):
    theirs = pd.read_csv(shared / "data/ground/density-under-orbit.csv")
    assert people(theirs.i_deg, 2020) == pytest.approx(theirs.byers_2022_fig1c_2020.to_numpy(), rel=0.01)


@pytest.mark.parametrize(
    ("i_deg", "expected"),
    [
        (10, [14.34, 22.57, 30.89]),
        (56, [16.26, 19.39, 19.70]),
        (64.8, [13.26, 16.08, 16.54]),
        (98, [11.43, 13.97, 14.46]),
    ],
)
def test_the_sum_over_half_degree_bands_and_that_2100_is_held(i_deg, expected):
    assert people(i_deg, [2020, 2050, 2100, 2300]) == pytest.approx([*expected, expected[-1]], rel=0.005)


def test_the_north_is_more_crowded_than_the_south():
    south, north = people_about_latitude(np.array([-60.0, 25.0]), np.full(2, 2100))
    assert south < 1 and 35 < north < 52


def test_the_estimate_holds_the_published_cases_and_a_given_area_has_no_range():
    flown = [[25, 0], [25, 1.12], [600, 14.6], [2400, 13.62], [2400, 31.77], [5668, 21.9]]
    dramas_example = [[67, 3.4], [525, 12.4], [1000, 18.1], [1292, 19.8], [2583, 50.2]]
    mass_kg, published = np.array(flown + dramas_example).T
    area = casualty_area(np.full(len(mass_kg), np.nan), mass_kg)
    assert (area.low <= published).all() and (published <= area.high).all()
    assert (area.high < 3.2 * area.likely).all()
    assert np.ravel(casualty_area(np.array([0.0, 8.0]), np.array([700, np.nan]))).tolist() == [0, 8] * 3

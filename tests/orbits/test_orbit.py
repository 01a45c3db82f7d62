from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disposal import InputError, Orbit
from disposal.orbits.epochs import to_seconds, to_utc
from disposal.orbits.orbit import as_table

GOOD = {"epoch": "2030-01-01", "a_km": 29600, "e": 0, "i_deg": 56, "raan_deg": 0}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a_km": 800}, "a_km: 800 is inside the Earth.*give 7178.137"),
        ({"a_km": 29_600_000}, "a_km: .*metres, give 29600"),
        ({"e": 0.9}, "a_km and e: .* inside the Earth"),
        ({"e": 1}, "e: should be less than 1"),
        ({"i_deg": float("nan")}, "i_deg: .*finite"),
        ({"epoch": "soon"}, "epoch: 'soon' is not an ISO 8601 date"),
    ],
)
def test_a_bad_orbit_names_its_field_alone_or_in_a_table(change, message):
    with pytest.raises(InputError, match=message):
        Orbit(**GOOD | change)
    table = pd.DataFrame([GOOD, GOOD | change])
    with pytest.raises(InputError, match=f"orbit 2: {message}"):
        as_table(table if "epoch" in change else table.assign(epoch=pd.Timestamp("2030-01-01")))


def test_true_is_no_number():
    with pytest.raises(InputError, match="i_deg: should be a number"):
        Orbit(**GOOD | {"i_deg": True})


def test_a_time_zone_is_taken_to_utc():
    assert Orbit(**GOOD | {"epoch": "2030-01-01T02:00+02:00"}).epoch == datetime(2030, 1, 1)


def test_leap_seconds_count():
    assert to_seconds("2000-01-01T11:58:55.816") == pytest.approx(0, abs=1e-6)
    assert np.diff(to_seconds(["2016-12-31T23:59:59", "2017-01-01T00:00:00"])) == pytest.approx(2)


@given(st.datetimes(datetime(1972, 1, 2), datetime(2500, 1, 1)))
def test_dates_survive_the_trip_through_seconds(moment):
    assert abs(to_utc(to_seconds(moment)) - np.datetime64(moment)) < np.timedelta64(10, "us")

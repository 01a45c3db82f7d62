"""Files of solar activity."""

import numpy as np
import pytest

from disposal import InputError
from disposal.dynamics.space_weather.solar import observed
from disposal.files.solar.solar_files import read_solar_activity
from disposal.runtime.errors import InputWarning


@pytest.fixture
def read(tmp_path):
    def written(text):
        (tmp_path / "sun").write_text(text)
        return read_solar_activity(tmp_path / "sun")

    return written


@pytest.mark.parametrize(
    ("name", "first", "last", "observed_months", "has_ap"),
    [
        ("celestrak_SW-All_from2024.csv", "2024-01", "2041-10", 24, True),
        ("celestrak_SW-Last5Years.txt", "2021-01", "2041-10", 60, True),
        ("das_solarflux_table_2012-2014.txt", "2012-01", "2014-12", 18, False),
        ("esa_fap_day_from2024.dat", "2024-01", "2025-03", 12, True),
        ("stela_solar_activity_2010-2012.txt", "2010-01", "2012-12", 12, True),
        ("solar_observed.csv", "1957-10", "2026-06", 800, True),
    ],
)
def test_daily_files_give_the_observed_months(shared, name, first, last, observed_months, has_ap):
    series = read_solar_activity(shared / "data/solar" / name)
    assert (series.first_month, series.last_month, series.has_levels) == (first, last, False)
    found = series.level("mean")[:observed_months]
    expected = observed().level("mean")[series.months.start - observed().months.start :][:observed_months]
    assert np.median(abs(found[:, 0] / expected[:, 0] - 1)) < 0.01  # a flux adjusted to 1 au would be 2% off
    assert np.median(abs(found[:, 1] - expected[:, 1])) < 1.5 if has_ap else np.isnan(found[:, 1]).all()


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("esa_fap_mon.dat", "1957-04", "2129-12"),
        ("msafe_jan2009f10.txt", "2008-07", "2023-02"),
        ("msafe_nov2020f10_prd.txt", "2020-05", "2041-10"),
        ("schatten_2008-09.txt", "2008-09", "2042-09"),
    ],
)
def test_forecasts_are_read_whole(shared, name, first, last):
    series = read_solar_activity(shared / "data/solar" / name)
    assert (series.first_month, series.last_month, series.has_levels) == (first, last, True)


def test_the_faulty_rows_of_noaa_are_mended_and_said(shared):
    with pytest.warns(InputWarning, match="wrong side"):
        series = read_solar_activity(shared / "data/solar/noaa_predicted-solar-cycle_2023.json")
    assert (series.first_month, series.last_month, series.ap) == ("2023-05", "2040-12", None)


@pytest.mark.parametrize(
    ("text", "low", "mean", "high"),
    [
        ("TIME 95.0% 50% 5.0%\n 2031.1670 MAR 180.0 140.0 100.0 20.0 15.0 10.0", [100, 10], [140, 15], [180, 20]),
        (
            "#mm_yyyy\n 3 2031 -99.9 90 -99.9 140.0 20.0 -99.9 20 -99.9 15.0 2.0",
            [107.1, 11.71],
            [140, 15],
            [172.9, 18.29],
        ),
        ("YYYY MM +2sig nom.\n2031 3 180 140 19 15", [107.1, 11.71], [140, 15], [172.9, 18.29]),
        ("01/03/2031 130 1 1 010 0 0\n02/03/2031 150 1 1 020 0-0-", [140, 15], [140, 15], [140, 15]),
        ("My Sun;;\nDate;F10.7 (sfu);Ap\n25.03.2031;140,5;15\n;;", [140.5, 15], [140.5, 15], [140.5, 15]),
        ("29644 61200 140.0 10 10 10 10 20 20 20 20", [140, 15], [140, 15], [140, 15]),
        ("2462927.0 140.0 2031 3 1", [140, np.nan], [140, np.nan], [140, np.nan]),
        ("date,ap,f107_sfu\n2031-03-01,15,140\n2031-03-02,15,900\n2031-03-03,15,140", [140, 15], [140, 15], [140, 15]),
        (
            '[{"time-tag": "2031-03", "predicted_f10.7": 140, "high_f10.7": 150, "low_f10.7": 130}]',
            [130, np.nan],
            [140, np.nan],
            [150, np.nan],
        ),
    ],
)
def test_each_column_means_what_its_form_says(read, text, low, mean, high):
    series = read(text)
    assert (series.first_month, series.last_month) == ("2031-03", "2031-03")
    found = np.vstack([series.level(level) for level in ("low", "mean", "high")])
    np.testing.assert_allclose(found, [low, mean, high])


def test_a_short_gap_is_filled_and_said(read):
    with pytest.warns(InputWarning, match="interpolated: 1, from 2031-02"):
        assert read("date,f107_sfu\n2031-03,120\n2031-01,100").f107_sfu == (100, 110, 120)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,a_km\nx,7000", "no solar activity in a known form"),
        ("date,ssn\n2031-01,100", "no F10.7_OBS"),
        ("date,f107_sfu\n01/02/2031,100", "line 2: date: .*01/02/2031.* day or month first"),
        ("date,f107_sfu", "holds no F10.7"),
        ("date,f107_sfu\n2031-01,100\n2031-02,n/a", "line 3: f107_sfu: 'n/a' is not a number"),
        ("date,f107_sfu\n2031-01,-999", "holds no F10.7"),
        ("date,f107_sfu\n2031-01,100,3", "line 2: has 3 cells, but the header has 2"),
        ("date,f107_sfu\n2031-01,1400", "1400 in 2031-01 is outside"),
        ("date,f107_sfu\n2031-01,100\n2031-01,110", "twice"),
        ("date,f107_sfu\n2031-01,100\n2035-01,110", "47 months after 2031-01"),
        ("2031 3 180 140 19 15\n2031 4 180 14", "line 2: is not a row of Schatten"),
        ("2031 2 180 x 19 15\n2031 3 180 140 19 15", "line 1"),
        ("BEGIN OBSERVED\n2031 01 01 2556 10", "cut short"),
        ('[{"time-tag": "2031-03"}]', "entry 1"),
        ('[{"time-tag": ', "not valid JSON"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, words):
    with pytest.raises(InputError, match=f"sun: .*{words}"):
        read(text)

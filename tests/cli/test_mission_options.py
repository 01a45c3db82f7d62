"""The mission on the command line and on the first screen."""

from pathlib import Path

import pandas as pd
import pytest

ORBIT = "name,epoch,a_km,e,i_deg,raan_deg,mass_kg,area_m2{}\n3U,2028-06-01,6898.137,0,97.6,0,4,0.035{}\n"
GEO = """
[orbit]
preset = "geo"
[mission]
station_keeping_kg_per_year = 20
[spacecraft]
propellant_kg = 112.5
gauging_error_kg = 2
[search]
horizon_years = 5
[dispersion]
draws = 2
[[design]]
name = "up"
perigee_alt_km = 36106
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_options_and_columns_give_the_same_mission(run):
    Path("bare.csv").write_text(ORBIT.format("", ""))
    Path("columns.csv").write_text(ORBIT.format(",years_to_disposal,holds_orbit", ",3,no"))
    common = "--rules", "fcc", "--draws", "8", "--out", "out.csv"
    assert "--years-to-disposal" in run("check", "bare.csv", "--mission-years", "3", *common).output
    without, values = pd.read_csv("out.csv").value[0], []
    for given in (
        ["columns.csv"],
        ["bare.csv", "--years-to-disposal", "3"],
        ["bare.csv", "--mission-end", "2031-06-02"],
    ):
        run("check", *given, *common)
        values.append(pd.read_csv("out.csv").value[0])
    assert all(abs(without - 3 - value) < 0.1 for value in values)
    run("check", "bare.csv", "--years-to-disposal", "3", "--holds-orbit", *common)
    assert pd.read_csv("out.csv").value[0] > values[0] + 0.1


def test_the_last_date_is_on_the_first_screen(run):
    """The plan takes 7.7 kg and the gauge's error 4.7 more, which leaves five years of station-keeping."""
    Path("geo.toml").write_text(GEO)
    said = run("evaluate", "geo.toml", "--out", "out").output
    last = pd.read_csv("out/front.csv").last_disposal_date[0]
    assert "2034-12-25" < last < "2035-01-10"
    assert f"Start by {last}" in said

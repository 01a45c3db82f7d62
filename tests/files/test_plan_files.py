from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disposal

pytestmark = pytest.mark.filterwarnings("ignore:.*too few to show min_success")
NAME = "=Gal\u00e9\nMASS = 1"
ELECTRIC = {"isp_s": 1700, "max_thrust_n": 0.03, "duty_cycle": 0.6, "min_on_s": 3000, "min_off_s": 5000}
DESIGNS = {
    "up": ("graveyard", {"delta_a_km": 300, "e0": 3e-4, "argp0_deg": 190}),
    "aside": ("reentry", {"place1_deg": 50, "along1_m_s": 3, "outward1_m_s": 2, "normal1_m_s": 1}),
    "spiral": ("low_thrust.graveyard", {"delta_v_m_s": 14, "imbalance": 0.1, "apse_deg": 40}),
    "open": ("sail.passive", {"sail_m2_kg": 1, "delay_years": 0}),
    "sail": ("sail.graveyard", {"sail_m2_kg": 0.5, "years": 0.02}),
}


@pytest.fixture(scope="module")
def result(galileo):
    chemical = {"isp_s": 220, "thrust_n": 4, "max_burn_m_s": 4, "min_gap_s": 3600}
    scenario = replace(
        galileo,
        orbit=galileo.orbit.replace(name=NAME),
        spacecraft=galileo.spacecraft.replace(chemical=chemical, electric=ELECTRIC, sail={"max_area_mass_m2_kg": 1}),
        search=disposal.Search(horizon_years=0.1, clearance_km=0),
        dispersion=disposal.Dispersion(draws=2),
        designs=[disposal.ChosenDesign(name=name, strategy=own[0], variables=own[1]) for name, own in DESIGNS.items()],
    )
    return disposal.evaluate(scenario)


def read(path):
    return pytest.importorskip("ccsds_ndm.ndm_io").NdmIo().from_path(path)


def test_an_independent_reader_finds_the_burns_in_an_opm(result, tmp_path):
    with pytest.warns(disposal.InputWarning, match="aside: .*It breaks a limit"):
        disposal.export(result, tmp_path / "plan.opm", "aside")
    segment, (burn,) = read(tmp_path / "plan.opm").body.segment, result.design("aside").burns
    assert segment.metadata.object_name == "=Gal\\xe9\\nMASS = 1"
    assert segment.data.spacecraft_parameters.mass.value == 700
    (made,) = segment.data.maneuver_parameters
    assert pd.Timestamp(made.man_epoch_ignition) == pytest.approx(burn.start, abs=pd.Timedelta("1ms"))
    assert made.man_duration.value == pytest.approx(burn.propellant_kg * 220 * 9.80665 / 4)
    assert made.man_delta_mass.value == pytest.approx(-burn.propellant_kg)
    assert made.man_ref_frame == "TNW"
    parts = [1e3 * part.value for part in (made.man_dv_1, made.man_dv_2, made.man_dv_3)]
    assert parts == pytest.approx([3, -2, 1], rel=1e-3)


def test_an_oem_is_continuous_and_ends_in_the_promised_orbit(result, tmp_path):
    disposal.export(result, tmp_path / "plan.oem", "up")
    segments, design = read(tmp_path / "plan.oem").body.segment, result.design("up")
    assert len(segments) == 2 * len(design.burns) + 1
    tracks = [
        np.array([[getattr(row, axis).value for axis in ("x", "y", "z", "x_dot", "y_dot", "z_dot")] for row in own])
        for own in (segment.data.state_vector for segment in segments)
    ]
    assert all((before[-1] == after[0]).all() for before, after in pairwise(tracks))
    last = tracks[-1][1:]
    a = 1 / (2 / np.linalg.norm(last[:, :3], axis=1) - (last[:, 3:] ** 2).sum(axis=1) / 398600.4418)
    assert a.mean() == pytest.approx(design.orbit.a_km, abs=0.3)


def test_a_schedule_of_thrust_keeps_to_the_engine(result, tmp_path):
    disposal.export(result, tmp_path / "plan.csv", "spiral")
    table = pd.read_csv(tmp_path / "plan.csv", parse_dates=["start", "end"])
    rests = (table.start.shift(-1) - table.end).dt.total_seconds().dropna()
    assert len(table) > 10
    assert (table.duration_s.min() >= 3000, rests.min() >= 5000) == (True, True)
    assert 0.55 < table.duration_s[1:-1].sum() / (table.duration_s[1:-1].sum() + rests[1:].sum()) < 0.605
    assert (set(table.action), set(table.along), set(table.thrust_n)) == ({"thrust"}, {1}, {0.03})
    assert table.delta_v_m_s.sum() == pytest.approx(result.design("spiral").delta_v_m_s, abs=0.03)
    assert "30 mN along the velocity within" in result.design("spiral").phases[0].summary


def test_a_sail_is_scheduled_but_has_no_opm(result, tmp_path):
    table = disposal.export(result, tmp_path / "plan.csv", "sail")
    assert set(table.action) == {"sail open"}
    assert table.duration_s[1:-1].to_numpy() == pytest.approx(np.pi * np.sqrt(29600**3 / 398600.4), rel=0.01)
    with pytest.raises(disposal.InputError, match="an OPM cannot hold the sail"):
        disposal.export(result, tmp_path / "plan.opm", "sail")


def test_a_sail_that_is_left_open_pushes_the_trajectory_and_has_its_eclipses(result, tmp_path):
    def last_position(name):
        disposal.export(result, tmp_path / "plan.oem", name, days=0.02)
        return np.array((tmp_path / "plan.oem").read_text().split()[-6:-3], float)

    # Sunlight presses with 4.56e-6 Pa at 1 au, and the Sun is at 0.983 au.
    apart_km = np.linalg.norm(last_position("open") - last_position("leave it there"))
    assert apart_km == pytest.approx(4.56e-9 / 0.983**2 * (0.02 * 86400) ** 2 / 2, rel=0.03)
    in_season = result.replace(orbit=result.orbit.replace(raan_deg=300))
    tables = [disposal.export(in_season, tmp_path / "plan.csv", "open", days=days) for days in (3, None)]
    brief, whole = ((table.action == "eclipse").sum() for table in tables)
    assert 5 <= brief <= 6 and 15 < whole < 52  # one in each revolution of 14 hours, while the season lasts


@pytest.mark.parametrize("name", ["up", "spiral"])
def test_the_exported_plan_keeps_the_promise(result, name):
    table = disposal.verify(result, name)
    assert "eccentricity as left" in set(table.quantity)
    assert table.agrees.all(), table.to_string()


def test_a_split_plan_with_a_burn_missing_is_caught(result):
    design = result.design("up")
    table = disposal.verify(result.replace(designs=[design.replace(burns=design.burns[:-1])]), "up")
    assert "semi-major axis as left" in set(table.quantity[~table.agrees])


def test_the_command_exports_and_refuses_what_it_cannot(result, run, tmp_path):
    (saved := tmp_path / "result.json").write_text((Path(__file__).parents[1] / "samples/front-1.json").read_text())
    done = run("export", saved, "--out", tmp_path / "old.opm")
    assert (done.exit_code, "MAN_DV_1" in (tmp_path / "old.opm").read_text()) == (0, True)
    assert run("export", saved, "leave it there", "--out", tmp_path / "none.csv").exit_code == 0
    (tmp_path / "front.csv").write_text("kept")
    for words, *arguments in (
        ("must be .opm, .oem, .csv or .geojson", "--out", tmp_path / "plan.txt"),
        ("is part of the result", "--out", tmp_path / "front.csv"),
        ("design", "no such", "--out", tmp_path / "plan.opm"),
        ("days", "--days", 0, "--out", tmp_path / "plan.oem"),
    ):
        done = run("export", saved, *arguments)
        assert (done.exit_code, words in done.stderr) == (2, True), done.output
    assert (tmp_path / "front.csv").read_text() == "kept"
    first_day = disposal.export(result, tmp_path / "part.opm", "spiral", days=1)
    assert first_day.end.max() <= pd.Timestamp("2030-01-02")
    assert "goes on after the 1 days" in (tmp_path / "part.opm").read_text()

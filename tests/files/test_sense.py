"""Ordinary inputs that once gave a false pass, and others of their kinds."""

import bz2
import gzip
import io
import lzma
import tracemalloc
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import disposal
from disposal.files import text

CASES = Path(__file__).parent / "cases"
QUICK = {"fidelity": "fast", "dispersion": disposal.Dispersion(draws=2)}
LOW = {"epoch": "2030-01-01", "altitude_km": 500, "e": 0, "i_deg": 97, "raan_deg": 0, "mass_kg": 4, "area_m2": 0.04}
HIGH = LOW | {"altitude_km": 36060, "i_deg": 0.1, "argp_deg": 0, "mean_anomaly_deg": 0}


def first_verdict(orbits, rules):
    return disposal.check(orbits, rules, **QUICK).iloc[0]


@pytest.mark.parametrize(
    ("name", "limit_km"), [("pandas-cr.csv", 235 + 1800 * 40 / 1250), ("dry-mass.csv", 235 + 1200 * 64 / 1250)]
)
def test_the_geo_formula_takes_cr_and_the_dry_mass_from_a_file_or_a_frame(name, limit_km):
    for orbits in disposal.read_orbits(CASES / name), pd.read_csv(CASES / name):
        found = first_verdict(orbits, "fcc")
        assert (found.verdict, found.limit) == ("failed", pytest.approx(limit_km))


def test_a_problems_propellant_is_not_counted_in_the_geo_formula(tmp_path):
    orbit = "epoch = 2030-01-01\nperigee_alt_km = 36066\napogee_alt_km = 36066\ni_deg = 0.1\nraan_deg = 0"
    craft = "mass_kg = 2400\npropellant_kg = 1150\narea_m2 = 64\nCr = 1.2"
    (tmp_path / "problem.toml").write_text(f"[orbit]\n{orbit}\n[spacecraft]\n{craft}")
    assert first_verdict(disposal.read_problem(tmp_path / "problem.toml").table, "fcc").limit == pytest.approx(296.44)


def test_a_frame_of_altitudes_reads_as_its_file():
    found = disposal.propagate(pd.read_csv(CASES / "pandas-altitudes.csv"), 0).summary.iloc[0]
    assert (found.min_perigee_alt_km, found.max_apogee_alt_km) == pytest.approx((500, 520))


def test_a_report_of_stk_is_osculating_and_any_other_true_anomaly_is_asked_about(read, said):
    report = (CASES / "osculating-report.csv").read_text()
    found, warned = said(read, report)
    pd.testing.assert_frame_equal(found, read(report, osculating=True))
    assert "taken as osculating" in warned
    found, warned = said(read, report.replace("UTCG", "UTC"))
    assert (found.a_km[0], "taken as mean" in warned) == (6862, True)
    assert said(read, report.replace("Semi-major", "Mean semi-major"))[1] == ""


def test_a_zero_in_a_message_is_not_given_for_a_verdict_but_leaves_a_force_out_of_a_propagation(said):
    orbits = disposal.read_orbits(CASES / "zero-sunlight.opm")
    found, warned = said(first_verdict, orbits, "fcc")
    assert (found.verdict, found.limit) == ("failed", pytest.approx(235 + 1300 * 64 / 1250))
    assert (orbits.cr_area_mass_m2_kg[0], "would leave out sunlight" in warned) == (0, True)
    table, warned = said(disposal.check, disposal.read_orbits(CASES / "zero-areas.opm"), "nasa", **QUICK)
    assert table.verdict[table.criterion.str.contains("4.5-1")].tolist() == ["failed"]
    assert "would leave out drag and collisions" in warned


def test_an_option_stands_in_for_a_zero(run):
    assert "335 km" in run("check", CASES / "zero-sunlight.opm", "--rules=fcc", "--cr-area-mass=0.1").stdout


@pytest.mark.parametrize(
    ("satellite", "words"),
    [
        (LOW | {"mass_kg": 1.5, "area_m2": 15}, "only a sail or a balloon"),
        (LOW | {"area_m2": 4e-6}, "no satellite has a cross-section"),
        (LOW | {"Cd": 22}, "drag_coefficient is 22"),
        (LOW | {"cd_area_mass_m2_kg": 0.2}, "and not the 0.022 that its mass and area give"),
        (LOW | {"altitude_km": 100}, "inside the air"),
        (HIGH | {"mass_kg": 4000}, "which no satellite has"),
        (HIGH | {"Cr": 0.013}, "reflectivity is 0.013"),
        (HIGH | {"cr_area_mass_m2_kg": 0}, "the verdicts leave out sunlight"),
        (HIGH | {"Cd": 0}, ""),
        (LOW | {"Cr": 0}, ""),
    ],
    ids=lambda value: "case",
)
def test_a_value_that_no_satellite_has_is_said_where_it_matters(said, satellite, words):
    warned = said(disposal.check, satellite, "navigation", **QUICK)[1]
    assert words in warned and "\n" not in warned if words else not warned


def test_a_scenario_is_told_of_them_too(said):
    orbit = disposal.Orbit(epoch="2030-01-01", perigee_alt_km=600, apogee_alt_km=600, i_deg=97, raan_deg=0)
    scenario = disposal.Scenario(orbit, disposal.Spacecraft(mass_kg=1.5, area_m2=15), dispersion=QUICK["dispersion"])
    assert "only a sail or a balloon" in said(disposal.evaluate, scenario)[1]


def test_a_point_that_may_group_thousands_is_refused_unless_another_cell_settles_it(read):
    table = (CASES / "thousands-point.csv").read_text()
    for content in table, table.replace(";", "\t"):
        with pytest.raises(disposal.InputError, match=r"'1\.470' is ambiguous: write 1470 if"):
            read(content)
    with pytest.raises(disposal.InputError, match=r"1\.2 by 1\.414 km lies inside the air"):
        disposal.check(pd.read_csv(CASES / "thousands-point.csv", sep=";"), "five_year")
    assert read(table.replace(";88;", ";88,5;")).mass_kg[0] == 1470
    assert read(table.replace(";88;", ";88.500;")).mass_kg[0] == 1.47


def test_a_workbook_gives_its_visible_sheet_and_no_formula_that_was_never_calculated(read):
    assert disposal.read_orbits(CASES / "hidden-sheet.xlsx")["name"].tolist() == ["geo_plus_260"]
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(list(LOW))
    book.active.append([*list(LOW.values())[:-1], "=0.1*0.4"])
    book.save(file)
    for content in (CASES / "uncalculated-formula.xlsx").read_bytes(), file.getvalue():
        with pytest.raises(disposal.InputError, match=r"row 2: \w+: is a formula that was never calculated"):
            read(content)


@pytest.mark.parametrize(
    ("heading", "caution"),
    [
        ("surface_area_m2", "a quarter of its surface"),
        ("mean_area_to_mass", "without C[dr] it is area_mass_m2_kg"),
        ("ballistic_coefficient", "the inverse of a ballistic coefficient"),
    ],
)
def test_a_hint_says_what_its_key_means(tmp_path, heading, caution):
    with pytest.raises(disposal.InputError, match=caution):
        disposal.propagate({key: value for key, value in LOW.items() if key != "area_m2"} | {heading: 0.1}, 1)
    (tmp_path / "problem.toml").write_text(f'[orbit]\npreset = "gps"\n[spacecraft]\n{heading} = 0.1')
    with pytest.raises(disposal.InputError, match=f"spacecraft.{heading}: unknown key.*{caution}"):
        disposal.read_problem(tmp_path / "problem.toml")


def test_an_ephemeris_gives_the_spacecraft_of_its_comments(read, said):
    content = (CASES / "mass-in-comments.oem").read_text()
    found, warned = said(read, content)
    assert (found.cd_area_mass_m2_kg[0], "from its comments" in warned) == (pytest.approx(2.1 * 130 / 40000), True)
    with pytest.raises(disposal.InputError, match=r"MASS: is in \[lb\]"):
        read(content.replace("40000.00", "40000 [lb]"))


def test_an_ephemeris_that_is_cut_inside_its_last_number_is_refused(read):
    content = (CASES / "mass-in-comments.oem").read_text().rstrip()
    assert len(read(content)) == 1
    for cut in content[:-1], content[:-4], content.replace("4.7279 5.9652", "4.7279e+00 59.652"):
        with pytest.raises(disposal.InputError, match="looks cut short"):
            read(cut)


@pytest.mark.parametrize("is_xml", [False, True])
def test_an_ephemeris_is_read_in_memory_that_does_not_grow_with_it(tmp_path, monkeypatch, said, is_xml):
    meta = {"OBJECT_NAME": "Lark", "CENTER_NAME": "EARTH", "REF_FRAME": "GCRF", "START_TIME": "2030-01-01T00:00:00"}
    keys = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]

    def ephemeris(count):
        dates = pd.date_range("2030-01-01", periods=count, freq="min").strftime("%Y-%m-%dT%H:%M:%S")
        states = [[date, 7000, 0, 0, 0, 5.3, 5.4] for date in dates]
        if not is_xml:
            return "\n".join([*(f"{k} = {v}" for k, v in meta.items()), *(" ".join(map(str, s)) for s in states), ""])
        head, *vectors = (
            "".join(f"<{k}>{v}</{k}>" for k, v in own) for own in [meta.items(), *(zip(keys, s) for s in states)]
        )
        data = "".join(f"<stateVector>{vector}</stateVector>" for vector in vectors)
        return f"<oem><body><segment><metadata>{head}</metadata><data>{data}</data></segment></body></oem>"

    def peak_bytes(count):
        (tmp_path / "long.oem").write_text(ephemeris(count))
        tracemalloc.start()
        table, warned = said(disposal.read_orbits, tmp_path / "long.oem")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert table.epoch[0] == pd.Timestamp("2030-01-01") + pd.Timedelta(minutes=count - 1)
        assert f"of its {count:,} states" in warned
        return peak

    monkeypatch.setattr(text, "_PIECE_BYTES", 2**12)
    (tmp_path / "short.oem").write_text(ephemeris(1))
    disposal.read_orbits(tmp_path / "short.oem")  # loads the kernel
    assert peak_bytes(3000) < peak_bytes(300) + 50_000  # the text alone grows by over twice that


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_reads_as_the_plain_one(read, packer):
    content = (CASES / "dry-mass.csv").read_bytes()
    pd.testing.assert_frame_equal(read(packer.compress(content)), read(content))
    with pytest.raises(disposal.InputError, match="file is damaged"):
        read(packer.compress(content)[:-12])


def test_marks_for_missing_days_and_months_of_a_day_are_left_out_of_the_sun(said):
    sun, warned = said(disposal.read_solar_activity, CASES / "solar-ap-999.csv")
    assert (sun.f107_sfu, sun.ap, "2024-01-11 and 2 more days" in warned) == ((150,) * 3, (8,) * 3, True)
    sun, warned = said(disposal.read_solar_activity, CASES / "solar-missing-day.txt")
    assert (sun.f107_sfu, sun.ap) == ((120, 120), (9, 9))
    assert "2030-01-12: a value marks a gap" in warned and "2030-03: under 10 days" in warned

import gzip
import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_omm, export_tle

import disposal
from disposal.files import text
from disposal.files.tables import csv_bytes
from disposal.orbits.elements import averaging_offsets, mean_from_states, state_from_elements
from disposal.orbits.frames import teme_to_gcrs
from disposal.orbits.orbit import ELEMENT_COLUMNS, as_table, elements_of, seconds_of
from disposal.orbits.reading.cells import parse_epoch, parse_number

TABLE = (
    "name,epoch,a_km,e,i_deg,raan_deg\n"
    "Saté,2030-01-25T12:00:00,29600.318,0.001,56.5,240\nB,2030-02-03T00:00:00,42164.2,0,0,0\n"
)


def invented(number=12345):
    satellite = Satrec()
    satellite.sgp4init(WGS72, "i", number, 26000.5, 0, 0, 0, 0.01, 1.0, np.radians(110), 2.0, 1.7 * np.pi / 720, 3.0)
    satellite.classification, satellite.intldesg = "U", "21001A"
    return Satrec.twoline2rv(*export_tle(satellite))


LINES = export_tle(invented())
OMM = {key: str(value) for key, value in export_omm(invented(), "TEST SAT").items() if value is not None}


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-be"),
        gzip.compress(TABLE.encode()),
        TABLE.replace("\n", "\r"),
        TABLE.replace("\n", "\r\n\r\n"),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", "\t"),
        "Our satellites, 2030\n\n" + TABLE + ",,,,,\n",
        TABLE.replace("name,epoch,a_km", " Name , EPOCH ,a (km)"),
        TABLE.replace("2030-01-25T", "25/01/2030 ").replace("2030-02-03T", "03/02/2030 "),
        TABLE.replace("2030-01-25T12:00:00", "1/25/2030 12:00 PM").replace("2030-02-03T00:00:00", "2/3/2030"),
        TABLE.replace("2030-01-25T12:00:00", "25 Jan 2030 13:00 +01:00").replace("2030-02-03T", "2030-034T"),
        TABLE.replace("29600.318", '"29,600.318"'),
    ],
    ids=lambda content: "case",
)
def test_a_table_as_people_save_it_reads_as_the_clean_one(read, content):
    pd.testing.assert_frame_equal(read(content), read(TABLE))


def test_a_windows_code_page_is_read_with_a_warning(read):
    with pytest.warns(disposal.InputWarning, match="Windows-1252"):
        assert read(TABLE.encode("cp1252"))["name"][0] == "Saté"
    with pytest.warns(disposal.InputWarning, match="Windows-1252"):
        assert read(TABLE.replace("Saté", "Äöüé").encode().replace(b"B,", b"\xe9,"))["name"].tolist() == ["Äöüé", "é"]


@pytest.mark.parametrize(
    "content",
    [
        "0 TEST SAT  \r\n" + "   \r\n".join(LINES),
        json.dumps([OMM]),
        ",".join(OMM) + "\n" + ",".join(OMM.values()),
        "\n".join(f"{key} = {value}" + " [deg]" * (key == "INCLINATION") for key, value in OMM.items()),
        "<ndm xmlns='urn:x'><segment>"
        + "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
        + "</segment></ndm>",
    ],
    ids=["3le", "json", "csv", "kvn", "xml"],
)
def test_one_object_gives_one_orbit_in_every_format(read, content):
    found, plain = read(content).iloc[0], read("\n".join(LINES)).iloc[0]
    assert (found["name"], found.norad, plain["name"]) == ("TEST SAT", 12345, "12345")
    assert found[ELEMENT_COLUMNS].tolist() == pytest.approx(plain[ELEMENT_COLUMNS].tolist(), abs=1e-5)
    assert abs(found.epoch - plain.epoch) < pd.Timedelta("1ms")


def test_an_element_set_is_turned_into_gcrs_as_astropy_turns_it(read):
    from astropy import units
    from astropy.coordinates import GCRS, TEME, CartesianRepresentation
    from astropy.time import Time
    from astropy.utils import iers

    satellite = invented()
    teme = CartesianRepresentation(satellite.sgp4_tsince(0)[1] * units.km)
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        date = Time(satellite.jdsatepoch, satellite.jdsatepochF, format="jd")
        expected = TEME(teme, obstime=date).transform_to(GCRS(obstime=date)).cartesian.xyz.value
    # J2's short-period terms are a km or two here; leaving out the precession would be over 100.
    assert state_from_elements(elements_of(read("\n".join(LINES))))[0, :3] == pytest.approx(expected, abs=2.0)


@pytest.mark.parametrize(("e", "revolutions"), [(0, 15), (0.09, 13), (0.24, 9), (0.49, 5), (0.67, 2.7), (0.75, 2)])
def test_an_element_set_gives_the_mean_of_its_closely_sampled_states(read, e, revolutions):
    satellite = Satrec()
    satellite.sgp4init(WGS72, "i", 1, 26000.5, 2e-4, 0, 0, e, 1.0, 0.9, 0.1, revolutions * np.pi / 720, 3.0)
    satellite.classification, satellite.intldesg = "U", "21001A"
    lines = export_tle(satellite)
    satellite, found = Satrec.twoline2rv(*lines), read("\n".join(lines))
    minutes = averaging_offsets(np.array([satellite.a * satellite.radiusearthkm]), 512)[0] / 60
    states = np.array([satellite.sgp4_tsince(t)[1:] for t in minutes]) @ teme_to_gcrs(seconds_of(found))[0].T
    expected = state_from_elements(mean_from_states(states.reshape(1, -1, 6)))
    assert state_from_elements(elements_of(found)) == pytest.approx(expected, abs=0.02)
    assert found.bstar[0] == pytest.approx(2e-4)


def test_long_and_lettered_numbers(read):
    assert read("\n".join(export_tle(invented(270001)))).norad[0] == 270001
    assert read(json.dumps(OMM | {"NORAD_CAT_ID": 799500001})).norad[0] == 799500001


def test_a_state_vector_is_osculating(read):
    table = read(TABLE)
    states = pd.DataFrame(
        state_from_elements(elements_of(table)), columns=["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
    )
    found = read(csv_bytes(states.assign(epoch=table.epoch)))
    assert found.a_km.to_numpy() == pytest.approx(read(TABLE, osculating=True).a_km.to_numpy(), abs=1e-6)
    assert (found.a_km - table.a_km).abs().min() > 0.01


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("2030-01-25T12:00:00", "03/04/2030"), "line 2: epoch: .*day or month first"),
        (TABLE.replace("42164.2", "n/a"), "line 3: a_km: 'n/a' is not a number"),
        (TABLE.replace("0.001", "nan"), "line 2: e: must be a finite"),
        (TABLE.replace("0.001", ""), "line 2: e: is empty"),
        (TABLE.replace("0.001", "0,001"), "line 2: has 7 cells"),
        (TABLE.replace("raan_deg", "ran_deg"), "raan_deg: is missing; is it 'ran_deg'"),
        (TABLE.replace("name", "agrp_deg"), "argp_deg: is missing"),
        (TABLE.replace("name", "e"), "column e appears twice"),
        (LINES[0], "not complete"),
        (LINES[0] + "\n" + LINES[1].replace("110.", "111."), "checksum"),
        (LINES[0] + "\n" + LINES[1].replace(" 110.", "  110."), "columns shifted"),
        (LINES[0][:20] + "400" + LINES[0][23:68] + "\n" + LINES[1], "day of the year"),
        (LINES[0][:62] + "6" + LINES[0][63:68] + "\n" + LINES[1], "ephemeris type is 6"),
        (LINES[0] + "\n" + LINES[1][:17] + "4" + LINES[1][18:68], "node: must be between 0 and 360"),
        (json.dumps(OMM | {"REF_FRAME": "ITRF"}), "REF_FRAME: must be TEME"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (gzip.compress(TABLE.encode())[:-12], "damaged"),
        ("", "empty"),
        (TABLE.splitlines()[0], "holds no orbits"),
    ],
    ids=lambda value: "case",
)
def test_a_bad_file_is_named_with_its_line_and_cause(read, content, message):
    with pytest.raises(disposal.InputError, match=f"orbits: .*{message}"):
        read(content)


def test_bad_rows_are_skipped_only_on_request_and_aloud(read):
    with pytest.warns(disposal.InputWarning, match="line 2: skipped"):
        assert read(TABLE.replace("0.001", "2"), skip_bad_rows=True)["name"].tolist() == ["B"]


def test_a_file_that_unpacks_beyond_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(disposal.InputError, match="once decompressed"):
        read(gzip.compress(b" " * 2**23))


@given(
    st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1).filter(lambda name: name == name.strip()),
    st.floats(7000, 9e4),
)
def test_what_is_written_reads_back_and_is_no_formula(tmp_path_factory, name, a_km):
    table = as_table(disposal.Orbit(name=name, epoch="2300-01-01", a_km=a_km, e=0.01, i_deg=1, raan_deg=2))
    path = tmp_path_factory.mktemp("round") / "orbits.csv"
    path.write_bytes(csv_bytes(table))
    assert path.read_text(encoding="utf-8").split("\n")[1].removeprefix('"')[0] not in "=+-@"
    pd.testing.assert_frame_equal(disposal.read_orbits(path), table, check_exact=True)


@given(st.floats(-1e9, 1e9), st.datetimes(datetime(1960, 1, 1), datetime(2400, 1, 1)))
def test_numbers_and_dates_read_in_their_usual_spellings(number, moment):
    grouped = f"{number:,.4f}"
    assert (
        parse_number(grouped, ".")
        == parse_number(grouped.translate(str.maketrans(",.", ".,")), ",")
        == round(number, 4)
    )
    for spelling in (
        "%Y-%m-%d %H:%M:%S.%f UTC",
        "%d.%m.%Y %H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S.%f",
        "%b %d, %Y %H:%M:%S.%f",
    ):
        assert parse_epoch(moment.strftime(spelling)) == moment


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("high_latest.3le", 4021),
        ("geo_zone_2026-04.tle", 1727),
        ("formats/alpha5.tle", 20),
        ("formats/gnss.xml", 163),
        ("formats/gps-ops.csv", 31),
        ("formats/celestrak_one.kvn", 1),
    ],
)
def test_real_catalogues_read_whole(shared, name, count):
    assert len(disposal.read_orbits(shared / "data/catalog" / name)) == count


@pytest.mark.parametrize(
    "names",
    [
        ("gnss.tle", "gnss.json"),
        ("spacetrack_one.kvn", "spacetrack_one.xml"),
        ("spacetrack_one.kvn", "spacetrack_one.json"),
    ],
)
def test_real_formats_agree(shared, names):
    one, other = (disposal.read_orbits(shared / "data/catalog/formats" / name) for name in names)
    assert one.norad.tolist() == other.norad.tolist()
    assert state_from_elements(elements_of(one)) == pytest.approx(state_from_elements(elements_of(other)), abs=0.02)

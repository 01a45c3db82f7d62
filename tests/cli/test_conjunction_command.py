import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disposal

EXAMPLE = Path(__file__).parents[2] / "problems/conjunction.cdm"
TEXT = EXAMPLE.read_text()
EXPECTED = 6.783653e-4  # the non-central χ² for its round covariance
NO_RADIUS = TEXT.replace("COMMENT HBR = 10 [m]\n", "")


def as_xml(text):
    parts = []
    for line in text.splitlines()[1:]:
        if line.startswith("COMMENT"):
            parts.append(f"<COMMENT>{line[8:]}</COMMENT>")
        else:
            key, value, unit = re.fullmatch(r"(\w+) = (.*?)(?: \[(.*)\])?", line).groups()
            opening = f'{key} units="{unit}"' if unit else key
            parts.append("</segment><segment>" * (key == "OBJECT") + f"<{opening}>{value}</{key}>")
    body = "\n".join(parts).replace("</segment>", "", 1)
    return f'<?xml version="1.0"?>\n<cdm xmlns="urn:ccsds" version="1.0"><body>{body}</segment></body></cdm>'


def as_flat(text):
    """As Space-Track serves a message in JSON or CSV."""
    fields, prefix = {}, ""
    for line in text.splitlines():
        key, value, unit = re.fullmatch(r"(.*?) = (.*?)(?: \[(.*)\])?", line).groups() if "=" in line else ("", "", "")
        prefix = f"SAT{value[-1]}_" if key == "OBJECT" else prefix
        fields[prefix + key.replace(" ", "_")] = line[8:] if key.startswith("COMMENT") else value
        fields |= {f"{prefix}{key}_UNIT": unit} if unit and not key.startswith("COMMENT") else {}
    return pd.DataFrame([fields])


def with_comments(text, *comments):
    return text.replace("REF_FRAME", "".join(f"COMMENT {comment}\n" for comment in comments) + "REF_FRAME")


def earth_fixed(text):
    spun = iter([3.67 - 7.292115e-5 * 29600.0, 1.8 - 7.292115e-5 * 29600.2])
    return re.sub(r"Y_DOT = \S+", lambda _: f"Y_DOT = {next(spun)}", text).replace("EME2000", "ITRF")


def read(tmp_path, content, **options):
    (tmp_path / "message").write_bytes(content.encode() if isinstance(content, str) else content)
    return disposal.read_conjunction(tmp_path / "message", **options)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        as_xml(TEXT),
        TEXT.lower(),
        TEXT.replace("\n", "\r\n\r\n").encode("utf-16"),
        gzip.compress(TEXT.encode()),
        re.sub(r" \[.*\]", "", TEXT),
        re.sub(r"(\d)\.(\d+ \[)", r"\1,\2", TEXT),
        TEXT.replace("2040-03-04T", "2040-064T"),
        NO_RADIUS.replace("REF_FRAME", "HBR = 5 [m]\nREF_FRAME"),
        NO_RADIUS.replace("REF_FRAME", f"AREA_PC = {25 * np.pi} [m**2]\nREF_FRAME"),
        as_flat(TEXT).to_json(orient="records"),
        as_flat(TEXT).to_csv(index=False),
        with_comments(TEXT, "EXCLUSION_VOLUME_RADIUS = 1 [m]"),
        as_xml(with_comments(NO_RADIUS, "Operator Hard Body Radius = 0.00 [m]", "Exclusion Volume Radius = 5 [m]")),
        with_comments(NO_RADIUS, "Exclusion Volume Radius = 1 [m]", "Operator Hard Body Radius = 5 [m]"),
    ],
    ids=range(15),
)
def test_every_form_gives_the_same_probability(tmp_path, content):
    assert read(tmp_path, content).collision_probability == pytest.approx(EXPECTED, rel=1e-6)


def test_an_earth_fixed_state_gets_its_inertial_axes(tmp_path):
    elongated = TEXT.replace("CT_T = 6400.0", "CT_T = 640000.0")
    inertial, fixed = read(tmp_path, elongated), read(tmp_path, earth_fixed(elongated))
    assert fixed.collision_probability == pytest.approx(inertial.collision_probability, rel=1e-6)
    assert np.linalg.norm(fixed.first.velocity_km_s) == pytest.approx(3.67)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NO_RADIUS, "gives no radius"),
        (TEXT.replace("HBR = 10", "HBR = -1"), "radius_m"),
        (TEXT.replace("29600.0 [km]", "29600000.0 [m]"), r"line 18: X: is in \[m\]"),
        (TEXT.replace("CN_N = 6400.0", "CN_N = NaN"), "CN_N: must be a finite"),
        (TEXT.replace("CT_T = 3600.0 [m**2]\n", ""), "OBJECT1: CT_T: is missing"),
        (TEXT.replace("EME2000", "TEME"), "REF_FRAME"),
        (TEXT.replace("2040-03-04T05:06:07.500", "03/04/2040"), "TCA: .* ambiguous"),
        (TEXT + TEXT, "more than one message"),
        (TEXT + "X = 1\n", "appears twice"),
        (TEXT[:600], "OBJECT2"),
        ('<!DOCTYPE cdm [<!ENTITY a "b">]><cdm>&a;</cdm>', "entities"),
        (as_flat(TEXT).assign(SAT2_X_UNIT="m").to_csv(index=False), r"line 2: X: is in \[m\]"),
        ('[{"TCA": "2030-01-01", "MIN_RNG": "80", "SAT_1_ID": "5"}]', "public summary"),
    ],
    ids=range(13),
)
def test_a_bad_message_says_what_is_wrong(tmp_path, content, message):
    with pytest.raises(disposal.InputError, match=message):
        read(tmp_path, content)


def test_a_radius_that_is_given_wins_and_says_so(tmp_path):
    found = read(tmp_path, TEXT, radius_m=5)
    assert found.collision_probability == pytest.approx(EXPECTED / 4, rel=2e-3)
    assert "10 m" in found.warnings[0]


def test_each_message_of_a_file_gets_a_row(run, tmp_path):
    flat = pd.concat([as_flat(TEXT), as_flat(TEXT).assign(SAT1_X="far"), as_flat(TEXT).assign(RELATIVE_SPEED="9000")])
    (tmp_path / "many.csv").write_text(flat.to_csv(index=False))
    (tmp_path / "two.cdm").write_text(TEXT + TEXT)
    done = run("conjunction", tmp_path / "many.csv", tmp_path / "two.cdm", "--out", tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv")
    assert (done.exit_code, "message 2: line 3: X: 'far'" in done.stderr) == (2, True)
    assert table.collision_probability.tolist() == pytest.approx([EXPECTED, np.nan, *[EXPECTED] * 3], nan_ok=True)
    assert table.warning[2].startswith("RELATIVE_SPEED is 9,000 m/s")
    assert (table.norad_1[0], table.norad_2[0]) == (1, 2)


def test_a_bad_file_is_named_and_the_rest_are_done(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("=bad.cdm").write_text("nothing")
    done = run("conjunction", "=bad.cdm", EXAMPLE, "--out", "out.csv")
    table = pd.read_csv("out.csv")
    assert done.exit_code == 2
    assert "error: =bad.cdm" in done.output
    assert list(table)[:3] == ["file", "collision_probability", "warning"]
    assert table.file[0] == "'=bad.cdm"
    assert table.collision_probability.tolist() == pytest.approx([np.nan, EXPECTED], nan_ok=True)
    assert run("conjunction", "=bad.cdm", "--out", "none.csv").exit_code == 2
    assert not Path("none.csv").exists()


def test_published_probabilities_and_caras_verdicts(run, shared, tmp_path):
    folder = shared / "data/conjunction"
    cases = pd.read_csv(folder / "expected.csv").query("case.str.endswith('.cdm')").reset_index()
    assert run("conjunction", *[folder / case for case in cases.case], "--out", tmp_path / "out.csv").exit_code == 0
    found = pd.read_csv(tmp_path / "out.csv")
    expected = cases.expected_pc_2d.fillna(cases.recomputed_pc_2d)
    assert found.collision_probability.tolist() == pytest.approx(expected.tolist(), rel=1e-3, abs=0)
    real = cases.case.str.startswith("cara_real")
    assert found.warning[real].notna().tolist() == cases.note[real].str.contains("violation").tolist()
    assert found.warning[cases.case.str.contains("NonPD")].str.contains("not positive definite").all()

import shutil
from pathlib import Path

import pandas as pd
import pytest

import disposal
from disposal import save
from disposal.files.problems.parents import read_parent

HOSTILE = "=<b>$x^$"
ORBITS = f"""name,norad,epoch,a_km,e,i_deg,raan_deg
{HOSTILE},7,2030-01-01,6800,0.01,98,10
far,8,2030-01-01,42164,0,0,0
"""


@pytest.fixture
def orbits(tmp_path):
    (tmp_path / "orbits.csv").write_text(ORBITS)
    return tmp_path / "orbits.csv"


def test_a_collision_accounts_for_every_fragment_and_can_be_read_back(run, tmp_path):
    options = ("--orbit", "galileo", "--mass-kg", 1000, "--body", "rocket", "--min-size-m", 0.1, "--years", 1)
    done = run(
        "breakup",
        "collision",
        *options,
        "--constellation",
        "gps",
        "--constellation",
        "23000:50:16/8",
        "--out",
        tmp_path,
    )
    assert done.exit_code == 0
    kept, lost, balance, flux, matrix = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("fragments", "lost", "balance", "flux", "matrix")
    )
    assert len(lost) == balance.reenter_at_once[0] + balance.escape_at_once[0] > 0
    assert len(kept) + len(lost) + balance.removed[0] == pytest.approx(919, abs=1)
    assert kept.mass_kg.sum() + lost.mass_kg.sum() == pytest.approx(balance.mass_kg[0])
    assert len(disposal.read_orbits(tmp_path / "fragments.csv")) == len(kept)
    assert flux.groupby("constellation").plane.max().to_dict() == {"GPS": 6, "23000:50:16/8": 8}
    assert len(matrix) == 4


def test_names_stay_text_even_with_nothing_to_draw(tmp_path):
    parent = disposal.Orbit(name=HOSTILE, epoch="2030-01-01", a_km=6380, e=0, i_deg=180, raan_deg=0)
    walker = disposal.Walker(name=HOSTILE, altitude_km=99_000, i_deg=0, planes=1, satellites=1)
    event = disposal.Breakup(kind="explosion", mass_kg=1000, min_size_m=1)
    cloud = disposal.follow_cloud(event, parent, years=0, constellations=walker, background=parent, matrix=True)
    disposal.save(cloud, tmp_path)
    assert "=&lt;b&gt;$x^$" in (tmp_path / "report.html").read_text()
    assert "=<b>" not in (tmp_path / "report.html").read_text()
    assert f"'{HOSTILE}" in (tmp_path / "summary.csv").read_text()


def test_a_parent_from_a_catalogue_or_a_front(orbits, tmp_path, galileo_result):
    assert read_parent(str(orbits), "007", False)[0] == read_parent(str(orbits), HOSTILE, False)[0]
    assert read_parent(str(orbits), "far", False)[0].a_km == 42164
    save(galileo_result, tmp_path)
    design = galileo_result.designs[-1]
    orbit, mass_kg = read_parent(str(tmp_path), design.name, False)
    assert (orbit.a_km, mass_kg) == (design.orbit.a_km, 700 - design.propellant_kg)


@pytest.mark.parametrize(("kind", "message"), [("fleet", "one of its satellites"), ("map", "holds no designs")])
def test_other_results_are_refused_as_a_parent(run, tmp_path, kind, message):
    shutil.copy(Path(__file__).parents[1] / f"samples/{kind}-1.json", tmp_path / "result.json")
    done = run("breakup", "explosion", "--orbit", tmp_path, "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert message in done.output


def test_survivability(run, tmp_path):
    assert run("survivability", "1000:90:40/5", "--star", "--out", tmp_path).exit_code == 0
    assert pd.read_csv(tmp_path / "summary.csv").critical_per_km2[0] == pytest.approx(0.00316, rel=0.005)


@pytest.mark.parametrize(("target", "rows"), [("iss", 4), ("5000:30", 0)])
def test_impacts(run, orbits, tmp_path, target, rows):
    assert run("impacts", orbits, "--target", target, "--out", tmp_path).exit_code == 0
    assert len(pd.read_csv(tmp_path / "approaches.csv")) == rows


def test_uncatalogued_objects_serve_as_a_population(run, orbits, tmp_path):
    assert run("uncatalogued", orbits, "--count", 50, "--out", tmp_path / "more.csv").exit_code == 0
    population = disposal.read_orbits(tmp_path / "more.csv")
    assert len(population) == 52
    assert disposal.debris_flux(population[:1], population).flux_per_m2_year[0] > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("breakup explosion --orbit galileo --min-size-m 1e-5", "--sample"),
        ("breakup implosion --orbit galileo", "kind"),
        ("breakup explosion --orbit galilleo", "did you mean 'galileo'"),
        ("breakup explosion --orbit galileo --constellation 1000:50:8", "SATELLITES/PLANES"),
        ("breakup explosion --orbit galileo --mass-kg nan", "mass_kg"),
        ("breakup explosion --orbit FILE", "--object"),
        ("breakup explosion --orbit FILE --object 9", "object: 0 of"),
        ("breakup explosion --orbit FILE --object 8", "--mass-kg"),
        ("survivability 1000:50:3/5", "satellites"),
        ("survivability gps --years -1", "years"),
        ("impacts FILE --target 400:x", "target"),
        ("uncatalogued FILE --count -1", "count"),
    ],
)
def test_bad_input_writes_nothing(run, orbits, tmp_path, arguments, message):
    done = run(*(orbits if word == "FILE" else word for word in arguments.split()), "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert message in done.output
    assert not (tmp_path / "out").exists()

import os
import subprocess
import sys

import pandas as pd
import pytest

ORBITS = "name,epoch,a_km,e,i_deg,raan_deg\n=1+1\x1b[31m,2030-01-01,29900,0.001,56,20\nGEO,2090-01-01,42164.17,0,0,0\n"
QUICK = "[search]\neffort = 0.02\nhorizon_years = 20\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orbits.csv").write_text(ORBITS)


def test_help_loads_nothing_heavy():
    code = "import sys, disposal.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "pandas", "pydantic", "matplotlib"} & set(loaded)


def test_the_library_needs_neither_boinor_nor_a_cache_folder(tmp_path):
    code = "import sys, disposal; disposal.read_problem('geo'); print(*sys.modules)"
    blocked = os.environ | {"DISPOSAL_CACHE_DIR": str(tmp_path / "orbits.csv" / "cache")}
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, env=blocked
    ).stdout.split()
    assert not {"boinor", "astropy", "distributed"} & set(loaded)


def test_propagate_and_risk_write_their_columns_and_keep_names_as_text(run):
    done = run(
        "propagate", "orbits.csv", "--years", 2, "--no-drag", "--no-shadow", "--out", "h.csv", "--summary", "s.csv"
    )
    assert (done.exit_code, "\x1b" in done.output) == (0, False)
    history = pd.read_csv("h.csv")
    assert list(history)[:7] == ["name", "year", "a_km", "e", "i_deg", "raan_deg", "argp_deg"]
    assert history["name"][0].startswith("'=1+1")
    assert list(pd.read_csv("s.csv")) == ["name", "e_max", "min_perigee_alt_km", "max_apogee_alt_km", "reentry_years"]
    assert run("risk", "orbits.csv", "--out", "r.csv").exit_code == 0
    assert (pd.read_csv("r.csv").flux_per_m2_year > 0).all()


def test_from_a_new_problem_to_checked_designs(run, tmp_path):
    assert run("new", "galileo").exit_code == 0
    assert run("new", "gps").exit_code == 2
    problem = tmp_path / "problem.toml"
    problem.write_text(
        problem.read_text(encoding="utf-8").replace("horizon_years = 200", "horizon_years = 20\neffort = 0.02"),
        encoding="utf-8",
    )
    done = run("optimize", problem, "--out", "out")
    assert (done.exit_code, "leave it there" in done.output) == (0, True)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "front.csv",
        "front.png",
        "recommended.png",
        "report.html",
        "result.json",
        "risk.png",
    ]
    front = pd.read_csv("out/front.csv", keep_default_na=False)
    assert ",".join(front).startswith(
        "name,strategy,delta_v_m_s,propellant_kg,collision_probability,reentry_years,"
        "epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg,cr_area_mass_m2_kg"
    )
    checked = run("check", "out/front.csv", "--out", "verdicts.csv")
    failed = pd.read_csv("verdicts.csv").query("verdict == 'failed'")
    assert set(failed["name"]) == set(front["name"][front.failed_rules != ""])
    assert checked.exit_code == (1 if len(failed) else 0)
    assert run("report", "out", "--out", "again").exit_code == 0
    assert (tmp_path / "again/report.html").read_bytes() == (tmp_path / "out/report.html").read_bytes()


def test_a_real_satellite_and_its_fleet(run, shared, tmp_path):
    start = f"[orbit]\nfile = '{shared / 'data/catalog/formats/gnss.tle'}'\nnorad = [38857, 41550]\n"
    (tmp_path / "fleet.toml").write_text(
        start + "[spacecraft]\nmass_kg = 700\narea_m2 = 10\nchemical = { isp_s = 220 }\n" + QUICK
    )
    assert run("optimise", "fleet.toml", "--out", "out").exit_code == 0
    assert pd.read_csv("out/fleet.csv").norad.tolist() == [38857, 41550]
    assert "001-gsat0103-galileo-fm3/report.html" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/001-gsat0103-galileo-fm3/front.csv").exists()


@pytest.mark.parametrize(
    "orbit", ["a_km = 42164.17\ni_deg = 0", "i_deg = 180", "i_deg = 63.43494882\nepoch = 2150-01-01"]
)
def test_singular_orbits_are_optimised(run, tmp_path, orbit):
    (tmp_path / "p.toml").write_text(f'[orbit]\npreset = "galileo"\n{orbit}\n' + QUICK.replace("20", "3"))
    done = run("optimise", "p.toml", "--out", "out")
    assert (done.exit_code, done.stderr) == (0, "")
    orbits = pd.read_csv("out/front.csv").filter(regex="^(a_km|e|(?!entry).*_deg|collision_probability)$")
    assert orbits.notna().all(axis=None)


def test_a_front_is_checked_with_the_settings_of_its_result(run, tmp_path):
    design = (
        '[[design]]\nname = "up"\nstrategy = "graveyard"\nvariables = { delta_a_km = 300, e0 = 0, argp0_deg = 0 }\n'
    )
    (tmp_path / "p.toml").write_text(f'[orbit]\npreset = "galileo"\n[search]\nclearance_km = 400\n{design}')
    run("evaluate", "p.toml", "--out", "out")
    assert run("check", "out", "--rules", "navigation", "--out", "own.csv").exit_code == 1
    assert set(pd.read_csv("own.csv").query("unit == 'km'").limit) == {400}
    run("check", "out", "--rules", "navigation", "--clearance-km", 50, "--out", "given.csv")
    assert set(pd.read_csv("given.csv").query("unit == 'km'").limit) == {50}


def test_a_zero_horizon_leaves_no_risk_and_no_warning(run, tmp_path):
    (tmp_path / "p.toml").write_text('[orbit]\npreset = "galileo"\n' + QUICK.replace("20", "0"))
    for arguments in (("optimise",), ("map", "--x", "e0=0:0.1:2", "--y", "i=0:180:2", "--quantity", "risk")):
        done = run(*arguments, "p.toml", "--out", arguments[0])
        assert (done.exit_code, done.stderr) == (0, "")
    assert not pd.read_csv("optimise/front.csv").collision_probability.any()


def test_a_failed_rule_and_no_design_are_status_1(run, tmp_path):
    assert run("check", "orbits.csv", "--rules", "iadc").exit_code == 1
    (tmp_path / "p.toml").write_text('[orbit]\npreset = "galileo"\n' + QUICK + "max_delta_v_m_s = 0")
    done = run("optimise", "p.toml", "--out", "out")
    assert (done.exit_code, "max_delta_v_m_s = 0 binds" in done.stderr) == (1, True)
    assert (tmp_path / "out/best_effort.csv").exists()
    assert not (tmp_path / "out/front.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("optimise", "missing.toml"), "missing.toml: no such file"),
        (("optimise", "galileo", "--out", "orbits.csv"), "is not a folder"),
        (("optimise", "galileo", "--seed", "-1"), "seed"),
        (("propagate", "orbits.csv", "--years", "nan", "--out", "h.csv"), "years"),
        (("propagate", "orbits.csv", "--years", "1", "--out", "orbits.csv"), "already an input"),
        (("risk", "orbits.csv", "--population", "none.tle", "--out", "r.csv"), "none.tle"),
        (("map", "galileo", "--x", "e0=0:big"), "e0: cannot read"),
        (("map", "galileo", "--x", "e0=0:0.1:100000"), "cells"),
        (("deorbit", "galileo", "--years", "0"), "years"),
        (("check", "orbits.csv", "--rules", "nasaa"), "did you mean 'nasa'"),
        (("verify", "orbits.csv"), "result.json"),
    ],
)
def test_bad_input_is_one_line_status_2_and_no_output(run, tmp_path, arguments, message):
    done = run(*arguments)
    assert (done.exit_code, done.stderr.count("\n"), message in done.stderr) == (2, 1, True), done.output
    assert [path.name for path in tmp_path.iterdir()] == ["orbits.csv"]

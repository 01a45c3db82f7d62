import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disposal

EXAMPLE = Path(__file__).parents[2] / "problems/simulation.toml"
SAMPLE = Path(__file__).parents[1] / "samples/simulation-1.npz"


def test_the_example_is_run_saved_and_loaded(run, tmp_path):
    name = "=<b>$\\oops$"
    text = EXAMPLE.read_text().replace("scenarios.stable", f"scenarios.'{name}'")
    (tmp_path / "orbits.csv").write_text("name,epoch,a_km,e,i_deg,raan_deg\nold,2020-01-01,27000,0.01,55,0\n")
    (tmp_path / "own.toml").write_bytes(
        text.replace('# population = "catalogue.tle"', 'population = "orbits.csv"').encode("utf-16")
    )
    out = tmp_path / "out"
    assert run("simulate", tmp_path / "own.toml", "--years", 4, "--runs", 2, "--out", out).exit_code == 0
    page, result = (out / "report.html").read_text(), disposal.read_result(out)
    assert name not in page
    assert "=&lt;b&gt;" in page
    assert "ends before its breakup" in page
    assert "a catalogue of 1 objects" in page
    assert not (out / ".checkpoint").exists()
    assert pd.read_csv(out / "summary.csv").scenario[1] == f"'{name}"
    assert list(result.simulation.systems)[-1] == "newcomer"
    assert result.history.to_csv(index=False).count("\n") == 1 + 6 * 4
    assert np.allclose(pd.read_csv(out / "history.csv").objects, result.history.objects)


def test_no_time_at_all_is_reported_from_the_built_in_population(run, tmp_path):
    assert run("simulate", "--scenario", "usual", "--years", 0, "--runs", 1, "--out", tmp_path).exit_code == 0
    row = pd.read_csv(tmp_path / "summary.csv").iloc[0]
    assert (row.collisions, row.working) == (0, 30 + 27 + 30 + 27)


def test_bad_input_leaves_nothing_behind(run, tmp_path):
    done = run("simulate", "--scenario", "stabel", "--out", tmp_path / "out")
    assert (done.exit_code, "did you mean 'stable'" in done.output) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_result_of_the_first_format_is_reported_again(tmp_path):
    result = disposal.read_result(SAMPLE)
    disposal.save(result, tmp_path)
    assert result.summary.scenario.tolist() == ["usual", "stable"]
    assert disposal.read_result(tmp_path).summary.equals(result.summary)
    with np.load(SAMPLE) as stored:
        assert all(np.array_equal(stored[name], result.arrays[name]) for name in stored if name != "header")
    assert result.summary.total_collisions.isna().all()
    assert "counted no collisions outside the band" in (tmp_path / "report.html").read_text()


def test_a_result_of_the_second_format_has_no_casualties_rather_than_none(tmp_path):
    sample = SAMPLE.with_name("simulation-2.npz")
    result = disposal.read_result(sample)
    disposal.save(result, tmp_path)
    with np.load(sample) as stored:
        assert all(np.array_equal(stored[name], result.arrays[name]) for name in stored if name != "header")
    assert disposal.read_result(tmp_path).summary.equals(result.summary)
    assert result.summary.total_collisions.notna().all()
    assert result.summary.casualties.isna().all()
    assert "asualties" not in (tmp_path / "report.html").read_text()


def test_a_newer_or_damaged_result_is_refused(tmp_path):
    np.savez(tmp_path / "newer.npz", header=np.array(json.dumps({"format_version": 4}).encode()))
    (tmp_path / "cut.npz").write_bytes(SAMPLE.read_bytes()[:2000])
    for name, message in {"newer.npz": "format version 4", "cut.npz": "damaged", "none.npz": "cannot be read"}.items():
        with pytest.raises(disposal.InputError, match=message):
            disposal.read_result(tmp_path / name)

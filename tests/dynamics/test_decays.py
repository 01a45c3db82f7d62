"""Lifetimes against real decays and against ESA's OSCAR, as `studies/decays.py` measures them."""

import importlib
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def study():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "studies")
        return importlib.import_module("decays")


@pytest.fixture(scope="module")
def decays(study, shared, tmp_path_factory):
    return study.read_decays(shared / "data/decay/decays.csv", tmp_path_factory.mktemp("decays") / "sets")


def test_a_fitted_drag_predicts_the_decay(study, decays, tmp_path):
    found = study.score("fit", study.fitted(decays, tmp_path / "sets"))
    assert found["count"] == 149
    assert found["within_25_%"] >= 90
    assert 0.95 <= found["median_ratio"] <= 1.05


def test_bstar_predicts_most_low_decays(study, decays):
    sets = decays[(decays["class"] == "stage_leo") & (decays.bstar > 0)].drop(columns="cd_area_mass_m2_kg")
    assert 0.85 < study.score("B*", study.estimate_drag(sets, "bstar"), "fast")["median_ratio"] < 1.15


def test_objects_of_known_area_decay_on_time(study, decays):
    assert study.score("core", decays[decays.core == 1])["within_25_%"] >= 55


def test_molniya_stages_fall_on_time(study, decays):
    assert study.score("Molniya", decays[decays["class"] == "stage_molniya"])["median_error_days"] < 50


def test_lifetimes_are_those_of_oscar(study, shared):
    assert study.oscar(shared / "data/decay").ratio.tolist() == pytest.approx([1] * 8, abs=0.1)


def test_the_cluster_satellites_fall_on_their_revolution(study, shared, tmp_path):
    found = pd.DataFrame(study.cluster(shared / "data/history/high_tle_series.csv.gz", tmp_path / "sets"))
    assert found.days_late.tolist() == pytest.approx([0] * 4, abs=1)

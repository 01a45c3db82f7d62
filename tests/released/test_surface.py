"""Nothing that a release offered may be dropped. Problem keys are the parameters of the records that they fill."""

import json
from pathlib import Path

import pytest

import disposal
from tests.released.surface import columns, commands, python_api


@pytest.fixture(params=["64b7dd5", "ec5d63e"])
def released(request):
    return json.loads((Path(__file__).parents[1] / f"samples/surface-{request.param}.json").read_text())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return columns(tmp_path_factory.mktemp("commands"))


def breaks(old, new):
    """How a call that worked with the `old` parameters could fail with the `new`."""
    optional, names = {name for name, _, required in new if not required}, [name for name, *_ in new]
    places = [[name for name, positional, _ in parameters if positional] for parameters in (old, new)]
    was_required = {name for name, _, required in old if required}
    return (
        [f"{name} is gone" for name, *_ in old if name not in names]
        + [f"{name} is now required" for name in names if name not in optional | was_required]
        + ["the order has changed"] * (places[1][: len(places[0])] != places[0])
    )


def test_each_kind_of_break_is_seen():
    old = [["a", True, True], ["b", True, False]]
    assert breaks(old, [*old, ["c", True, False]]) == []
    assert "b is gone" in breaks(old, old[:1])
    assert breaks(old, old[::-1]) == ["the order has changed"]
    assert breaks(old, [*old, ["c", False, True]]) == ["c is now required"]


@pytest.mark.parametrize("part", ["calls", "commands"])
def test_released_calls_still_work(released, part):
    now = commands() if part == "commands" else python_api()[part]
    found = {name: breaks(old, now[name]) if name in now else ["is gone"] for name, old in released[part].items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


def test_released_attributes_are_still_there(released):
    now = python_api()["attributes"]
    lost = {name: set(old) - set(now.get(name, [])) for name, old in released["attributes"].items()}
    assert {name: names for name, names in lost.items() if names} == {}


def test_released_files_keep_their_columns_in_their_places(released, written):
    assert {name: written[name][: len(old)] for name, old in released["columns"].items()} == released["columns"]


def test_a_row_of_an_element_set_still_makes_an_orbit(tmp_path):
    (tmp_path / "one.tle").write_text(
        "1 99001U 20999A   26336.50000000  .00000000  00000-0  00000+0 0    05\n"
        "2 99001  55.6000  98.0000 0003000  28.6479  57.2958  1.70474000    02\n"
    )
    row = disposal.read_orbits(tmp_path / "one.tle").drop(columns=["norad", "cr_area_mass_m2_kg"]).iloc[0]
    with pytest.warns(disposal.InputWarning, match="bstar: is not used"):
        assert disposal.Orbit(**row).a_km == row.a_km

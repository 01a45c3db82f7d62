from pathlib import Path

import pytest
from matplotlib.figure import Figure

import disposal

SWEEP = Path(__file__).parents[1] / "samples/sweep-2.json"


@pytest.fixture
def axes():
    return Figure().subplots()


def drawn(axes):
    return {(x, y) for line in axes.lines for x, y in line.get_xydata()}


def test_a_front_is_drawn_on_the_users_axes_in_any_two_metrics(galileo_result, axes):
    assert galileo_result.plot(axes, x="propellant_kg", y="e_max") is axes
    assert {(design.propellant_kg, design.e_max) for design in galileo_result.designs} <= drawn(axes)
    assert axes.get_ylabel() == "Largest eccentricity"


def test_a_history_is_a_table_of_all_the_elements_and_draws_any(galileo_result, axes):
    design = galileo_result.recommended
    table = design.history.table
    first = table.iloc[0]
    assert [first[key] for key in ("a_km", "i_deg", "raan_deg")] == pytest.approx(
        [design.orbit.a_km, design.orbit.i_deg, design.orbit.raan_deg], abs=0.01
    )
    assert drawn(design.plot(axes, y="e")) == set(zip(table.years, table.e))
    assert (table.years.iloc[-1], table.apogee_alt_km.iloc[-1]) in drawn(design.plot(Figure().subplots()))


def test_a_sweep_draws_its_recommendation_against_a_key(axes):
    sweep = disposal.read_result(SWEEP)
    best = sweep.table.query("recommended")
    assert set(zip(best[sweep.keys[0]], best.delta_v_m_s)) <= drawn(sweep.plot(axes, x=sweep.keys[0]))


def test_a_map_is_drawn_on_the_users_axes(axes):
    orbit_map = disposal.read_result(SWEEP.with_name("map-1.json"))
    assert (
        orbit_map.plot(axes).collections[0].get_array().ravel().tolist() == orbit_map.table[orbit_map.column].tolist()
    )


def test_results_show_themselves_with_names_as_text(galileo_result):
    design = galileo_result.recommended.replace(name="<b>x")
    result = galileo_result.replace(designs=[design], recommended_name="<b>x", reason="<b>x is best")
    for html in (design._repr_html_(), result._repr_html_()):
        assert ("<b>x" in html, "&lt;b&gt;x" in html, "declare" in html) == (False, True, True)
    assert "max_delta_v_m_s = 1 binds" in disposal.read_result(SWEEP)._repr_html_()

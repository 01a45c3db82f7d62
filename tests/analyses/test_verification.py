from dataclasses import replace

import pytest

import disposal


@pytest.fixture(scope="module")
def result(galileo):
    return disposal.optimise(
        replace(galileo, search=disposal.Search(horizon_years=10, effort=0.02, max_wait_years=0.5))
    )


@pytest.fixture(scope="module")
def eccentric(galileo):
    design = disposal.ChosenDesign(name="up", strategy="graveyard", variables={"delta_a_km": 900, "e0": 0.01})
    return disposal.evaluate(replace(galileo, search=disposal.Search(horizon_years=0.5)), design)


@pytest.mark.parametrize("strategy", ["graveyard", "reentry"])
def test_boinor_and_full_agree_with_a_design(result, strategy):
    table = disposal.verify(result, f"{strategy}-1")
    assert table.check.nunique() == 5
    assert table.agrees.all(), table.to_string()


def test_a_design_that_was_tampered_with_is_caught(result):
    design = result.design("graveyard-1")
    weaker = tuple(burn.replace(along_m_s=burn.along_m_s / 2) for burn in design.burns)
    table = disposal.verify(result.replace(designs=[design.replace(burns=weaker)]), "graveyard-1")
    assert {"semi-major axis", "limits broken"} <= set(table.quantity[~table.agrees])


def test_a_false_risk_verdict_or_date_is_caught(result):
    def disagreements(design):
        table = disposal.verify(result.replace(designs=[design]), design.name)
        return list(table.quantity[~table.agrees])

    left = result.design("leave it there")
    passes = [v.replace(verdict="passed", probability=1) if v.verdict == "failed" else v for v in left.verdicts]
    flattered = left.replace(name="flattered", collision_probability=left.collision_probability / 2, verdicts=passes)
    assert {"collision probability", "navigation: Clear of Galileo's altitude for 100 years"} <= set(
        disagreements(flattered)
    )
    direct = result.designs[-1]
    assert disagreements(direct.replace(reentry_years=direct.reentry_years + 1 / 365)) == ["re-entry"]


def test_the_independent_arc_feels_the_resonance_of_a_geosynchronous_orbit():
    problem = disposal.read_problem("geo")
    search, dispersion = disposal.Search(horizon_years=0.05), disposal.Dispersion(draws=2)
    result = disposal.evaluate(replace(problem, search=search, dispersion=dispersion))
    table = disposal.verify(result, "leave it there")
    assert table.found[table.check.str.startswith("short arc")].item() < 0.02


def test_an_exported_burn_gives_a_transfer_orbit_its_promised_perigee():
    orbit = disposal.Orbit(epoch="2030-01-01", a_km=24571, e=0.716, i_deg=6, raan_deg=180, argp_deg=178)
    burn = disposal.ChosenDesign(name="down", strategy="reentry", variables={"place1_deg": 358, "along1_m_s": -40})
    craft = disposal.Spacecraft(mass_kg=3000, area_m2=30, chemical={"isp_s": 300})
    search, dispersion = disposal.Search(horizon_years=0.02), disposal.Dispersion(draws=2)
    result = disposal.evaluate(disposal.Scenario(orbit, craft, search, dispersion=dispersion, designs=[burn]))
    table = disposal.verify(result, "down").set_index("quantity")
    assert abs(table.difference["eccentricity as left"]) < 5e-6


@pytest.mark.parametrize(
    ("promise", "factor", "quantity", "agrees"),
    [
        ("e_max", 3.0, "largest eccentricity", True),
        ("e_max", 0.9, "largest eccentricity", True),
        ("e_max", 0.1, "largest eccentricity", False),
        ("min_perigee_alt_km", 0.9, "lowest perigee", True),
        ("min_perigee_alt_km", 1.01, "lowest perigee", False),
        ("collision_probability", 10.0, "collision probability", True),
    ],
)
def test_only_a_difference_that_changes_something_fails_a_design(eccentric, promise, factor, quantity, agrees):
    design = eccentric.recommended
    design = design.replace(**{promise: factor * getattr(design, promise)})
    row = disposal.verify(eccentric.replace(designs=[design])).set_index("quantity").loc[quantity]
    assert abs(row.difference) > row.tolerance
    assert (row.agrees, "changes nothing" in row.note) == (agrees, agrees)


def test_no_difference_is_excused_once_a_verdict_is_false(eccentric):
    design = eccentric.design("leave it there")
    passes = [v.replace(verdict="passed", probability=1) if v.verdict == "failed" else v for v in design.verdicts]
    flattered = design.replace(name="flattered", verdicts=passes, e_max=3 * design.e_max)
    table = disposal.verify(eccentric.replace(designs=[flattered]), "flattered").set_index("quantity")
    assert not table.agrees["largest eccentricity"]


def test_a_range_has_the_results_own_verdict_and_both_of_its_ends(eccentric):
    (verdict,) = [v for v in eccentric.recommended.verdicts if v.criterion.startswith("4.5-1")]
    note = disposal.verify(eccentric).set_index("quantity").note[f"nasa: {verdict.criterion}"]
    assert note.startswith(f"passed, {verdict.value_text}; at full, ") and note.endswith("at worst")

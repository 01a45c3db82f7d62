from dataclasses import replace

import pytest

import disposal


@pytest.fixture(scope="module")
def result(galileo):
    return disposal.optimise(
        replace(galileo, search=disposal.Search(horizon_years=10, effort=0.02, max_wait_years=0.5))
    )


@pytest.mark.parametrize("strategy", ["graveyard", "reentry"])
def test_boinor_and_full_agree_with_a_design(result, strategy):
    table = disposal.verify(result, f"{strategy}-1")
    assert table.check.nunique() == 3
    assert table.agrees.all(), table.to_string()


def test_a_design_that_was_tampered_with_is_caught(result):
    design = result.design("graveyard-1")
    weaker = tuple(burn.replace(along_m_s=burn.along_m_s / 2) for burn in design.burns)
    table = disposal.verify(result.replace(designs=[design.replace(burns=weaker)]), "graveyard-1")
    assert {"semi-major axis", "limits broken"} <= set(table.quantity[~table.agrees])

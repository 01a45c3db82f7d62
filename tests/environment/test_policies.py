import numpy as np
import pytest

import disposal
from disposal.dynamics.trajectories import propagate_elements
from disposal.environment.background import TYPICAL_BODY
from disposal.environment.designs import Designs, design_requests
from disposal.environment.policies import Retirements, after_burns, delta_v
from disposal.environment.settings import DesignGrid, Policy
from disposal.orbits.constants import MU_EARTH, YEAR
from disposal.orbits.epochs import to_seconds

GALILEO, COUNT, START = disposal.Simulation().systems["galileo"], 32, 30 * YEAR
ELEMENTS = np.array([[GALILEO.a_km, 0.001, np.radians(56), 0.2 * k, 2.4 * k, 0] for k in range(COUNT)])


def burns_of(trials=8, designs=None, **policy):
    times, graveyard = np.full(COUNT, START), np.full(COUNT, GALILEO.a_km + 500)
    return Retirements(GALILEO, ELEMENTS, times, graveyard, START + 150 * YEAR, trials).burns(Policy(**policy), designs)


def largest_e(burns):
    return propagate_elements(after_burns(ELEMENTS, burns), START, START + 150 * YEAR, TYPICAL_BODY).e_max


def test_usual_practice_costs_a_hohmann_transfer():
    hohmann = np.sqrt(MU_EARTH / GALILEO.a_km) - np.sqrt(MU_EARTH / (GALILEO.a_km + 500))
    assert delta_v(burns_of(policy="usual")) == pytest.approx(hohmann, rel=2e-3)


def test_aimed_graveyards_stay_rounder_under_the_precise_propagator():
    assert largest_e(burns_of(policy="stable")).mean() < 0.4 * largest_e(burns_of(policy="usual")).mean()


def test_dilution_spends_its_budget_clears_the_shell_and_gains_by_aiming():
    burns = burns_of(policy="dilution", delta_v_m_s=100)
    a, e = after_burns(ELEMENTS, burns).T[:2]
    assert delta_v(burns) == pytest.approx(0.1)
    assert a * (1 - e) - GALILEO.a_km == pytest.approx(300, abs=60)
    assert largest_e(burns).mean() > 1.2 * largest_e(burns_of(1, policy="dilution", delta_v_m_s=100)).mean()


def test_each_satellite_gets_the_design_of_its_plane_and_date():
    grid = DesignGrid(nodes=4, dates=3)
    policy = Policy(policy="optimised", delta_v_m_s=100, casualty_area_m2=2, clearance_km=0)
    requests = design_requests(GALILEO, policy, grid, START, 1)
    assert {(own.spacecraft.casualty_area_m2, own.search.clearance_km) for own in requests} == {(2, 0)}
    orbits = [wanted.orbit for wanted in requests]
    answers = [{"burns": np.array([[0, k, 0, 1]]), "graveyard": np.full(3, np.nan)} for k in range(len(orbits))]
    nodes, times = np.radians([o.raan_deg - 40 for o in orbits]), to_seconds([o.epoch for o in orbits]) + 39 * YEAR
    assert Designs.of(answers, grid, START).nearest(nodes, times)[0][:, 0, 1].tolist() == list(range(12))


@pytest.mark.parametrize("budget_m_s", [100, 10])
def test_a_designed_graveyard_is_reached_if_the_budget_allows(budget_m_s):
    answer = {"burns": np.ones((2, 4)), "graveyard": np.array([GALILEO.a_km - 400, 3e-4, 1.0])}
    designs = Designs.of([answer], DesignGrid(nodes=1, dates=1), START)
    burns = burns_of(designs=designs, policy="optimised", delta_v_m_s=budget_m_s)
    if budget_m_s == 100:
        assert np.allclose(after_burns(ELEMENTS, burns)[:, :2], answer["graveyard"][:2])
    else:
        assert delta_v(burns) == pytest.approx(0.01)


def test_a_plane_without_a_design_takes_the_nearest_that_there_is():
    answers = [{"burns": np.full((int(k % 3 == 0), 4), k + 1.0), "graveyard": np.full(3, np.nan)} for k in range(6)]
    designs = Designs.of(answers, DesignGrid(nodes=6, dates=1), START)
    assert designs.nearest(np.radians(np.arange(0, 360, 60)), np.full(6, START))[0][:, 0, 0].tolist() == [
        1,
        1,
        4,
        4,
        4,
        1,
    ]

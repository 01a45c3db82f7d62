from dataclasses import replace

import numpy as np
import pytest

import disposal
from disposal.designs.objectives import Space
from disposal.designs.posing import fly_decisions, goals_of
from disposal.search.corners import hunt_corners
from disposal.search.judging import judge
from disposal.strategies.reentry import Reentry


def at_once(task, compute):
    return compute()


def test_the_hunt_finds_the_best_reentries_known(galileo):
    # 300,000 trials of another optimiser gave these, for 25, 50 and 100 years.
    orbit = disposal.Orbit(epoch="2033-09-01", a_km=29600.318, e=0, i_deg=55.2, raan_deg=17, argp_deg=0)
    search = disposal.Search(min_success=0, reentry_altitude_km=120, max_reentry_years=100)
    strategy = Reentry(replace(galileo, orbit=orbit, search=search))
    corners, _ = hunt_corners(strategy, 24_000, np.random.default_rng(1), at_once)
    for corner, known in zip(corners, (874.6, 539.4, 220.9), strict=True):
        flown = fly_decisions(strategy, corner.ladder)
        assert flown["delta_v_m_s"][flown["reentry_years"] <= corner.deadline_years].min() < 1.02 * known


def test_a_robust_corner_holds_for_its_own_deadline(galileo):
    scenario = replace(galileo, search=disposal.Search(max_reentry_years=50), dispersion=disposal.Dispersion(draws=256))
    strategy = Reentry(scenario)
    corner = hunt_corners(strategy, 8000, np.random.default_rng(1), at_once)[0][0]
    shares = [
        (judge((strategy, x, 7, 0, np.inf))["reentry_years"] <= 25).mean()
        for x in (corner.ladder[0], corner.robust_ladder[0])
    ]
    assert corner.deadline_years == 25
    assert shares[0] < 0.7 < 0.9 < shares[1]
    assert fly_decisions(strategy, corner.robust_ladder[:1])["delta_v_m_s"] < 1.05 * 514.5


def test_the_pair_of_burns_is_at_opposite_ends_and_within_the_variables(galileo):
    strategy = Reentry(galileo)
    x = strategy.chart.decisions(strategy.chart.sample(500, np.random.default_rng(0)))
    burns = strategy.decode(x)
    assert (burns["place2_deg"] - burns["place1_deg"]) % 360 == pytest.approx(180)
    assert all(v.low <= column.min() and column.max() <= v.high for v, column in zip(strategy.variables, x.T))
    assert {*zip(np.sign(burns["along1_m_s"]), np.sign(burns["along2_m_s"]))} >= {(1, 0), (-1, 0), (1, -1), (-1, 1)}


def test_a_front_has_no_twins_and_no_idle_burns(galileo_result):
    front = galileo_result.front.fillna({"reentry_years": 1e3})
    values = np.log(front[["propellant_kg", "collision_probability", "reentry_years"]].to_numpy())
    gaps = np.abs(values - values[:, None]).max(axis=2) + np.eye(len(front))
    assert gaps.min() > 0.01
    assert min(burn.delta_v_m_s for design in galileo_result.designs for burn in design.burns) > 0.05


def test_designs_on_either_side_of_a_deadline_are_not_twins():
    space = Space(goals_of(disposal.Search()).objectives)
    scores = np.array([[30, -5, 99.5], [30.1, -5, 100.5], [30.2, -5, 99.0], [33, -5, 99.5], [30, -5, 10]])
    assert space.are_alike(scores)[0].tolist() == [True, False, True, False, False]

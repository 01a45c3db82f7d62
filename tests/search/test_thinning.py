"""Thinning, on made-up designs of which the right choice is plain."""

from itertools import combinations

import numpy as np
import pytest

from disposal.search.algorithms import Trials
from disposal.search.problem import objective_space
from disposal.search.thinning import Candidates, thin
from disposal.strategies.graveyard import Graveyard
from disposal.strategies.reentry import Reentry

COMPLIES, OPEN, FAILS = range(3)


@pytest.fixture(scope="module")
def thinned(galileo):
    strategies = [Graveyard(galileo), Reentry(galileo)]

    def thinned(graveyards=(), reentries=(), size=10, budget_kg=None):
        """Each design is its kg, its risk's log10, its years and its compliance. Gives the rows that are kept."""
        parts = []
        for source, designs in enumerate((graveyards, reentries)):
            kg, risk, years, compliance = np.reshape(designs, (-1, 4)).T
            merging = np.column_stack([kg, risk, years, kg, np.full(len(kg), -30.0 if source == 0 else -4.0)])
            parts.append((source, Trials(kg[:, None], merging[:, :3], 0 * kg, compliance, merging, kg)))
        candidates = Candidates.of(strategies, parts)
        rows = np.arange(len(candidates))
        return sorted(thin(candidates, rows, size, budget_kg, rows[:0], nominal=False).tolist())

    return thinned


def test_a_design_never_pushes_out_one_that_ranks_better(thinned):
    graveyards = [(7, -6, 400, FAILS), (8, -5, 400, OPEN), (9, -4, 400, COMPLIES), (10, -4, 400, OPEN)]
    assert thinned(graveyards) == [0, 1, 2]


def test_the_cheapest_complying_design_and_the_safest_in_the_budget_keep_their_places(thinned):
    failing = [(1 + k, -5 - k / 10, 400, FAILS) for k in range(20)]
    complying = [(10 + k, -4 - k / 10, 400, COMPLIES) for k in range(20)]
    assert {20, 24} <= set(thinned(failing + complying, size=3, budget_kg=14.5))


def test_designs_that_are_far_too_dear_get_two_places(thinned):
    graveyards = [(7 * 1.1**k, -4 - k / 10, 400, COMPLIES) for k in range(20)]
    reentries = [(500 * 1.05**k, -6 - k / 10, 190 * 0.8**k, OPEN) for k in range(20)]
    kept = thinned(graveyards, reentries, size=16, budget_kg=7.5)
    assert [row for row in kept if row >= 20] == [20, 39]
    assert len(kept) == 16


def test_a_thinned_curve_is_nearly_as_good_as_the_best_choice_of_all(thinned):
    rng = np.random.default_rng(0)
    years, kg = np.sort(rng.uniform(15, 190, 16)), 300 * np.exp(-np.cumsum(rng.exponential(0.15, 16)))
    deadlines = np.linspace(years[0], years[-1], 500)[:, None]

    def mean_excess(rows):
        ours, best = (np.where(years[own] <= deadlines, kg[own], np.inf).min(axis=1) for own in (rows, slice(None)))
        return np.mean(ours / best - 1)

    kept = thinned(reentries=np.column_stack([kg, np.full(16, -5), years, np.ones(16)]), size=7)
    assert len(kept) == 7
    assert mean_excess(kept) < 1.4 * min(mean_excess([0, *rows, 15]) for rows in combinations(range(1, 15), 5))


def test_designs_on_either_side_of_a_deadline_are_not_twins(galileo):
    scores = np.array([[30, -5, 99.5], [30.1, -5, 100.5], [30.2, -5, 99.0], [33, -5, 99.5], [30, -5, 10]])
    assert objective_space(galileo.search).are_alike(scores)[0].tolist() == [True, False, True, False, False]


def test_a_front_has_no_twins_and_no_idle_burns(galileo_result):
    front = galileo_result.front.fillna({"reentry_years": 1e3})
    values = np.log(front[["propellant_kg", "collision_probability", "reentry_years"]].to_numpy())
    gaps = np.abs(values - values[:, None]).max(axis=2) + np.eye(len(front))
    assert gaps.min() > 0.01
    assert min(burn.delta_v_m_s for design in galileo_result.designs for burn in design.burns) > 0.05

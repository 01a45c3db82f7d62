from itertools import combinations

import moocore
import numpy as np
import pytest

from disposal import Search
from disposal.designs.objectives import Space
from disposal.designs.posing import goals_of
from disposal.search.hypervolume import ray_leaders, ray_volumes
from disposal.search.selection import leaders, most_volume, promising


def space(size):
    return Space(goals_of(Search()).objectives[:size])


def drawn(objectives):
    return space(objectives.shape[1]).as_drawn(objectives)


def front(count, size, seed=0):
    """Non-dominated kg, log10 of a risk, and years."""
    x = np.abs(np.random.default_rng(seed).normal(size=(count, size)))
    x = 1 - x / np.linalg.norm(x, axis=1, keepdims=True)
    return np.column_stack([3 * 100 ** x[:, 0], -6 + 2 * x[:, 1], 200 * x[:, 2:]])


def exact(objectives, rows):
    return moocore.hypervolume(drawn(objectives)[list(rows)], ref=[1.1] * objectives.shape[1])


@pytest.mark.parametrize("size", [2, 3])
def test_rays_measure_the_hypervolume(size):
    objectives = front(40, size)
    volumes = ray_volumes(drawn(objectives), 1024)
    for count in (1, 3, 10):
        share = volumes[:count].max(axis=0).sum() / volumes.max(axis=0).sum()
        assert share == pytest.approx(exact(objectives, range(count)) / exact(objectives, range(40)), rel=0.02)


@pytest.mark.parametrize("size", [2, 3])
def test_thinning_comes_near_the_best_choice_of_all(size):
    objectives = front(16, size)
    best = max(exact(objectives, (0, *others)) for others in combinations(range(1, 16), 4))
    chosen = most_volume(space(size), objectives, 5, np.array([0]))
    assert len(set(chosen)) == 5
    assert exact(objectives, chosen) > 0.98 * best


@pytest.mark.parametrize(("count", "rays"), [(5000, 256), (300_000, 2)])
def test_a_large_front_has_the_same_leaders_taken_in_bundles(count, rays):
    objectives = front(count, 3)
    assert (ray_leaders(drawn(objectives), rays) == ray_volumes(drawn(objectives), rays).argmax(axis=0)).all()


def test_a_beaten_design_never_leads():
    objectives = front(20, 3)
    assert leaders(space(3), np.vstack([objectives + 0.01, objectives]), 256).min() >= 20


def test_a_test_of_robustness_is_earned_by_a_fair_gain_or_a_corner():
    elite = np.array([[3.0, -4.0], [10.0, -5.5], [100.0, -6.0]])
    beaten, hardly_better, far_better, cheapest = [11, -5.4], [10, -5.500001], [8, -5.7], [2.999999, -4]
    assert promising(space(2), elite, np.array([beaten, hardly_better, far_better, cheapest])).tolist() == [0, 0, 1, 1]

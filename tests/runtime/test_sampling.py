import numpy as np
import pytest
from scipy.stats import binomtest

from disposal.runtime.sampling import SequentialTest


def trial_runs(test, success, runs=20_000):
    """The share that pass and the mean number of draws, by brute force."""
    rng = np.random.default_rng(1)
    steps = np.diff((0, *test.looks))
    failures = rng.binomial(steps, 1 - success, (runs, len(steps))).cumsum(axis=1)
    passed, drawn, running = np.zeros(runs, bool), np.zeros(runs), np.ones(runs, bool)
    for draws, seen in zip(test.looks, failures.T):
        passed |= running & (test.lower_bound(draws - seen, draws) >= test.probability)
        drawn[running] = draws
        running &= np.isin(seen, [count for count in np.unique(seen) if test.is_open(count, draws)])
    return passed.mean(), drawn.mean()


@pytest.mark.parametrize(("probability", "looks"), [(0.9, (64, 160, 320)), (0.95, (128, 320, 640)), (0.5, (64, 160))])
def test_a_design_just_at_the_limit_passes_at_most_one_time_in_forty(probability, looks):
    assert 0.005 < trial_runs(SequentialTest(probability, looks), probability)[0] < 0.025 + 0.003


def test_a_design_that_works_95_times_in_100_passes_four_times_in_five():
    assert trial_runs(SequentialTest(0.9, (64,)), 0.95)[0] == pytest.approx(0.16, abs=0.01)
    assert trial_runs(SequentialTest(0.9, (64, 160, 320)), 0.95)[0] > 0.8


@pytest.mark.parametrize("success", [0.999, 0.6])
def test_a_plain_case_is_settled_at_the_first_look(success):
    assert trial_runs(SequentialTest(0.9, (64, 160, 320)), success)[1] < 65


def test_the_bound_is_stricter_than_one_that_forgets_the_earlier_looks():
    assert SequentialTest(0.9, (64, 160, 320)).lower_bound(153, 160) < binomtest(153, 160).proportion_ci().low

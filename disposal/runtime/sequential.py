"""A test of a probability that draws more only while the answer is open, and keeps its confidence."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import bdtr, bdtrc, betaincinv

from disposal.runtime.compiler.jit import Array
from disposal.runtime.confidence import wilson_lower_bound

_FALSE_PASS = 0.025  # as at the low end of a two-sided 95% interval
_HOPELESS = 0.02


@dataclass(frozen=True)
class SequentialTest:
    """Whether success is at least as likely as `probability`, asked after each of some numbers of draws.

    Every look takes an exact binomial bound at one level. That level is the highest at which a design just at the
    probability passes at any look at most one time in forty. A single look takes Wilson's bound.
    """

    probability: float
    looks: tuple[int, ...]

    def lower_bound(self, successes: Array | int, draws: int) -> Array:
        if len(self.looks) == 1:
            return wilson_lower_bound(successes, draws)
        k = np.asarray(successes, float)
        return np.where(k > 0, betaincinv(np.maximum(k, 1), draws - k + 1, _level(self.probability, self.looks)), 0.0)

    def failures_to_spare(self, draws: int) -> int:
        """The most that still pass; −1 if none would."""
        return int((self.lower_bound(np.arange(draws + 1), draws) >= self.probability).sum()) - 1

    def is_open(self, failures: int, draws: int) -> bool:
        """Not once it has passed, nor once a design with half the failures allowed would seldom have fared so badly."""
        if draws >= self.looks[-1] or failures <= self.failures_to_spare(draws):
            return False
        could_pass = failures <= self.failures_to_spare(self.looks[-1])
        return could_pass and bool(bdtrc(failures - 1, draws, (1 - self.probability) / 2) > _HOPELESS)


@cache
def _level(probability: float, looks: tuple[int, ...]) -> float:
    levels = np.linspace(_FALSE_PASS, _FALSE_PASS / len(looks), 64)
    return float(next((x for x in levels if _false_pass(1 - probability, looks, x) <= _FALSE_PASS), levels[-1]))


def _false_pass(failure: float, looks: tuple[int, ...], level: float) -> float:
    """The chance of passing at some look, by following the distribution of failures among those not yet passed."""
    left, seen = np.ones(1), 0
    for draws in looks:
        more = np.diff(bdtr(np.arange(draws - seen + 1), draws - seen, failure), prepend=0.0)
        left, seen = np.convolve(left, more), draws
        left[bdtr(np.arange(draws + 1), draws, failure) <= level] = 0.0
    return 1 - left.sum()

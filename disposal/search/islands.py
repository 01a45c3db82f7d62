"""Differential evolution on islands, each in a valley of its own, for the cheapest design that meets one goal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disposal.runtime.jit import Array
from disposal.strategies.charts import Chart


class Bar(NamedTuple):
    """The merit that each point must beat. One that plainly cannot need not be scored in full."""

    merits: Array
    price: float


# A point's coordinates are followed by these two columns.
COST, MISS = -2, -1
Score = Callable[[Array, Bar | None], Array]
"""Gives points with their cost and miss."""

_SCALE, _CROSSOVER, _BEST_SHARE = (0.4, 0.9), 0.9, 0.25
_PRICE_MARGIN, _TRIED_FOR_EACH = 1.5, 60
APART, _SAME_VALLEY = 0.1, 0.02


def price_of_missing(scored: Array, leniency: float) -> float:
    """A price on the miss at which no failure seems more than a share `leniency` cheaper than the best success.

    It leaves near misses in the running, since the cheapest valleys are narrow and are met from outside.
    """
    works = scored[:, MISS] <= 0
    if not works.any():
        return 1e6 * (scored[:, COST].max() + 1)
    least, failures = scored[works, COST].min(), scored[~works]
    needed = (((1 - leniency) * least - failures[:, COST]) / failures[:, MISS]).max(initial=0.0)
    return float(_PRICE_MARGIN * max(needed, 1e-3 * least, 1e-12))


def merit(scored: Array, price: float) -> Array:
    """Less is better."""
    return scored[..., COST] + price * np.maximum(scored[..., MISS], 0.0)


def far_apart(chart: Chart, scored: Array, merits: Array, count: int, gap: float = APART) -> Array:
    """The rows of the best points that are not within `gap` of a better one."""
    rows = np.argsort(merits, kind="stable")[: _TRIED_FOR_EACH * count]
    chosen: list[int] = []
    while len(rows) and len(chosen) < count:
        chosen.append(rows[0])
        rows = rows[np.linalg.norm(chart.offsets(scored[rows, :COST], scored[rows[0], :COST]), axis=1) > gap]
    return np.array(chosen, int)


@dataclass
class Islands:
    chart: Chart
    members: Array
    """members[island, member] are scored points."""
    rng: np.random.Generator

    @classmethod
    def around(
        cls, chart: Chart, centres: Array, size: int, spread: Array | float, score: Score, rng: np.random.Generator
    ) -> "Islands":
        """About scored centres, which are their first members."""
        points = centres[:, None, :COST] + spread * rng.normal(size=(len(centres), size - 1, len(chart.periodic)))
        others = score(chart.folded(points).reshape(-1, len(chart.periodic)), None).reshape(len(centres), size - 1, -1)
        return cls(chart, np.concatenate([centres[:, None], others], axis=1), rng)

    def leaders(self, price: float) -> Array:
        return self.members[np.arange(len(self.members)), merit(self.members, price).argmin(axis=1)]

    def keep(self, count: int, price: float) -> None:
        """The best islands, but only one of those that have met in a valley."""
        leaders = self.leaders(price)
        self.members = self.members[far_apart(self.chart, leaders, merit(leaders, price), count, _SAME_VALLEY)]

    def advance(self, score: Score, price: float) -> None:
        """Each member's child steps toward one of its island's best, and along the difference of two others."""
        points, rng, merits = self.members[..., :COST], self.rng, merit(self.members, price)
        count, size, width = points.shape
        island, order = np.arange(count)[:, None], np.argsort(merits, axis=1, kind="stable")
        good = points[island, order[island, rng.integers(max(round(_BEST_SHARE * size), 1), size=(count, size))]]
        first = rng.integers(size, size=(count, size))
        one, other = points[island, first], points[island, (first + rng.integers(1, size, first.shape)) % size]
        step = self.chart.offsets(good, points) + self.chart.offsets(one, other)
        step *= rng.uniform(*_SCALE, (count, size, 1)) * (rng.random(points.shape) < _CROSSOVER)
        children = score(self.chart.folded(points + step).reshape(-1, width), Bar(merits.ravel(), price))
        children = children.reshape(self.members.shape)
        self.members = np.where((merit(children, price) <= merits)[..., None], children, self.members)

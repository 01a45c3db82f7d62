"""The coordinates in which a strategy's valleys are searched."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from disposal.runtime.jit import Array

NEUTRAL = 0.5


@dataclass(frozen=True)
class Chart:
    """A unit cube that maps onto a strategy's variables."""

    decisions: Callable[[Array], Array]
    sample: Callable[[int, np.random.Generator], Array]
    periodic: Array
    leading: int
    """So many coordinates do nearly all that can be done. The rest stay at NEUTRAL until a valley is polished."""
    hints: Callable[[int, np.random.Generator], Array] | None = None
    """Gives about so many points that theory favours. Each takes a few flights to find."""

    def folded(self, points: Array) -> Array:
        return np.where(self.periodic, points % 1, np.clip(points, 0, 1))

    def offsets(self, points: Array, origins: Array) -> Array:
        """By the shorter way round."""
        apart = points - origins
        return apart - np.rint(apart) * self.periodic

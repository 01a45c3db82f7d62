"""Decisions that have been scored."""

from dataclasses import dataclass, fields

import numpy as np

from disposal.designs.objectives import Space
from disposal.runtime.jit import Array
from disposal.search.selection import CORNER_DEPTH, best


@dataclass(frozen=True)
class Trials:
    """Decisions with their scores in a strategy's own space, their Δv and their total violation."""

    space: Space
    x: Array
    objectives: Array
    merging: Array
    """The scores by which strategies are compared: every objective, and then the metrics that are also kept."""
    delta_v_m_s: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Array) -> "Trials":
        return Trials(self.space, *(getattr(self, name)[rows] for name in _ARRAYS))

    def best(self, count: int, depth: int = CORNER_DEPTH) -> "Trials":
        return self.take(best(self.space, self.objectives, self.violation, count, depth))

    @property
    def feasible(self) -> "Trials":
        return self.take(self.violation <= 0)


_ARRAYS = [field.name for field in fields(Trials)[1:]]


def joined(parts: list[Trials]) -> Trials:
    return Trials(parts[0].space, *(np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS))

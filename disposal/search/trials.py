"""Decisions that have been scored."""

from dataclasses import dataclass, fields

import numpy as np

from disposal.runtime.jit import Array
from disposal.search.algorithm import CORNER_DEPTH
from disposal.search.selection import best


@dataclass(frozen=True)
class Trials:
    """Decisions with their objectives, Δv and total violation."""

    x: Array
    objectives: Array
    delta_v_m_s: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Array) -> "Trials":
        return Trials(*(getattr(self, field.name)[rows] for field in fields(self)))

    def best(self, count: int, depth: int = CORNER_DEPTH) -> "Trials":
        return self.take(best(self.objectives, self.violation, count, depth))

    @property
    def feasible(self) -> "Trials":
        return self.take(self.violation <= 0)


def joined(parts: list[Trials]) -> Trials:
    return Trials(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Trials)))

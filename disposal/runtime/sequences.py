"""Evenly spread points, without the second that importing scipy.stats costs."""

import numpy as np

from disposal.runtime.compiler.jit import Array


def even_points(count: int, dimensions: int, shift: Array | float = 0.5) -> Array:
    """Roberts's additive sequence in the open unit cube; a random `shift` gives another as even."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    return np.clip((shift + np.arange(1, count + 1)[:, None] * steps) % 1, 1e-9, 1 - 1e-9)

"""The confidence that a count of successes gives."""

import numpy as np

from disposal.runtime.compiler.jit import Array

_Z_95 = 1.959964


def wilson_lower_bound(successes: Array | int, draws: int) -> Array:
    """The low end of Wilson's two-sided 95% interval, with the continuity correction (Newcombe 1998)."""
    k, z2 = np.asarray(successes, float), _Z_95**2
    root = np.sqrt(np.maximum(z2 - 2 - 1 / draws + 4 * k / draws * (draws - k + 1), 0.0))
    return np.where(k > 0, (2 * k + z2 - 1 - _Z_95 * root) / (2 * (draws + z2)), 0.0).clip(0, 1)


def failures_to_spare(draws: int, probability: float) -> int:
    """The most failures among some draws that still show a probability; −1 if none would do."""
    return int((wilson_lower_bound(np.arange(draws + 1), draws) >= probability).sum()) - 1

"""The hypervolume that a design holds, measured along rays."""

from functools import lru_cache, reduce

import numpy as np
from scipy.special import ndtri

from disposal.runtime.jit import Array
from disposal.runtime.sequences import even_points

_BEYOND_THE_WORST = 1.1
_MOST_AT_ONCE = 2**18


def ray_volumes(points: Array, rays: int) -> Array:
    """volumes[row, ray]: how much of a thin cone from beyond the worst corner each point, as drawn, dominates.

    The hypervolume of any set of rows is in proportion to the mean, over the rays, of their greatest.
    So what a row would add is one subtraction, where exact hypervolumes would each take a sweep.
    """
    room, size = _BEYOND_THE_WORST - points, points.shape[1]
    return reduce(np.multiply, [_reach(room, _lengths_per_axis(rays, size))] * size)


def ray_leaders(points: Array, rays: int) -> Array:
    """For each ray, the row with the greatest of `ray_volumes`. A long run's front is too large to hold them all."""
    room, lengths = _BEYOND_THE_WORST - points, _lengths_per_axis(rays, points.shape[1])
    bundles = np.array_split(lengths, 1 + len(room) * rays // _MOST_AT_ONCE, axis=1)
    return np.concatenate([_reach(room, bundle).argmax(axis=0) for bundle in bundles])


def _reach(room: Array, lengths: Array) -> Array:
    return reduce(np.minimum, map(np.outer, room.T, lengths))


@lru_cache(maxsize=64)
def _lengths_per_axis(rays: int, size: int) -> Array:
    directions = np.abs(ndtri(even_points(rays, size)))
    return np.linalg.norm(directions, axis=1) / directions.T

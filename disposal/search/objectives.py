"""The space in which designs are compared: its scales, and the hypervolume that a design holds in it."""

from functools import lru_cache, reduce

import numpy as np
from scipy.special import ndtri

from disposal.runtime.jit import Array
from disposal.runtime.sequences import even_points

# Columns: kg, log10 of a probability and, for a strategy that re-enters, years.
COST, RISK, TIME = range(3)
NEGLIGIBLE_KG, _NEGLIGIBLE_RISK = 0.1, 1e-7
_BEYOND_THE_WORST = 1.1
_MOST_AT_ONCE = 2**18


def as_drawn(objectives: Array) -> Array:
    """Objectives on the scales of the report, where cost and risk are logarithmic, each from 0 to 1."""
    scaled = objectives.copy()
    scaled[:, COST] = np.log(scaled[:, COST] + NEGLIGIBLE_KG)
    scaled[:, RISK] = np.log(10 ** scaled[:, RISK] + _NEGLIGIBLE_RISK)
    return (scaled - scaled.min(axis=0)) / np.maximum(np.ptp(scaled, axis=0), 1e-9)


def ray_volumes(objectives: Array, rays: int) -> Array:
    """volumes[row, ray]: how much of a thin cone from beyond the worst corner each design dominates.

    The hypervolume of any set of rows is in proportion to the mean, over the rays, of their greatest.
    So what a row would add is one subtraction, where exact hypervolumes would each take a sweep.
    """
    room, size = _BEYOND_THE_WORST - as_drawn(objectives), objectives.shape[1]
    return reduce(np.multiply, [_reach(room, _lengths_per_axis(rays, size))] * size)


def ray_leaders(objectives: Array, rays: int) -> Array:
    """For each ray, the row with the greatest of `ray_volumes`. A long run's front is too large to hold them all."""
    room, lengths = _BEYOND_THE_WORST - as_drawn(objectives), _lengths_per_axis(rays, objectives.shape[1])
    bundles = np.array_split(lengths, 1 + len(room) * rays // _MOST_AT_ONCE, axis=1)
    return np.concatenate([_reach(room, bundle).argmax(axis=0) for bundle in bundles])


def _reach(room: Array, lengths: Array) -> Array:
    return reduce(np.minimum, map(np.outer, room.T, lengths))


@lru_cache(maxsize=64)
def _lengths_per_axis(rays: int, size: int) -> Array:
    directions = np.abs(ndtri(even_points(rays, size)))
    return np.linalg.norm(directions, axis=1) / directions.T

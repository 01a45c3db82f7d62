"""The grid of the flux table: radii and inclinations, close together where the traffic is dense."""

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.vectors import clip
from disposal.runtime.jit import Array, inline


def _ladder(*rungs: tuple[float, float], top: float) -> Array:
    """Nodes from pairs of (first value, spacing from there on)."""
    ends = [start for start, _ in rungs[1:]] + [top]
    return np.concatenate([np.arange(start, end, step) for (start, step), end in zip(rungs, ends)] + [[top]])


_QUANTUM = 5.0  # every altitude below is a multiple of it
RADII = EARTH_RADIUS + _ladder(
    (0, 100), (300, 20), (1000, 50), (2000, 500), (18000, 100), (18800, 25), (24300, 100), (25000, 500),
    (35000, 100), (35500, 25), (36400, 100), (37000, 500), (42000, 3000), (90000, 30000), top=360000,
)  # fmt: skip
# In three bands, each filled only if needed: near the equator, navigation orbits, and retrograde.
INCLINATIONS = np.radians([
    0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 14, 16, 20, 24, 28,
    32, 38, 44, 48, 52, 54, 56, 58, 61, 64, 67, 70, 74, 78, 82, 86,
    90, 94, 97, 99, 101, 104, 108, 114, 120, 126, 132, 140, 150, 160, 170, 180,
])  # fmt: skip
PAIRS = len(RADII) * (len(RADII) + 1) // 2

_altitudes = np.arange(0, RADII[-1] - EARTH_RADIUS, _QUANTUM)
_RADIUS_CELL = (np.searchsorted(RADII, EARTH_RADIUS + _altitudes + 1) - 1).astype(np.int16)
_HALF_DEGREE = np.radians(0.5)
_INCLINATION_CELL = np.searchsorted(INCLINATIONS, (np.arange(360) + 0.5) * _HALF_DEGREE) - 1


@inline
def radius_position(r: float) -> float:
    """The fractional index of a radius in RADII."""
    r = clip(r, RADII[0], RADII[-1] - 1)
    k = _RADIUS_CELL[int((r - RADII[0]) / _QUANTUM)]
    return k + (r - RADII[k]) / (RADII[k + 1] - RADII[k])


@inline
def inclination_position(i: float) -> float:
    i = clip(i, 0.0, INCLINATIONS[-1] - 1e-9)
    k = _INCLINATION_CELL[int(i / _HALF_DEGREE)]
    return k + (i - INCLINATIONS[k]) / (INCLINATIONS[k + 1] - INCLINATIONS[k])


@inline
def pair_index(one: int, other: int) -> int:
    """Where an orbit with its apsides on two radii is stored."""
    low, high = min(one, other), max(one, other)
    return high * (high + 1) // 2 + low

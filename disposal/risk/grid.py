"""The grid of the flux table: radii and inclinations, close together where the traffic is dense."""

import math

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.vectors import Vector, clip, norm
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

# Inclinations are placed by sin(i/2), which needs no trigonometry. Tables name the cell, so nothing is searched.
_SINES, _SINE_STEPS = np.sin(INCLINATIONS / 2), 4096
_SINE_CELL = (np.searchsorted(_SINES, (np.arange(_SINE_STEPS) + 0.5) / _SINE_STEPS) - 1).astype(np.uint8)
_altitudes = np.arange(0, RADII[-1] - EARTH_RADIUS, _QUANTUM)
_RADIUS_CELL = (np.searchsorted(RADII, EARTH_RADIUS + _altitudes + 1) - 1).astype(np.uint16)
_PER_SINE, _PER_RADIUS = 1 / np.diff(_SINES), 1 / np.diff(RADII)


@inline
def radius_position(r: float) -> float:
    """The fractional index of a radius in RADII."""
    r = clip(r, RADII[0], RADII[-1] - 1)
    k = _RADIUS_CELL[np.uint32((r - RADII[0]) / _QUANTUM)]
    return k + (r - RADII[k]) * _PER_RADIUS[k]


@inline
def inclination_position(j: Vector) -> float:
    """The fractional index in INCLINATIONS of the plane normal to `j`."""
    sine = math.sqrt(clip(0.5 - 0.5 * j[2] / norm(j), 0.0, 1 - 1e-9))
    k = _SINE_CELL[np.uint32(sine * _SINE_STEPS)]
    return k + (sine - _SINES[k]) * _PER_SINE[k]


@inline
def pair_index(one: int, other: int) -> int:
    """Where an orbit with its apsides on two radii is stored."""
    low, high = min(one, other), max(one, other)
    return high * (high + 1) // 2 + low

"""Flux tabulated over inclination, perigee and apogee, so that risk costs a look-up.

The population is first summed into the flux met in each shell at a few velocities; an orbit's flux
is then the average of that over the shells that it crosses.
"""

import math

import numpy as np

from disposal.orbits.constants import MU_EARTH
from disposal.risk.encounters import (
    PER_M2_YEAR,
    inclination_bin,
    mismatch,
    plane_factors,
    thickened,
    time_below,
    velocity,
)
from disposal.risk.grid import INCLINATIONS, PAIRS, RADII, pair_index
from disposal.risk.population import Population
from disposal.runtime.jit import Array, inline, kernel
from disposal.runtime.threads import map_slices

# The target's horizontal and radial speeds, as shares of the circular speed.
_LEVELS = np.array([0.0, 0.65, 1.0, 1.42])
_CLIMBS = np.array([0.0, 0.2, 0.5, 1.42])
_SHELLS = len(RADII) - 1
_BLOCK = 8  # shells
_BAND = 16  # inclinations


@inline
def _object_flux(shell: int, perigee: float, apogee: float, factors: Array, out: Array) -> None:
    """One object's flux in a shell, as out[level, climb, inclination]."""
    low, high = RADII[shell], RADII[shell + 1]
    share = time_below(perigee, apogee, high) - time_below(perigee, apogee, low)
    r = (max(low, perigee) + min(high, apogee)) / 2
    density = PER_M2_YEAR * share / (4 * math.pi * r * r * (high - low))
    level, climb = velocity(perigee, apogee, r)
    circular, k = math.sqrt(MU_EARTH / r), density / 2
    for m in range(len(_LEVELS)):
        for n in range(len(_CLIMBS)):
            slow, i, x = mismatch(circular * _LEVELS[m], level, circular * _CLIMBS[n] - climb)
            fast, j, y = mismatch(circular * _LEVELS[m], level, circular * _CLIMBS[n] + climb)
            w0, w1, w2, w3 = k * slow * (1 - x), k * slow * x, k * fast * (1 - y), k * fast * y
            f0, f1, f2, f3, row = factors[i], factors[i + 1], factors[j], factors[j + 1], out[m, n]
            for slab in range(len(row)):
                row[slab] = w0 * f0[slab] + w1 * f1[slab] + w2 * f2[slab] + w3 * f3[slab]


@inline
def _add_weighted(weights: Array, flux: Array, out: Array) -> None:
    for channel in range(len(weights)):
        weight, row = weights[channel], out[channel]
        if weight:
            for k in range(len(flux)):
                row[k] += weight * flux[k]


@kernel
def _sum_shell(shell: int, objects: tuple[Array, ...], weights: Array, factors: Array, out: Array) -> None:
    """The flux in a shell as out[channel], each laid out flat as `_object_flux` gives it."""
    perigee, apogee, bins = objects
    flux = np.empty((len(_LEVELS), len(_CLIMBS), _BAND))
    flat = flux.reshape(-1)
    for k in range(len(bins)):
        if perigee[k] < RADII[shell + 1] and apogee[k] > RADII[shell]:
            _object_flux(shell, perigee[k], apogee[k], factors[bins[k]], flux)
            _add_weighted(weights[k], flat, out)


@inline
def _cell(nodes: Array, value: float) -> tuple[int, float]:
    k = (value > nodes[1]) + (value > nodes[2])
    return k, (value - nodes[k]) / (nodes[k + 1] - nodes[k])


@inline
def _add_shell(local: Array, shell: int, perigee: float, apogee: float, r: float, share: float, total: Array) -> None:
    level, climb = velocity(perigee, apogee, r)
    per_circular = math.sqrt(r / MU_EARTH)
    m, x = _cell(_LEVELS, level * per_circular)
    n, y = _cell(_CLIMBS, climb * per_circular)
    w00, w01 = np.float32(share * (1 - x) * (1 - y)), np.float32(share * (1 - x) * y)
    w10, w11 = np.float32(share * x * (1 - y)), np.float32(share * x * y)
    for c in range(len(total)):
        lower = w00 * local[shell, m, n, c] + w01 * local[shell, m, n + 1, c]
        total[c] += lower + w10 * local[shell, m + 1, n, c] + w11 * local[shell, m + 1, n + 1, c]


@kernel
def _average_orbits(top: int, local: Array, total: Array, values: Array) -> None:
    """Fill in every orbit whose apogee is on the radius `top`."""
    apogee = RADII[top]
    for bottom in range(top + 1):
        perigee, below, shell = RADII[bottom], 0.0, bottom
        for c in range(len(total)):
            total[c] = 0.0
        if bottom == top:  # a circle on the edge between two shells
            for side in (max(top - 1, 0), min(top, _SHELLS - 1)):
                _add_shell(local, side, perigee, apogee, perigee, 0.5, total)
        while shell < top:
            row, low, after = shell, RADII[shell], shell + 1
            if shell % _BLOCK == 0 and shell + _BLOCK < top:
                high = RADII[shell + _BLOCK]
                # Far from both apsides, time is spread evenly enough to take a block in one.
                if min(low - perigee, apogee - high, low / 2) > 2 * (high - low):
                    row, after = _SHELLS + shell // _BLOCK, shell + _BLOCK
            above = time_below(perigee, apogee, RADII[after])
            _add_shell(local, row, perigee, apogee, (low + RADII[after]) / 2, above - below, total)
            below, shell = above, after
        for k in range(_BAND):
            for c in range(values.shape[2]):
                values[k, pair_index(bottom, top), c] = total[c * _BAND + k]


class FluxTable:
    """values[inclination, pair of radii, channel]: the flux with objects counted by weights[object, channel].

    Bands of inclinations are filled in as they are needed; the others take no memory.
    """

    def __init__(self, population: Population, weights: Array) -> None:
        self._objects = (*thickened(population.perigee, population.apogee), inclination_bin(population.inclination))
        self._weights = weights
        self.values = np.empty((len(INCLINATIONS), PAIRS, weights.shape[1]), np.float32)
        self.filled = np.zeros(len(INCLINATIONS), bool)

    def fill(self, wanted: Array) -> None:
        for band in np.unique(np.flatnonzero(wanted & ~self.filled) // _BAND):
            self._fill(slice(band * _BAND, (band + 1) * _BAND))

    def _fill(self, band: slice) -> None:
        factors = np.stack([plane_factors(k) for k in inclination_bin(INCLINATIONS[band])], axis=-1)
        speeds = len(_LEVELS), len(_CLIMBS)
        sums = np.zeros((_SHELLS, self._weights.shape[1], math.prod(speeds) * _BAND))

        def sum_shells(part: slice) -> None:
            for shell in range(part.start, part.stop):
                _sum_shell(shell, self._objects, self._weights, factors, sums[shell])

        def average(part: slice) -> None:
            for top in range(part.start, part.stop):
                _average_orbits(top, packed, np.empty_like(packed[0, 0, 0]), self.values[band])

        map_slices(sum_shells, _SHELLS, 8)
        local = np.moveaxis(sums.reshape(_SHELLS, -1, *speeds, _BAND), 1, 3).reshape(_SHELLS, *speeds, -1)
        widths, starts = np.diff(RADII)[:, None, None, None], np.arange(0, _SHELLS, _BLOCK)
        blocks = np.add.reduceat(local * widths, starts) / np.add.reduceat(widths, starts)
        packed = np.concatenate([local, blocks]).astype(np.float32)
        map_slices(average, len(RADII), 8)
        self.filled[band] = True

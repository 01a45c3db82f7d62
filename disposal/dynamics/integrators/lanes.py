"""A block of orbits that advance together on the ephemeris's time grid, by fourth-order Adams–Bashforth.

The block is stored component by component, and every lane runs the same instructions. So the step
vectorises, and an orbit's result never depends on its lane, its neighbours or the number of threads.
"""

import math
from typing import Any

import numpy as np

from disposal.dynamics.forces.averaged import milankovitch, outside_gradients, read_ephemeris, zonals
from disposal.dynamics.forces.gauss import add_rates
from disposal.dynamics.forces.rates import add_perturbations, shadow_effect
from disposal.dynamics.integrators.records import (
    CR_AREA_MASS,
    E_MAX,
    LONGITUDE,
    MASS,
    MAX_APOGEE,
    MIN_PERIGEE,
    SAIL_TIME,
    ForceModel,
    Track,
    on_parabola,
)
from disposal.dynamics.integrators.stepper import lane_e_limit, lane_floor
from disposal.orbits.constants import MU_EARTH
from disposal.orbits.elements import SHAPE_SIZE, A, E, J
from disposal.orbits.vectors import Vector, add, norm
from disposal.runtime.compiler.formulas import formula
from disposal.runtime.compiler.jit import Array, inline
from disposal.runtime.compiler.tracing import Packs

LANES = 32
# Lanes run in whole groups, so that none falls to a loop's scalar remainder, which rounds off differently.
_GROUP = 8
# Rows of a block. NOW holds a shape, and the SUMS what the last three rates will add to the next three steps.
_NOW, _LAST, _SUMS, _BY_E, _BY_J = 0, 7, 13, 31, 34
_CR_AREA_MASS, _STEP, _E_LIMIT, _FLOOR, _E_MAX, _MIN_PERIGEE, _MAX_APOGEE, _BOARDED, _MOTION, _ROWS = range(37, 47)
_A = _NOW + A
_WEIGHTS = (55 / 24, -59 / 24, 37 / 24, -9 / 24)
BLOCK_SIZE = _ROWS * LANES


@inline
def _at(row: int, lane: int) -> np.uint64:
    # Constant offsets into one flat array let LLVM prove that the rows do not overlap.
    return np.uint64(row * LANES + lane)


@inline
def _vector(block: Array, row: int, lane: int) -> Vector:
    return block[_at(row, lane)], block[_at(row + 1, lane)], block[_at(row + 2, lane)]


@inline
def _put(block: Array, row: int, lane: int, u: Vector) -> None:
    block[_at(row, lane)], block[_at(row + 1, lane)], block[_at(row + 2, lane)] = u


@inline
def _shape(block: Array, lane: int) -> tuple[float, Vector, Vector]:
    return block[_at(_A, lane)], _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)


@inline
def _advance(block: Array, c: int, lane: int, rate: float) -> None:
    change, now = block[_at(_STEP, lane)] * rate, block[_at(_NOW + c, lane)]
    block[_at(_LAST + c, lane)] = now
    block[_at(_NOW + c, lane)] = now + _WEIGHTS[0] * change + block[_at(_SUMS + c, lane)]
    block[_at(_SUMS + c, lane)] = _WEIGHTS[1] * change + block[_at(_SUMS + 6 + c, lane)]
    block[_at(_SUMS + 6 + c, lane)] = _WEIGHTS[2] * change + block[_at(_SUMS + 12 + c, lane)]
    block[_at(_SUMS + 12 + c, lane)] = _WEIGHTS[3] * change


@inline
def _keep_extreme(block: Array, row: int, lane: int, sign: float, value: float) -> None:
    held = block[_at(row, lane)]
    block[_at(row, lane)] = value if sign * value > sign * held else held


@inline
def has_strayed(block: Array, lane: int) -> bool:
    """Whether the last step took an orbit to where it must leave the lanes."""
    e = norm(_vector(block, _NOW + E, lane))
    return (e > block[_at(_E_LIMIT, lane)]) | (block[_at(_A, lane)] * (1 - e) < block[_at(_FLOOR, lane)])


@inline
def step_lanes(block: Array, busy: int, ephemeris_row: Array, higher_zonals: float) -> int:
    """Advance the first `busy` lanes by a step, and count those that have strayed.

    Short loops keep their values in registers, and let the processor overlap neighbouring lanes.
    """
    ephemeris, width = read_ephemeris(ephemeris_row), (busy + _GROUP - 1) & (2 * LANES - _GROUP)
    for lane in range(width):
        a, e, j = _shape(block, lane)
        by_e, by_j = outside_gradients(a, e, j, block[_at(_CR_AREA_MASS, lane)], ephemeris)
        _put(block, _BY_E, lane, by_e)
        _put(block, _BY_J, lane, by_j)
    for lane in range(width):
        a, e, j = _shape(block, lane)
        by_e, by_j = zonals(a, e, j, ephemeris[4], higher_zonals)
        _put(block, _BY_E, lane, add(by_e, _vector(block, _BY_E, lane)))
        _put(block, _BY_J, lane, add(by_j, _vector(block, _BY_J, lane)))
    for lane in range(width):
        a, e, j = _shape(block, lane)
        de, dj = milankovitch(a, e, j, _vector(block, _BY_E, lane), _vector(block, _BY_J, lane))
        size = norm(e)
        _keep_extreme(block, _E_MAX, lane, 1.0, size)
        _keep_extreme(block, _MIN_PERIGEE, lane, -1.0, a * (1 - size))
        _keep_extreme(block, _MAX_APOGEE, lane, 1.0, a * (1 + size))
        _advance(block, 0, lane, de[0])
        _advance(block, 1, lane, de[1])
        _advance(block, 2, lane, de[2])
        _advance(block, 3, lane, dj[0])
        _advance(block, 4, lane, dj[1])
        _advance(block, 5, lane, dj[2])
    strays = 0
    for lane in range(width):
        strays += has_strayed(block, lane)
    return strays


@formula
def kick_lanes(model: ForceModel, block: Array, first: int, push: Vector, span: float) -> None:
    """Give a pack of lanes, from the `first` on, what the shadow and the listed forces do in a span of time."""
    rows: Any = Packs(block, first, LANES)
    rates: Any = [0.0] * SHAPE_SIZE
    add_rates(rows, shadow_effect(model, True, rows[_CR_AREA_MASS], rows, push), rates)
    add_perturbations(model, rows[_CR_AREA_MASS], rows, push, rates)
    for c in range(SHAPE_SIZE):
        rows[_NOW + c] += span * rates[c]


@inline
def park(block: Array, lane: int) -> None:
    """Leave a harmless orbit, standing still, in an idle lane."""
    for row in range(_ROWS):
        block[_at(row, lane)] = 0.0
    block[_at(_NOW + J, lane)] = block[_at(_E_LIMIT, lane)] = 1.0
    block[_at(_A, lane)] = 1e5


@inline
def board(model: ForceModel, track: Track, t: float, past_rates: Array, block: Array, lane: int) -> None:
    a, outcome = track.state[A], track.outcome
    block[_at(_STEP, lane)], block[_at(_BOARDED, lane)] = model.ephemeris.step, t
    block[_at(_MOTION, lane)] = math.sqrt(MU_EARTH / a**3)
    for c in range(6):
        for k in range(3):
            _advance(block, c, lane, past_rates[k, c])
        block[_at(_NOW + c, lane)] = track.state[c]
    block[_at(_A, lane)], block[_at(_CR_AREA_MASS, lane)] = a, track.job[CR_AREA_MASS]
    block[_at(_E_LIMIT, lane)], block[_at(_FLOOR, lane)] = lane_e_limit(model, a), lane_floor(model, track.job, a)
    _put(block, _E_MAX, lane, (outcome[E_MAX], outcome[MIN_PERIGEE], outcome[MAX_APOGEE]))


@inline
def read_lane(block: Array, lane: int, boarded: Array, t: float, share: float, out: Array) -> None:
    """The state at `t`, a share of the way through the last step. `boarded` is the one that entered the lane."""
    for c in range(6):
        straight = block[_at(_SUMS + 12 + c, lane)] / _WEIGHTS[3]
        out[c] = on_parabola(block[_at(_LAST + c, lane)], straight, block[_at(_NOW + c, lane)], share)
    out[A], out[MASS], out[SAIL_TIME] = block[_at(_A, lane)], boarded[MASS], boarded[SAIL_TIME]
    # Lanes do not follow the longitude; Kepler's rate keeps it plausible.
    out[LONGITUDE] = boarded[LONGITUDE] + block[_at(_MOTION, lane)] * (t - block[_at(_BOARDED, lane)])


@inline
def leave(track: Track, t: float, block: Array, lane: int, last: int) -> None:
    """Take an orbit out as it was at `t`, before the last step, and close the gap with the `last` busy lane."""
    read_lane(block, lane, track.state, t, 0.0, track.state)
    track.outcome[E_MAX], track.outcome[MIN_PERIGEE], track.outcome[MAX_APOGEE] = _vector(block, _E_MAX, lane)
    for row in range(_ROWS):
        block[_at(row, lane)] = block[_at(row, last)]
    park(block, last)

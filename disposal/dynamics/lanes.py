"""Many orbits at once on the sky's time grid, by fourth-order Adams–Bashforth.

A block of orbits is stored component by component, and every lane runs the same instructions. So the
step vectorises, and an orbit's result never depends on its neighbours or on the number of threads.
"""

import math

import numpy as np

from disposal.dynamics.averaged import milankovitch, outside_gradients, read_sky, zonals
from disposal.dynamics.ephemeris import Sky, interpolate
from disposal.dynamics.gauss import add_rates
from disposal.dynamics.rates import is_shaded
from disposal.dynamics.records import (
    CR_AREA_MASS,
    E_MAX,
    END,
    LONGITUDE,
    MAX_APOGEE,
    MIN_PERIGEE,
    START,
    STATE_SIZE,
    Track,
    World,
    first_sample,
    next_sample,
    restore_constraints,
    take_samples,
)
from disposal.dynamics.shadow import lost_in_shadow, may_be_shaded
from disposal.dynamics.sky import PUSH
from disposal.dynamics.stepper import (
    BEFORE,
    FINISHED,
    PAST,
    RATE,
    SCRATCH_ROWS,
    SCRATCH_WIDTH,
    TRIAL,
    WORK,
    fly_alone,
    lane_e_limit,
    lane_floor,
)
from disposal.orbits.constants import MU_EARTH
from disposal.orbits.elements import SHAPE_SIZE, A, E, J
from disposal.orbits.vectors import Vector, add, blend, norm, put_vector, scale, vector_at
from disposal.runtime.jit import Array, inline, kernel

LANES = 32
# Rows of a block. NOW holds a shape, and the SUMS what the last three rates will add to the next three steps.
_NOW, _LAST, _SUMS, _BY_E, _BY_J = 0, 7, 13, 31, 34
_CR_AREA_MASS, _STEP, _E_LIMIT, _FLOOR, _E_MAX, _MIN_PERIGEE, _MAX_APOGEE, _BOARDED, _ROWS = range(37, 46)
_A = _NOW + A
# Eclipse seasons last weeks, so at `precise` the shadow is applied only on every fourth day.
_SHADOW_STRIDE = 4
_WEIGHTS = (55 / 24, -59 / 24, 37 / 24, -9 / 24)
_NEVER = 1 << 60


@inline
def _at(row: int, lane: int) -> int:
    # Constant offsets into one flat array let LLVM prove that the rows do not overlap.
    return row * LANES + lane


@inline
def _vector(block: Array, row: int, lane: int) -> Vector:
    return block[_at(row, lane)], block[_at(row + 1, lane)], block[_at(row + 2, lane)]


@inline
def _advance(block: Array, c: int, lane: int, rate: float) -> None:
    change, now = block[_at(_STEP, lane)] * rate, block[_at(_NOW + c, lane)]
    block[_at(_LAST + c, lane)] = now
    block[_at(_NOW + c, lane)] = now + _WEIGHTS[0] * change + block[_at(_SUMS + c, lane)]
    block[_at(_SUMS + c, lane)] = _WEIGHTS[1] * change + block[_at(_SUMS + 6 + c, lane)]
    block[_at(_SUMS + 6 + c, lane)] = _WEIGHTS[2] * change + block[_at(_SUMS + 12 + c, lane)]
    block[_at(_SUMS + 12 + c, lane)] = _WEIGHTS[3] * change


@inline
def _put(block: Array, row: int, lane: int, u: Vector) -> None:
    block[_at(row, lane)], block[_at(row + 1, lane)], block[_at(row + 2, lane)] = u


@inline
def _has_strayed(block: Array, lane: int) -> bool:
    e = norm(_vector(block, _NOW + E, lane))
    return (e > block[_at(_E_LIMIT, lane)]) | (block[_at(_A, lane)] * (1 - e) < block[_at(_FLOOR, lane)])


@inline
def _keep_extreme(block: Array, row: int, lane: int, sign: float, value: float) -> None:
    held = block[_at(row, lane)]
    block[_at(row, lane)] = value if sign * value > sign * held else held


@inline
def step_lanes(block: Array, sky_row: Array, higher_zonals: float) -> int:
    """Advance every lane by a step, and count those that have passed their limits.

    Short loops keep their values in registers, and let the processor overlap neighbouring lanes.
    """
    sky = read_sky(sky_row)
    for lane in range(LANES):
        a, e, j = block[_at(_A, lane)], _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)
        by_e, by_j = outside_gradients(a, e, j, block[_at(_CR_AREA_MASS, lane)], sky)
        _put(block, _BY_E, lane, by_e)
        _put(block, _BY_J, lane, by_j)
    for lane in range(LANES):
        a, e, j = block[_at(_A, lane)], _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)
        by_e, by_j = zonals(a, e, j, sky[4], higher_zonals)
        _put(block, _BY_E, lane, add(by_e, _vector(block, _BY_E, lane)))
        _put(block, _BY_J, lane, add(by_j, _vector(block, _BY_J, lane)))
    for lane in range(LANES):
        a, e, j = block[_at(_A, lane)], _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)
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
    for lane in range(LANES):
        strays += _has_strayed(block, lane)
    return strays


@inline
def _shade(world: World, block: Array, push: Vector, span: float, scratch: Array) -> None:
    """Give each lane, as one kick, what the shadow takes from it over a span of time."""
    shape, rates = scratch[TRIAL], scratch[RATE]
    for lane in range(LANES):
        cr_area_mass = block[_at(_CR_AREA_MASS, lane)]
        a, e, j = block[_at(_A, lane)], _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)
        if is_shaded(world, cr_area_mass) and may_be_shaded(a, e, j, push):
            for c in range(SHAPE_SIZE):
                shape[c], rates[c] = block[_at(_NOW + c, lane)], 0.0
            add_rates(shape, lost_in_shadow(a, e, j, scale(cr_area_mass, push)), rates)
            for c in range(SHAPE_SIZE):
                block[_at(_NOW + c, lane)] += span * rates[c]


@inline
def _park(block: Array, lane: int) -> None:
    """Leave a harmless orbit, standing still, in an idle lane."""
    for row in range(_ROWS):
        block[_at(row, lane)] = 0.0
    block[_at(_NOW + J, lane)] = block[_at(_E_LIMIT, lane)] = 1.0
    block[_at(_A, lane)] = 1e5


@inline
def _board(world: World, track: Track, t: float, past: Array, block: Array, lane: int) -> None:
    a, outcome = track.state[A], track.outcome
    block[_at(_STEP, lane)], block[_at(_BOARDED, lane)] = world.sky.step, t
    for c in range(6):
        for k in range(3):
            _advance(block, c, lane, past[k, c])
        block[_at(_NOW + c, lane)] = track.state[c]
    block[_at(_A, lane)], block[_at(_CR_AREA_MASS, lane)] = a, track.job[CR_AREA_MASS]
    block[_at(_E_LIMIT, lane)], block[_at(_FLOOR, lane)] = lane_e_limit(world, a), lane_floor(world, track.job, a)
    _put(block, _E_MAX, lane, (outcome[E_MAX], outcome[MIN_PERIGEE], outcome[MAX_APOGEE]))


@inline
def _attend(world: World, track: Track, node: int, block: Array, lane: int, scratch: Array) -> int:
    """See to a lane that has just reached a node. Returns the node from which the orbit must go on
    alone, or _NEVER if it stays."""
    step, state, outcome = world.sky.step, track.state, track.outcome
    t = world.sky.start + node * step
    overshot = _has_strayed(block, lane) or t > track.job[END]
    if not overshot and next_sample(track, world.every) > t + 1e-3:
        return _NEVER
    state[A] = block[_at(_A, lane)]
    for c in range(STATE_SIZE):
        scratch[BEFORE, c], scratch[RATE, c] = state[c], 0.0
    for c in range(6):
        scratch[BEFORE, c] = block[_at(_LAST + c, lane)]
        scratch[RATE, c] = block[_at(_SUMS + 12 + c, lane)] / (_WEIGHTS[3] * step)
        state[c] = block[_at((_LAST if overshot else _NOW) + c, lane)]
    # Lanes do not follow the longitude; Kepler's rate keeps it plausible.
    motion, boarded = math.sqrt(MU_EARTH / state[A] ** 3), state[LONGITUDE]
    scratch[BEFORE, LONGITUDE] += motion * (t - step - block[_at(_BOARDED, lane)])
    if not overshot:
        scratch[RATE, LONGITUDE], state[LONGITUDE] = motion, scratch[BEFORE, LONGITUDE] + motion * step
        take_samples(track, world.every, t - step, step, scratch[BEFORE], scratch[RATE])
        state[LONGITUDE] = boarded
        return _NEVER
    state[LONGITUDE] = scratch[BEFORE, LONGITUDE]
    outcome[E_MAX], outcome[MIN_PERIGEE], outcome[MAX_APOGEE] = _vector(block, _E_MAX, lane)
    _park(block, lane)
    return node - 1


@inline
def _begin(monthly: Sky, track: Track, scratch: Array) -> None:
    """Take the first sample and, for a filtered sky, the monthly terms out of the elements."""
    job, state = track.job, track.state
    first_sample(track)
    if len(monthly.rows) and job[END] > job[START]:
        interpolate(monthly, job[START], scratch[WORK])
        a, e, j = state[A], vector_at(state, E), vector_at(state, J)
        by_e, by_j = outside_gradients(a, e, j, job[CR_AREA_MASS], read_sky(scratch[WORK]))
        monthly_e, monthly_j = milankovitch(a, e, j, by_e, by_j)
        put_vector(state, E, blend(1.0, e, -1.0, monthly_e))
        put_vector(state, J, blend(1.0, j, -1.0, monthly_j))
        restore_constraints(state)


@inline
def _fly_block(world: World, monthly: Sky, tracks: Track, block: Array, scratch: Array, due: Array) -> None:
    sky, count = world.sky, len(tracks.job)
    for lane in range(LANES):
        _park(block, lane)
        due[lane] = 0
    node, strays, shaded = 0, 0, False
    for lane in range(count):
        shaded |= is_shaded(world, tracks.job[lane, CR_AREA_MASS])
    stride = 1 if world.fast else _SHADOW_STRIDE
    while True:
        soonest = _NEVER
        for lane in range(count):
            flying = block[_at(_STEP, lane)] > 0
            if due[lane] == node or (strays and flying):
                track = Track(
                    tracks.job[lane], tracks.state[lane], tracks.outcome[lane], tracks.history[lane], tracks.legs[lane]
                )
                own = scratch[lane]
                if node == 0:
                    _begin(monthly, track, own)
                    leaves = 0
                elif flying:
                    leaves = _attend(world, track, node, block, lane, own)
                else:
                    _board(world, track, sky.start + node * sky.step, own[PAST:], block, lane)
                    leaves = _NEVER
                if leaves == _NEVER:
                    event = min(next_sample(track, world.every) - 1e-3, track.job[END])
                    due[lane] = max(int((event - sky.start) / sky.step) + 1, node + 1)
                else:
                    t = sky.start + leaves * sky.step if node else track.job[START]
                    joins = fly_alone(world, track, t, own)
                    due[lane] = _NEVER if joins == FINISHED else joins
            soonest = min(soonest, due[lane])
        if soonest == _NEVER:
            return
        strays, busy = 0, False
        for lane in range(count):
            busy |= block[_at(_STEP, lane)] > 0
        if not busy:
            node = soonest
        while node < soonest and not strays:
            if shaded and node % stride == 0:
                _shade(world, block, vector_at(sky.rows[node], PUSH), stride * sky.step, scratch[0])
            strays = step_lanes(block, sky.rows[node], 1.0 * world.complete)
            node += 1


@kernel
def fly_blocks(world: World, monthly: Sky, tracks: Track) -> None:
    """Fly orbits, LANES at a time. Each array of `tracks` has a row for each."""
    scratch = np.zeros((LANES, SCRATCH_ROWS, SCRATCH_WIDTH))
    memory = np.zeros(_ROWS * LANES + 8)
    block = memory[-(memory.ctypes.data // 8) % 8 :]  # rows start on cache lines
    due = np.zeros(LANES, np.int64)
    for first in range(0, len(tracks.job), LANES):
        rows = slice(first, first + LANES)
        part = Track(
            tracks.job[rows], tracks.state[rows], tracks.outcome[rows], tracks.history[rows], tracks.legs[rows]
        )
        _fly_block(world, monthly, part, block, scratch, due)

"""Many orbits at once on the sky's time grid, by fourth-order Adams–Bashforth.

A block of orbits is stored component by component, and every lane runs the same instructions. So the
step vectorises, and an orbit's result never depends on its neighbours or on the number of threads.
"""

import math

import numpy as np

from disposal.dynamics.averaged import conservative_rates, milankovitch, outside_gradients, read_sky
from disposal.dynamics.ephemeris import interpolate
from disposal.dynamics.records import (
    CR_AREA_MASS,
    END,
    SAMPLES,
    START,
    STATE_SIZE,
    Track,
    World,
    next_sample,
    note_extremes,
    take_samples,
)
from disposal.dynamics.sky import SKY_SIZE, Sky
from disposal.dynamics.stepper import (
    BEFORE,
    FINISHED,
    PAST,
    RATE,
    SCRATCH_ROWS,
    SKY_ROW,
    fly_alone,
    lane_limit,
    restore_constraints,
)
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import Vector, blend, dot, put_vector, vector_at
from disposal.runtime.jit import Array, helper, inline, kernel

LANES = 32
# Rows of a block. The SUMS are what the last three rates will add to the next three steps.
_NOW, _LAST, _SUMS, _A, _CR_AREA_MASS, _STEP, _E2_LIMIT, _E2_MAX, _ROWS = 0, 6, 12, 30, 31, 32, 33, 34, 35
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
def _advance(block: Array, c: int, lane: int, rate: float) -> float:
    change, now = block[_at(_STEP, lane)] * rate, block[_at(_NOW + c, lane)]
    block[_at(_LAST + c, lane)] = now
    now += _WEIGHTS[0] * change + block[_at(_SUMS + c, lane)]
    block[_at(_NOW + c, lane)] = now
    block[_at(_SUMS + c, lane)] = _WEIGHTS[1] * change + block[_at(_SUMS + 6 + c, lane)]
    block[_at(_SUMS + 6 + c, lane)] = _WEIGHTS[2] * change + block[_at(_SUMS + 12 + c, lane)]
    block[_at(_SUMS + 12 + c, lane)] = _WEIGHTS[3] * change
    return now


@helper
def step_lanes(block: Array, sky_row: Array, higher_zonals: float) -> int:
    """Advance every lane by a step, and count those that have passed their limit."""
    sky = read_sky(sky_row)
    strays = 0
    for lane in range(LANES):
        e, j = _vector(block, _NOW + E, lane), _vector(block, _NOW + J, lane)
        a, cr_area_mass = block[_at(_A, lane)], block[_at(_CR_AREA_MASS, lane)]
        de, dj = conservative_rates(a, e, j, cr_area_mass, sky, higher_zonals)
        e2, e2_max = dot(e, e), block[_at(_E2_MAX, lane)]
        block[_at(_E2_MAX, lane)] = e2 if e2 > e2_max else e2_max
        e = _advance(block, 0, lane, de[0]), _advance(block, 1, lane, de[1]), _advance(block, 2, lane, de[2])
        _advance(block, 3, lane, dj[0])
        _advance(block, 4, lane, dj[1])
        _advance(block, 5, lane, dj[2])
        strays += dot(e, e) > block[_at(_E2_LIMIT, lane)]
    return strays


@helper
def _park(block: Array, lane: int) -> None:
    """Leave a harmless orbit, standing still, in an idle lane."""
    for row in range(_ROWS):
        block[_at(row, lane)] = 0.0
    block[_at(_NOW + J, lane)] = block[_at(_E2_LIMIT, lane)] = 1.0
    block[_at(_A, lane)] = 1e5


@helper
def _board(world: World, track: Track, past: Array, block: Array, lane: int) -> None:
    block[_at(_STEP, lane)] = world.sky.step
    for c in range(6):
        for k in range(3):
            _advance(block, c, lane, past[k, c])
        block[_at(_NOW + c, lane)] = track.state[c]
    block[_at(_A, lane)] = track.state[A]
    block[_at(_CR_AREA_MASS, lane)] = track.job[CR_AREA_MASS]
    block[_at(_E2_LIMIT, lane)] = lane_limit(world, track.state[A]) ** 2


@helper
def _attend(world: World, track: Track, node: int, block: Array, lane: int, scratch: Array) -> int:
    """See to a lane that has just reached a node. Returns the node from which the orbit must go on
    alone, or _NEVER if it stays."""
    step, state = world.sky.step, track.state
    t = world.sky.start + node * step
    e = _vector(block, _NOW + E, lane)
    overshot = dot(e, e) > block[_at(_E2_LIMIT, lane)] or t > track.job[END]
    for c in range(STATE_SIZE):
        scratch[BEFORE, c], scratch[RATE, c] = state[c], 0.0
    for c in range(6):
        scratch[BEFORE, c] = block[_at(_LAST + c, lane)]
        scratch[RATE, c] = block[_at(_SUMS + 12 + c, lane)] / (_WEIGHTS[3] * step)
        state[c] = block[_at((_LAST if overshot else _NOW) + c, lane)]
    if not overshot:
        take_samples(track, world.every, t - step, step, scratch[BEFORE], scratch[RATE])
        return _NEVER
    note_extremes(track.outcome, state[A], math.sqrt(block[_at(_E2_MAX, lane)]))
    _park(block, lane)
    return node - 1


@helper
def _begin(monthly: Sky, track: Track, scratch: Array) -> None:
    """Take the first sample and, for a filtered sky, the monthly terms out of the elements."""
    job, state = track.job, track.state
    if len(track.history):
        for c in range(STATE_SIZE):
            track.history[0, c] = state[c]
        track.outcome[SAMPLES] = 1
    if len(monthly.rows) and job[END] > job[START]:
        interpolate(monthly.rows, (job[START] - monthly.start) / monthly.step, scratch[SKY_ROW])
        a, e, j = state[A], vector_at(state, E), vector_at(state, J)
        by_e, by_j = outside_gradients(a, e, j, job[CR_AREA_MASS], read_sky(scratch[SKY_ROW]))
        monthly_e, monthly_j = milankovitch(a, e, j, by_e, by_j)
        put_vector(state, E, blend(1.0, e, -1.0, monthly_e))
        put_vector(state, J, blend(1.0, j, -1.0, monthly_j))
        restore_constraints(state)


@helper
def _fly_block(world: World, monthly: Sky, tracks: Track, block: Array, scratch: Array, due: Array) -> None:
    sky, count = world.sky, len(tracks.job)
    for lane in range(LANES):
        _park(block, lane)
        due[lane] = 0
    node, strays = 0, 0
    while True:
        soonest = _NEVER
        for lane in range(count):
            flying = block[_at(_STEP, lane)] > 0
            if due[lane] == node or (strays and flying):
                track = Track(tracks.job[lane], tracks.state[lane], tracks.outcome[lane], tracks.history[lane])
                own = scratch[lane]
                if node == 0:
                    _begin(monthly, track, own)
                    leaves = 0
                elif flying:
                    leaves = _attend(world, track, node, block, lane, own)
                else:
                    _board(world, track, own[PAST:], block, lane)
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
            strays = step_lanes(block, sky.rows[node], world.higher_zonals)
            node += 1


@kernel
def fly_block(world: World, monthly: Sky, tracks: Track) -> None:
    """Fly up to LANES orbits. Each array of `tracks` has a row for each."""
    scratch = np.zeros((LANES, SCRATCH_ROWS, SKY_SIZE))
    memory = np.zeros(_ROWS * LANES + 8)
    block = memory[-(memory.ctypes.data // 8) % 8 :]  # rows start on cache lines
    _fly_block(world, monthly, tracks, block, scratch, np.zeros(LANES, np.int64))

"""The `fast` and `precise` propagators: each orbit flies in the lanes while it can, and alone while it must."""

import numpy as np

from disposal.dynamics.averaged import milankovitch, outside_gradients, read_ephemeris
from disposal.dynamics.ephemeris import Ephemeris, interpolate
from disposal.dynamics.lanes import (
    BLOCK_SIZE,
    LANES,
    board,
    has_strayed,
    leave,
    park,
    read_lane,
    shade_lanes,
    step_lanes,
)
from disposal.dynamics.rates import is_shaded
from disposal.dynamics.records import (
    CR_AREA_MASS,
    END,
    SAMPLES,
    START,
    ForceModel,
    Track,
    first_sample,
    next_sample,
    restore_constraints,
)
from disposal.dynamics.stepper import FINISHED, PAST, RATE, SCRATCH_ROWS, SCRATCH_WIDTH, TRIAL, WORK, fly_alone
from disposal.dynamics.third_bodies import PUSH
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import blend, put_vector, vector_at
from disposal.runtime.jit import Array, inline, kernel

_NEVER, _ALONE = 1 << 60, -1


@inline
def _track(tracks: Track, k: int) -> Track:
    return Track(tracks.job[k], tracks.state[k], tracks.outcome[k], tracks.history[k], tracks.legs[k])


@inline
def _begin(monthly: Ephemeris, track: Track, ephemeris_row: Array) -> None:
    """Take the first sample and, for a filtered ephemeris, the monthly terms out of the elements."""
    job, state = track.job, track.state
    first_sample(track)
    if len(monthly.rows) and job[END] > job[START]:
        interpolate(monthly, job[START], ephemeris_row)
        a, e, j = state[A], vector_at(state, E), vector_at(state, J)
        by_e, by_j = outside_gradients(a, e, j, job[CR_AREA_MASS], read_ephemeris(ephemeris_row))
        monthly_e, monthly_j = milankovitch(a, e, j, by_e, by_j)
        put_vector(state, E, blend(1.0, e, -1.0, monthly_e))
        put_vector(state, J, blend(1.0, j, -1.0, monthly_j))
        restore_constraints(state)


@inline
def _sample(model: ForceModel, track: Track, node: int, block: Array, lane: int) -> int:
    """Record the samples that fall in the step to a node. Returns the node at which more is due."""
    ephemeris = model.ephemeris
    t, when = ephemeris.start + node * ephemeris.step, next_sample(track, model.every)
    while when <= t + MOMENT:
        read_lane(
            block, lane, track.state, when, 1 - (t - when) / ephemeris.step, track.history[int(track.outcome[SAMPLES])]
        )
        track.outcome[SAMPLES] += 1
        when = next_sample(track, model.every)
    return max(int((min(when - MOMENT, track.job[END]) - ephemeris.start) / ephemeris.step) + 1, node + 1)


@inline
def _run_lanes(
    model: ForceModel, block: Array, busy: int, node: int, until: int, shaded: bool, scratch: Array
) -> tuple[int, int]:
    """Step to the node `until`, or until orbits stray. Returns the node reached, and how many did."""
    ephemeris, stride, strays = model.ephemeris, model.accuracy.shadow_stride, 0
    while node < until and not strays:
        if shaded and node % stride == 0:
            push = vector_at(ephemeris.rows[node], PUSH)
            shade_lanes(model, block, busy, push, stride * ephemeris.step, scratch[TRIAL], scratch[RATE])
        strays = step_lanes(block, busy, ephemeris.rows[node], 1.0 * model.complete)
        node += 1
    return node, strays


@inline
def _fly_block(model: ForceModel, monthly: Ephemeris, tracks: Track, first: int, room: tuple[Array, ...]) -> None:
    """Fly up to LANES orbits, from the `first` on, to their ends."""
    # For each orbit, its lane and the node at which it next needs attention; and each lane's orbit.
    block, scratch, lane_of, due, rider = room
    ephemeris, count = model.ephemeris, min(LANES, len(tracks.job) - first)
    node, busy, strays, shaded = 0, 0, 0, False
    for k in range(count):
        _begin(monthly, _track(tracks, first + k), scratch[k, WORK])
        lane_of[k], due[k] = _ALONE, 0
        shaded |= is_shaded(model, tracks.job[first + k, CR_AREA_MASS])
    while node < _NEVER:
        t, soonest = ephemeris.start + node * ephemeris.step, _NEVER
        for k in range(count):
            lane = lane_of[k]
            strayed = strays > 0 and lane != _ALONE and has_strayed(block, lane)
            if due[k] == node or strayed:
                track = _track(tracks, first + k)
                if node == 0 or strayed or t > track.job[END]:
                    if lane != _ALONE:
                        busy -= 1
                        leave(track, t - ephemeris.step, block, lane, busy)
                        lane_of[rider[busy]], rider[lane] = lane, rider[busy]
                        lane_of[k] = _ALONE
                    joins = fly_alone(model, track, t - ephemeris.step if node else track.job[START], scratch[k])
                    due[k] = _NEVER if joins == FINISHED else joins
                else:
                    if lane == _ALONE:
                        board(model, track, t, scratch[k, PAST:], block, busy)
                        lane_of[k], rider[busy], busy = busy, k, busy + 1
                    due[k] = _sample(model, track, node, block, lane_of[k])
            soonest = min(soonest, due[k])
        node, strays = _run_lanes(model, block, busy, node, soonest, shaded, scratch[0]) if busy else (soonest, 0)


@kernel
def fly_blocks(model: ForceModel, monthly: Ephemeris, tracks: Track) -> None:
    """Fly orbits, LANES at a time. Each array of `tracks` has a row for each."""
    memory, counters = np.zeros(BLOCK_SIZE + 8), np.zeros((3, LANES), np.int64)
    block = memory[-(memory.ctypes.data // 8) % 8 :]  # rows start on cache lines
    for lane in range(LANES):
        park(block, lane)
    room = block, np.zeros((LANES, SCRATCH_ROWS, SCRATCH_WIDTH)), counters[0], counters[1], counters[2]
    for first in range(0, len(tracks.job), LANES):
        _fly_block(model, monthly, tracks, first, room)

"""The `fast` and `precise` propagators: each orbit flies in the lanes while it can, and apart while it must."""

import numpy as np

from disposal.dynamics.forces.averaged import milankovitch, outside_gradients, read_ephemeris
from disposal.dynamics.forces.ephemeris import Ephemeris, interpolate
from disposal.dynamics.forces.perturbations import HAS_PERTURBATIONS
from disposal.dynamics.forces.rates import is_shaded
from disposal.dynamics.forces.third_bodies import PUSH, ROW_SIZE
from disposal.dynamics.integrators.lanes import (
    BLOCK_SIZE,
    LANES,
    board,
    has_strayed,
    kick_lanes,
    leave,
    park,
    read_lane,
    step_lanes,
)
from disposal.dynamics.integrators.records import (
    CR_AREA_MASS,
    END,
    SAMPLES,
    START,
    STATE_SIZE,
    ForceModel,
    Track,
    first_sample,
    next_sample,
    restore_constraints,
    track_at,
)
from disposal.dynamics.integrators.stepper import NEVER, PAST_NODES, STEPPER_ROWS, Handover, fly_apart
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import blend, put_vector, vector_at
from disposal.runtime.compiler.jit import Array, inline, kernel
from disposal.runtime.compiler.tracing import WIDTH

_NO_LANE = -1


@inline
def _begin(monthly: Ephemeris, tracks: Track, orbit: int, ephemeris_row: Array) -> None:
    """Take the first sample and, for a filtered ephemeris, the monthly terms out of the elements."""
    track = track_at(tracks, orbit)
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
def _run_lanes(model: ForceModel, block: Array, busy: int, node: int, until: int, kicked: bool) -> tuple[int, int]:
    """Step to the node `until`, or until orbits stray. Returns the node reached, and how many did."""
    ephemeris, stride, strays = model.ephemeris, model.accuracy.shadow_stride, 0
    while node < until and not strays:
        if kicked and node % stride == 0:
            push = vector_at(ephemeris.rows[node], PUSH)
            for first in range(0, busy, WIDTH):
                kick_lanes(model, block, first, push, stride * ephemeris.step)
        strays = step_lanes(block, busy, ephemeris.rows[node], 1.0 * model.complete)
        node += 1
    return node, strays


@inline
def _fly_block(model: ForceModel, tracks: Track, orbits: Array, handover: Handover, room: tuple[Array, ...]) -> None:
    """Fly up to LANES orbits from the nodes at which they are due, until each strays or is in its last step."""
    block, lane_of, rider = room  # each orbit's lane, and each lane's orbit
    ephemeris, due = model.ephemeris, handover.due
    node, busy, strays, kicked = 0, 0, 0, HAS_PERTURBATIONS
    for k in range(len(orbits)):
        lane_of[k] = _NO_LANE
        kicked |= is_shaded(model, tracks.job[orbits[k], CR_AREA_MASS])
    while node < NEVER:
        t, soonest = ephemeris.start + node * ephemeris.step, NEVER
        for k in range(len(orbits)):
            orbit, lane = orbits[k], lane_of[k]
            strayed = strays > 0 and lane != _NO_LANE and has_strayed(block, lane)
            if due[orbit] == node or strayed:
                track = track_at(tracks, orbit)
                if lane != _NO_LANE and (strayed or t > track.job[END]):
                    busy -= 1
                    handover.left_at[orbit], due[orbit] = t - ephemeris.step, NEVER
                    leave(track, t - ephemeris.step, block, lane, busy)
                    lane_of[rider[busy]], rider[lane] = lane, rider[busy]
                    lane_of[k] = _NO_LANE
                else:
                    if lane == _NO_LANE:
                        board(model, track, t, handover.past_rates[orbit], block, busy)
                        lane_of[k], rider[busy], busy = busy, k, busy + 1
                    due[orbit] = _sample(model, track, node, block, lane_of[k])
            soonest = min(soonest, due[orbit])
        node, strays = _run_lanes(model, block, busy, node, soonest, kicked) if busy else (soonest, 0)


@kernel
def _fly(model: ForceModel, monthly: Ephemeris, tracks: Track, handover: Handover, room: tuple[Array, ...]) -> None:
    block, slots, ephemeris_row, flying, lane_of, rider = room
    count = len(flying)
    for orbit in range(count):
        _begin(monthly, tracks, orbit, ephemeris_row)
    for lane in range(LANES):
        park(block, lane)
    # Those that leave the lanes wait for one another, so that they fill the stepper's slots.
    while count:
        fly_apart(model, tracks, flying[:count], handover, slots)
        joining = 0
        for k in range(count):
            flying[joining] = flying[k]
            joining += handover.due[flying[k]] < NEVER
        count = joining
        for first in range(0, count, LANES):
            _fly_block(model, tracks, flying[first : min(first + LANES, count)], handover, (block, lane_of, rider))


def _on_cache_lines(size: int) -> Array:
    memory = np.zeros(size + 8)
    return memory[-(memory.ctypes.data // 8) % 8 :][:size]


def fly_blocks(model: ForceModel, monthly: Ephemeris, tracks: Track) -> None:
    """Fly orbits to their ends. Each array of `tracks` has a row for each."""
    count = len(tracks.job)
    past_rates = np.empty((count, PAST_NODES, STATE_SIZE))
    handover = Handover(tracks.job[:, START].copy(), np.empty(count, np.int64), past_rates)
    block, slots = _on_cache_lines(BLOCK_SIZE), _on_cache_lines(STEPPER_ROWS * WIDTH).reshape(-1, WIDTH)
    room = block, slots, np.empty(ROW_SIZE), np.arange(count), *np.empty((2, LANES), np.int64)
    _fly(model, monthly, tracks, handover, room)

"""One orbit at a time, by RK4 with a step of its own.

This takes whatever the lanes cannot: the way from an epoch onto the shared time grid, orbits that
turn too fast for that grid, and the last stretch to re-entry.
"""

import math

from disposal.dynamics.averaged import conservative_rates, read_sky
from disposal.dynamics.ephemeris import interpolate
from disposal.dynamics.records import (
    CR_AREA_MASS,
    DIVERGED,
    END,
    REENTERED,
    STATE_SIZE,
    STATUS,
    STOP,
    Track,
    World,
    between,
    eccentricity,
    note_extremes,
    perigee,
    take_samples,
)
from disposal.orbits.constants import EARTH_RADIUS, J2, MU_EARTH
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import blend, dot, norm, put_vector, scale, vector_at
from disposal.runtime.jit import Array, helper, inline

FINISHED = -1
# Rows of the scratch array. PAST holds the rates on the last three grid nodes, oldest first.
SKY_ROW, BEFORE, TRIAL, RATE, PAST, SCRATCH_ROWS = 0, 1, 2, 3, 7, 10
# The most that J2 may turn an orbit in a step, rad. Phase errors then stay under 1e-4 of the angle.
_MAX_TURN = 0.12


@inline
def _turn_rate(a: float) -> float:
    """The scale of J2's precession on a circular orbit."""
    return 1.5 * J2 * math.sqrt(MU_EARTH / a**3) * (EARTH_RADIUS / a) ** 2


@helper
def lane_limit(world: World, a: float) -> float:
    """The largest eccentricity at which an orbit may fly in a lane; negative where none may."""
    slow_enough = 1 - math.sqrt(_turn_rate(a) * world.sky.step / _MAX_TURN)
    return min(1 - world.floor / a, math.sqrt(slow_enough)) if slow_enough > 0 else -1.0


@helper
def _rates(world: World, job: Array, t: float, state: Array, sky_row: Array, out: Array) -> None:
    interpolate(world.sky.rows, (t - world.sky.start) / world.sky.step, sky_row)
    a, e, j = state[A], vector_at(state, E), vector_at(state, J)
    de, dj = conservative_rates(a, e, j, job[CR_AREA_MASS], read_sky(sky_row), world.higher_zonals)
    put_vector(out, E, de)
    put_vector(out, J, dj)
    out[A] = 0.0


@inline
def restore_constraints(state: Array) -> None:
    """Remove the drift from e·j = 0 and e² + j² = 1."""
    e, j = vector_at(state, E), vector_at(state, J)
    e = blend(1.0, e, -dot(e, j) / dot(j, j), j)
    put_vector(state, E, e)
    put_vector(state, J, scale(math.sqrt(1 - dot(e, e)) / norm(j), j))


@helper
def _runge_kutta(world: World, track: Track, t: float, step: float, scratch: Array) -> None:
    """Advance the track's state; the rate at `t` is already in the scratch array."""
    state, before, trial = track.state, scratch[BEFORE], scratch[TRIAL]
    for stage in range(1, 4):
        ahead = step if stage == 3 else step / 2
        for c in range(STATE_SIZE):
            trial[c] = state[c] + ahead * scratch[RATE + stage - 1, c]
        _rates(world, track.job, t + ahead, trial, scratch[SKY_ROW], scratch[RATE + stage])
    for c in range(STATE_SIZE):
        before[c] = state[c]
        middle = scratch[RATE + 1, c] + scratch[RATE + 2, c]
        state[c] += step / 6 * (scratch[RATE, c] + 2 * middle + scratch[RATE + 3, c])
    restore_constraints(state)


@helper
def _cut_at_floor(floor: float, state: Array, step: float, scratch: Array) -> float:
    """Move the state back to where its perigee met the floor, and return the shortened step."""
    low, high = 0.0, 1.0
    for _ in range(30):
        share = (low + high) / 2
        between(scratch[BEFORE], scratch[RATE], state, step, share, scratch[TRIAL])
        low, high = (share, high) if perigee(scratch[TRIAL]) > floor else (low, share)
    between(scratch[BEFORE], scratch[RATE], state, step, high, state)
    return high * step


@helper
def fly_alone(world: World, track: Track, t: float, scratch: Array) -> int:
    """Fly until the orbit is FINISHED, or until it can join the lanes: then return the grid node."""
    job, state, outcome, sky = track.job, track.state, track.outcome, world.sky
    nodes_passed = 0
    while True:
        a, e = state[A], eccentricity(state)
        outcome[STOP] = t
        if not (e < 1 and a > 0):
            outcome[STATUS] = DIVERGED
            return FINISHED
        note_extremes(outcome, a, e)
        if a * (1 - e) <= world.floor:
            outcome[STATUS] = REENTERED
            return FINISHED
        if t >= job[END] - 1e-3:
            return FINISHED

        _rates(world, job, t, state, scratch[SKY_ROW], scratch[RATE])
        step = min(2 * sky.step, _MAX_TURN * (1 - e * e) ** 2 / _turn_rate(a), job[END] - t)
        if e < lane_limit(world, a):
            node = int((t + 1e-3 - sky.start) / sky.step)
            node_time = sky.start + node * sky.step
            if t < node_time + 1e-3:
                if nodes_passed == 3:
                    return node
                for c in range(STATE_SIZE):
                    scratch[PAST + nodes_passed, c] = scratch[RATE, c]
                nodes_passed += 1
            step = min(step, node_time + sky.step - t)
        else:
            nodes_passed = 0

        _runge_kutta(world, track, t, step, scratch)
        if perigee(state) <= world.floor:
            step = _cut_at_floor(world.floor, state, step, scratch)
        take_samples(track, world.every, t, step, scratch[BEFORE], scratch[RATE])
        t += step

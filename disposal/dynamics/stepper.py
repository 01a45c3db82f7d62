"""One orbit at a time, by RK4 with a step of its own.

This takes whatever the lanes cannot: the way from an epoch onto the shared time grid, thrust, sails
that switch, drag, resonances, and orbits that turn too fast for that grid.
"""

import math

from disposal.dynamics.control import DURATION, LEAST_MASS
from disposal.dynamics.drag import drag_ceiling
from disposal.dynamics.fall import is_down
from disposal.dynamics.rates import total_rates, turn_rate
from disposal.dynamics.records import (
    DIVERGED,
    DRAG_AREA_MASS,
    END,
    MASS,
    REENTERED,
    STATE_SIZE,
    STATUS,
    STEPS,
    STOP,
    ForceModel,
    Track,
    between,
    current_leg,
    eccentricity,
    finish_legs,
    note_extremes,
    perigee,
    restore_constraints,
    take_samples,
)
from disposal.dynamics.tesseral import resonant_above
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import A
from disposal.orbits.vectors import clip
from disposal.runtime.jit import Array, inline

FINISHED = -1
# Rows of the scratch array. PAST holds the rates on the last three grid nodes, oldest first.
WORK, NO_LEG, BEFORE, TRIAL, RATE, PAST, SCRATCH_ROWS = 0, 1, 2, 3, 4, 8, 11
SCRATCH_WIDTH = 56
# The most that J2 may turn an orbit in a step of the lanes, rad.
_MAX_LANE_TURN = 0.12
_SHORTEST_STEP = 1e-6  # short enough for a sail at the height of break-up


@inline
def lane_e_limit(model: ForceModel, a: float) -> float:
    """The largest eccentricity at which an orbit may fly in a lane; negative where none may."""
    slow_enough = 1 - math.sqrt(turn_rate(a) * model.ephemeris.step / _MAX_LANE_TURN)
    limit = math.sqrt(slow_enough) if slow_enough > 0 else -1.0
    return min(limit, resonant_above(a)) if model.resonances else limit


@inline
def lane_floor(model: ForceModel, job: Array, a: float) -> float:
    """The lowest perigee radius at which it may."""
    if not model.drag:
        return model.floor
    ceiling = drag_ceiling(model.air, job[DRAG_AREA_MASS], model.sun.active, a, model.accuracy.negligible_loss)
    return max(model.floor, ceiling)


@inline
def _runge_kutta(model: ForceModel, track: Track, leg: Array, t: float, step: float, scratch: Array) -> None:
    """Advance the track's state; the rate at `t` is already in the scratch array."""
    state, before, trial = track.state, scratch[BEFORE], scratch[TRIAL]
    for stage in range(1, 4):
        ahead = step if stage == 3 else step / 2
        for c in range(STATE_SIZE):
            trial[c] = state[c] + ahead * scratch[RATE + stage - 1, c]
        total_rates(model, track.job, leg, t + ahead, trial, scratch[WORK], scratch[RATE + stage])
    for c in range(STATE_SIZE):
        before[c] = state[c]
        middle = scratch[RATE + 1, c] + scratch[RATE + 2, c]
        state[c] += step / 6 * (scratch[RATE, c] + 2 * middle + scratch[RATE + 3, c])
    restore_constraints(state)


@inline
def _cut_at_reentry(model: ForceModel, t: float, state: Array, step: float, scratch: Array) -> float:
    """Move the state back to where it re-entered in the step from `t`, and return the shortened step."""
    low, high = 0.0, 1.0
    for _ in range(30):
        share = (low + high) / 2
        between(scratch[BEFORE], scratch[RATE], state, step, share, scratch[TRIAL])
        low, high = (low, share) if is_down(model, t + share * step, scratch[TRIAL]) else (share, high)
    between(scratch[BEFORE], scratch[RATE], state, step, high, state)
    return high * step


@inline
def _is_over(model: ForceModel, track: Track, t: float) -> bool:
    outcome, a, e = track.outcome, track.state[A], eccentricity(track.state)
    outcome[STOP] = t
    if not (e < 1 and 0 < a < 1e6):
        outcome[STATUS] = DIVERGED
        return True
    note_extremes(outcome, a, e)
    if is_down(model, t, track.state):
        outcome[STATUS] = REENTERED
    return outcome[STATUS] == REENTERED or t >= track.job[END] - MOMENT


@inline
def fly_alone(model: ForceModel, track: Track, t: float, scratch: Array) -> int:
    """Fly until the orbit is FINISHED, or until it can join the lanes: then return the grid node."""
    job, state, legs, ephemeris = track.job, track.state, track.legs, model.ephemeris
    nodes_passed, number, leg_start = 0, 0, t
    floor = lane_floor(model, job, state[A])
    while True:
        number, leg_start = current_leg(legs, number, leg_start, t, state[MASS])
        if _is_over(model, track, t) or 0 < len(legs) == number:
            finish_legs(legs, number, t, state[MASS])
            return FINISHED

        leg = legs[number] if len(legs) else scratch[NO_LEG]
        step = total_rates(model, job, leg, t, state, scratch[WORK], scratch[RATE])
        step = clip(step, _SHORTEST_STEP, job[END] - t)
        if len(legs):
            step = min(step, leg_start + leg[DURATION] - t)
            if scratch[RATE, MASS] < 0:
                step = min(step, (leg[LEAST_MASS] - state[MASS]) / scratch[RATE, MASS])
        elif perigee(state) > floor and eccentricity(state) < lane_e_limit(model, state[A]):
            node = int((t + MOMENT - ephemeris.start) / ephemeris.step)
            node_time = ephemeris.start + node * ephemeris.step
            if t < node_time + MOMENT:
                if nodes_passed == 3:
                    return node
                for c in range(STATE_SIZE):
                    scratch[PAST + nodes_passed, c] = scratch[RATE, c]
                nodes_passed += 1
            step = min(step, node_time + ephemeris.step - t)
        else:
            nodes_passed = 0

        _runge_kutta(model, track, leg, t, step, scratch)
        if is_down(model, t + step, state):
            step = _cut_at_reentry(model, t, state, step, scratch)
        take_samples(track, model.every, t, step, scratch[BEFORE], scratch[RATE])
        t += step
        track.outcome[STEPS] += 1

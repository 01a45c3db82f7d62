"""Orbits that fly by RK4 with steps of their own, each in a slot of a pack until it is done.

This takes whatever the lanes cannot: the way from an epoch onto the shared time grid, thrust, sails
that switch, drag, resonances, and orbits that turn too fast for that grid.
"""

import math
from typing import NamedTuple

from disposal.dynamics.forces.control import DURATION, LEAST_MASS, LEG_SIZE
from disposal.dynamics.forces.drag import drag_ceiling
from disposal.dynamics.forces.tesseral import resonant_above
from disposal.dynamics.integrators.fall import is_down
from disposal.dynamics.integrators.precession import turn_rate
from disposal.dynamics.integrators.records import (
    DIVERGED,
    DRAG_AREA_MASS,
    END,
    MASS,
    REENTERED,
    SAMPLES,
    START,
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
    next_sample,
    note_extremes,
    perigee,
    take_samples,
    track_at,
)
from disposal.dynamics.integrators.slots import (
    AFTER,
    BEFORE,
    BUSY,
    LEG,
    LONGEST,
    RATE,
    SLOT_ROWS,
    STAGES,
    STEP,
    TIME,
    TRIAL,
    TRIAL_RATE,
    begin_step,
    find_rates,
    finish_step,
    fix_axes,
    next_trial,
    seat,
)
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import A
from disposal.orbits.vectors import clip
from disposal.runtime.compiler.formulas import formula, maximum, minimum, only_where, sqrt, where
from disposal.runtime.compiler.jit import Array, inline
from disposal.runtime.compiler.tracing import WIDTH

NEVER = 1 << 60
PAST_NODES = 3
# More rows for each slot: its orbit, the leg under way and when that began, the grid nodes passed in a row at
# which it could have been in a lane, and its `lane_floor`.
_ORBIT, _LEG_NUMBER, _LEG_START, _NODES_PASSED, _FLOOR, STEPPER_ROWS = range(SLOT_ROWS, SLOT_ROWS + 6)
# The most that J2 may turn an orbit in a step of the lanes, rad.
_MAX_LANE_TURN = 0.12
_SHORTEST_STEP = 1e-6  # short enough for a sail at the height of break-up


class Handover(NamedTuple):
    """What the lanes and the stepper tell each other of each orbit."""

    left_at: Array
    """The time from which the stepper takes it."""
    due: Array
    """The grid node at which the lanes next attend to it, or NEVER."""
    past_rates: Array
    """Its rates on the nodes before it joins them, oldest first."""


@formula
def lane_e_limit(model: ForceModel, a: float) -> float:
    """The largest eccentricity at which an orbit may fly in a lane; negative where none may."""
    slow_enough = 1 - sqrt(turn_rate(a) * model.ephemeris.step / _MAX_LANE_TURN)
    limit = where(slow_enough > 0, sqrt(abs(slow_enough)), -1.0)
    return where(model.resonances, minimum(limit, resonant_above(a)), limit)


@formula
def lane_floor(model: ForceModel, job: Array, a: float) -> float:
    """The lowest perigee radius at which it may."""
    air = model.air, job[DRAG_AREA_MASS], model.sun.active
    ceiling = only_where(model.drag, lambda: drag_ceiling(*air, a, model.accuracy.negligible_loss), 0.0)
    return maximum(model.floor, ceiling)


@inline
def _share_flown(model: ForceModel, column: Array, state: Array) -> float:
    """How far through a slot's step it re-entered. The state is overwritten."""
    t, step, low, high = column[TIME], column[STEP], 0.0, 1.0
    for _ in range(30):
        share = (low + high) / 2
        between(column[BEFORE:], column[RATE:], column[AFTER:], step, share, state)
        fix_axes(column, share * step, state)
        low, high = (low, share) if is_down(model, t + share * step, state) else (share, high)
    return high


@inline
def _is_over(model: ForceModel, track: Track, t: float) -> bool:
    outcome, a, e = track.outcome, track.state[A], eccentricity(track.state)
    outcome[STOP] = t
    if not (e < 1 and 0 < a < 1e6 and t < math.inf):
        outcome[STATUS] = DIVERGED
        return True
    note_extremes(outcome, a, e)
    if is_down(model, t, track.state):
        outcome[STATUS] = REENTERED
    return outcome[STATUS] == REENTERED or t >= track.job[END] - MOMENT


@inline
def _flies_on(model: ForceModel, track: Track, slots: Array, slot: int) -> bool:
    """Whether a slot's orbit has another step to take; if so, its leg is made ready."""
    legs, t, mass = track.legs, slots[TIME, slot], track.state[MASS]
    number, slots[_LEG_START, slot] = current_leg(legs, int(slots[_LEG_NUMBER, slot]), slots[_LEG_START, slot], t, mass)
    slots[_LEG_NUMBER, slot] = number
    if _is_over(model, track, t) or 0 < len(legs) == number:
        finish_legs(legs, number, t, mass)
        return False
    if len(legs):
        for c in range(LEG_SIZE):
            slots[LEG + c, slot] = legs[number, c]
    return True


@inline
def _choose_step(model: ForceModel, track: Track, handover: Handover, slots: Array, slot: int) -> None:
    """Set a slot's step, or free the slot if its orbit can join the lanes here."""
    t, state, ephemeris = slots[TIME, slot], track.state, model.ephemeris
    step = clip(slots[LONGEST, slot], _SHORTEST_STEP, track.job[END] - t)
    if len(track.legs):
        step = min(step, slots[_LEG_START, slot] + slots[LEG + DURATION, slot] - t)
        if slots[TRIAL_RATE + MASS, slot] < 0:
            step = min(step, (slots[LEG + LEAST_MASS, slot] - state[MASS]) / slots[TRIAL_RATE + MASS, slot])
    elif perigee(state) > slots[_FLOOR, slot] and eccentricity(state) < lane_e_limit(model, state[A]):
        node = int((t + MOMENT - ephemeris.start) / ephemeris.step)
        node_time = ephemeris.start + node * ephemeris.step
        if t < node_time + MOMENT:
            orbit, passed = int(slots[_ORBIT, slot]), int(slots[_NODES_PASSED, slot])
            if passed == PAST_NODES:
                handover.due[orbit], slots[BUSY, slot] = node, 0.0
            else:
                for c in range(STATE_SIZE):
                    handover.past_rates[orbit, passed, c] = slots[TRIAL_RATE + c, slot]
                slots[_NODES_PASSED, slot] = passed + 1
        step = min(step, node_time + ephemeris.step - t)
    else:
        slots[_NODES_PASSED, slot] = 0.0
    slots[STEP, slot] = step


@inline
def _record_step(model: ForceModel, track: Track, column: Array) -> None:
    t, step, state, outcome = column[TIME], column[STEP], track.state, track.outcome
    down = is_down(model, t + step, column[TRIAL:])
    if down or next_sample(track, model.every) - t <= step + MOMENT:
        share, taken = _share_flown(model, column, state) if down else 1.0, int(outcome[SAMPLES])
        between(column[BEFORE:], column[RATE:], column[AFTER:], step, share, state)
        step *= share
        take_samples(track, model.every, t, step, column[BEFORE:], column[RATE:])
        for sample in range(taken, int(outcome[SAMPLES])):
            fix_axes(column, track.job[START] + sample * model.every - t, track.history[sample])
    if down:
        fix_axes(column, step, state)
        outcome[STATUS] = REENTERED
    else:
        for c in range(STATE_SIZE):
            state[c] = column[TRIAL + c]
    column[TIME] = t + step
    outcome[STEPS] += 1


@inline
def fly_apart(model: ForceModel, tracks: Track, orbits: Array, handover: Handover, slots: Array) -> None:
    """Fly each of some orbits to its end, or until it can join the lanes: then it is `due` at that node."""
    seated = 0
    while True:
        busy = False
        for slot in range(WIDTH):
            while slots[BUSY, slot] or seated < len(orbits):
                if not slots[BUSY, slot]:
                    orbit, seated = orbits[seated], seated + 1
                    job, state, t = tracks.job[orbit], tracks.state[orbit], handover.left_at[orbit]
                    seat(slots, slot, job, state, t)
                    slots[_ORBIT, slot], slots[_LEG_START, slot], handover.due[orbit] = orbit, t, NEVER
                    slots[_LEG_NUMBER, slot] = slots[_NODES_PASSED, slot] = 0.0
                    slots[_FLOOR, slot] = lane_floor(model, job, state[A])
                if _flies_on(model, track_at(tracks, int(slots[_ORBIT, slot])), slots, slot):
                    busy = True
                    break
                slots[BUSY, slot] = 0.0
        if not busy:
            return
        for stage in range(STAGES):
            find_rates(model, slots, stage)
            if stage == 0:
                begin_step(slots)
                for slot in range(WIDTH):
                    if slots[BUSY, slot]:
                        _choose_step(model, track_at(tracks, int(slots[_ORBIT, slot])), handover, slots, slot)
            next_trial(slots, stage)
        finish_step(slots)
        for slot in range(WIDTH):
            if slots[BUSY, slot]:
                _record_step(model, track_at(tracks, int(slots[_ORBIT, slot])), slots[:, slot])

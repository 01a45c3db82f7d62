"""A pack of orbits that each take an RK4 step of their own length, from their own time, in the same instructions.

The work is held in a table with a column, or slot, for each orbit. Slots never affect one another.
"""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from disposal.dynamics.forces.control import LEG_SIZE
from disposal.dynamics.forces.ephemeris import Ephemeris, stencil
from disposal.dynamics.forces.rates import total_rates
from disposal.dynamics.forces.third_bodies import AXIS, ROW_SIZE
from disposal.dynamics.integrators.precession import Precession, precession_of, to_fixed_axes, to_turning_axes, turns_in
from disposal.dynamics.integrators.records import (
    FUTURE,
    JOB_SIZE,
    START,
    STATE_SIZE,
    SUN_WEIGHT,
    ForceModel,
    restore_constraints,
)
from disposal.dynamics.space_weather.activity import AP, FLUX, activity_in, table_months
from disposal.orbits.vectors import vector_at
from disposal.runtime.compiler.formulas import formula, only_where, where
from disposal.runtime.compiler.jit import Array, inline
from disposal.runtime.compiler.tracing import WIDTH, Packs

# Rows. A step goes from TIME, and LONGEST is what the forces allow. The ephemeris is held for _HELD_TIME, and the
# Sun's activity for _MONTH and the month after.
BUSY, TIME, STEP, LONGEST, _HELD_TIME, _MONTH, _ACTIVITY = range(7)
JOB, LEG, _EPHEMERIS, _PRECESSION, _TURNS, _STATES = accumulate((_ACTIVITY + 4, JOB_SIZE, LEG_SIZE, ROW_SIZE, 8, 4))
# TRIAL is a stage's state, and between steps the orbit's; TRIAL_RATE is its rate. The rest are in the step's turning
# axes: the state BEFORE the step, the trial state, which is at last that AFTER it, and the RATE at each stage.
TRIAL, TRIAL_RATE, BEFORE, AFTER, RATE = range(_STATES, _STATES + 5 * STATE_SIZE, STATE_SIZE)
SLOT_ROWS = RATE + 4 * STATE_SIZE
STAGES = 4


def _rows(slots: Array, first: int = 0) -> Any:
    return Packs(slots, first * WIDTH)


@formula
def _share_of_step(stage: int) -> float:
    return where(stage == 0, 0.0, where(stage >= 3, 1.0, 0.5))


@inline
def seat(slots: Array, slot: int, job: Array, state: Array, t: float) -> None:
    for c in range(JOB_SIZE):
        slots[JOB + c, slot] = job[c]
    for c in range(STATE_SIZE):
        slots[TRIAL + c, slot] = state[c]
    slots[BUSY, slot], slots[TIME, slot], slots[STEP, slot] = 1.0, t, 0.0
    slots[_HELD_TIME, slot], slots[_MONTH, slot] = t - 1.0, -2.0


@formula
def _interpolate(ephemeris: Ephemeris, t: float, column: Array) -> None:
    """Each row of the table is read a pack of its columns at a time."""
    first, weights = stencil(ephemeris, t)
    table = Packs(ephemeris.rows, first * ROW_SIZE, 1)
    for start in range(0, ROW_SIZE, WIDTH):
        start = min(start, ROW_SIZE - WIDTH)
        found: Any = sum(weight * table[row * ROW_SIZE + start] for row, weight in enumerate(weights))
        for c, value in enumerate(found.members(), start):
            column[_EPHEMERIS + c] = value


@formula
def _copy_ephemeris(source: Array, column: Array) -> None:
    for row in range(_EPHEMERIS, _EPHEMERIS + ROW_SIZE):
        column[row] = source[row]


@inline
def _look_up(model: ForceModel, slots: Array, slot: int, t: float) -> None:
    """Bring a slot's ephemeris and solar activity to a time."""
    slots[_HELD_TIME, slot] = t
    if slot and slots[BUSY, slot - 1] and slots[_HELD_TIME, slot - 1] == t:  # an ensemble often keeps in step
        _copy_ephemeris(slots[:, slot - 1], slots[:, slot])
    else:
        _interpolate(model.ephemeris, t, slots[:, slot])
    month = int(table_months(t))
    if model.drag and month != slots[_MONTH, slot]:
        slots[_MONTH, slot] = month
        start, future, weight = slots[JOB + START, slot], slots[JOB + FUTURE, slot], slots[JOB + SUN_WEIGHT, slot]
        for later in range(2):
            flux, ap = activity_in(model.sun, month + later, start, future, weight)
            slots[_ACTIVITY + 2 * later + FLUX, slot], slots[_ACTIVITY + 2 * later + AP, slot] = flux, ap


@formula
def _rates(model: ForceModel, slots: Array, stage: int) -> None:
    rows, out = _rows(slots), _rows(slots, TRIAL_RATE)
    t = rows[_HELD_TIME]
    share = table_months(t) - rows[_MONTH]
    flux, ap = (rows[c] + share * (rows[c + 2] - rows[c]) for c in (_ACTIVITY + FLUX, _ACTIVITY + AP))
    job, leg, state, ephemeris_row = (_rows(slots, first) for first in (JOB, LEG, TRIAL, _EPHEMERIS))
    rates, longest_step = total_rates(model, rows[BUSY] > 0, job, leg, t, state, ephemeris_row, (flux, ap))
    rows[LONGEST] = only_where(stage == 0, longest_step, 0.0)
    for c in range(STATE_SIZE):
        out[c] = rates[c]


@inline
def find_rates(model: ForceModel, slots: Array, stage: int) -> None:
    for slot in range(WIDTH):
        t = slots[TIME, slot] + _share_of_step(stage) * slots[STEP, slot]
        if slots[BUSY, slot] and t != slots[_HELD_TIME, slot]:
            _look_up(model, slots, slot, t)
    _rates(model, slots, stage)


def _precession(rows: Any) -> Precession:
    at = _PRECESSION
    return Precession(vector_at(rows, at), vector_at(rows, at + 3), rows[at + 6], rows[at + 7])


def _put(rows: Any, first: int, values: Iterable[float]) -> None:
    for row, value in enumerate(values, first):
        rows[row] = value


def _state(rows: Any, first: int) -> Any:
    return [rows[first + c] for c in range(STATE_SIZE)]


@formula
def begin_step(slots: Array) -> None:
    rows = _rows(slots)
    state = _state(rows, TRIAL)
    pole, normal, node_rate, perigee_rate = precession_of(state, vector_at(rows, _EPHEMERIS + AXIS))
    _put(rows, _PRECESSION, (*pole, *normal, node_rate, perigee_rate))
    _put(rows, _TURNS, (1.0, 0.0, 1.0, 0.0))
    _put(rows, BEFORE, state)
    _put(rows, AFTER, state)


@formula
def next_trial(slots: Array, stage: int) -> None:
    """From a stage's rates to the state at which the next takes its own, or to that at the end of the step."""
    rows = _rows(slots)
    precession, rates, step = _precession(rows), _state(rows, TRIAL_RATE), rows[STEP]
    turns = (rows[_TURNS], rows[_TURNS + 1]), (rows[_TURNS + 2], rows[_TURNS + 3])
    to_turning_axes(precession, turns, _state(rows, AFTER), rates)
    _put(_rows(slots, RATE + stage * STATE_SIZE), 0, rates)

    def mean_rates() -> tuple[float, ...]:
        stages = (_state(rows, RATE + k * STATE_SIZE) for k in range(STAGES))
        return tuple((first + 2 * (second + third) + fourth) / 6 for first, second, third, fourth in zip(*stages))

    ahead, rates = _share_of_step(stage + 1) * step, only_where(stage == STAGES - 1, mean_rates, tuple(rates))
    state: Any = [before + ahead * rate for before, rate in zip(_state(rows, BEFORE), rates)]
    _put(rows, AFTER, state)
    turns = only_where((stage == 0) | (stage == 2), lambda: turns_in(precession, ahead), turns)
    _put(rows, _TURNS, (*turns[0], *turns[1]))
    to_fixed_axes(precession, turns, state)
    _put(rows, TRIAL, state)


@formula
def finish_step(slots: Array) -> None:
    restore_constraints(_rows(slots, TRIAL))


@formula
def fix_axes(column: Array, elapsed: float, state: Array) -> None:
    """Take a state from within a slot's step out of the turning axes."""
    precession = _precession(column)
    to_fixed_axes(precession, turns_in(precession, elapsed), state)

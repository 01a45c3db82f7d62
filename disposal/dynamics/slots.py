"""A pack of orbits that each take an RK4 step of their own length, from their own time, in the same instructions.

The work is held in a table with a column, or slot, for each orbit. Slots never affect one another.
"""

from itertools import accumulate
from typing import Any

from disposal.dynamics.activity import AP, FLUX, activity_in, months_at
from disposal.dynamics.control import LEG_SIZE
from disposal.dynamics.ephemeris import Ephemeris, stencil
from disposal.dynamics.rates import total_rates
from disposal.dynamics.records import FUTURE, JOB_SIZE, START, STATE_SIZE, SUN_WEIGHT, ForceModel, restore_constraints
from disposal.dynamics.third_bodies import ROW_SIZE
from disposal.runtime.formulas import formula, maximum, only_where, where
from disposal.runtime.jit import Array, inline
from disposal.runtime.tracing import WIDTH, Packs

# Rows. A step goes from TIME, and LONGEST is what the forces allow. The ephemeris is held for _HELD_TIME, and the
# Sun's activity for _MONTH and the month after.
BUSY, TIME, STEP, LONGEST, _HELD_TIME, _MONTH, _ACTIVITY = range(7)
# TRIAL holds the state between steps. RATE holds the four stages' rates, the first of them that of BEFORE.
JOB, LEG, _EPHEMERIS, TRIAL, BEFORE, RATE, SLOT_ROWS = accumulate(
    (_ACTIVITY + 4, JOB_SIZE, LEG_SIZE, ROW_SIZE, STATE_SIZE, STATE_SIZE, 4 * STATE_SIZE)
)
STAGES = 4


def _rows(slots: Array, first: int = 0) -> Any:
    return Packs(slots, first * WIDTH)


@formula
def _share_of_step(stage: int) -> float:
    return where(stage == 0, 0.0, where(stage == 3, 1.0, 0.5))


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


@inline
def _look_up(model: ForceModel, slots: Array, slot: int, t: float) -> None:
    """Bring a slot's ephemeris and solar activity to a time."""
    slots[_HELD_TIME, slot] = t
    _interpolate(model.ephemeris, t, slots[:, slot])
    month = int(max(months_at(t), 0.0))
    if model.drag and month != slots[_MONTH, slot]:
        slots[_MONTH, slot] = month
        start, future, weight = slots[JOB + START, slot], slots[JOB + FUTURE, slot], slots[JOB + SUN_WEIGHT, slot]
        for later in range(2):
            flux, ap = activity_in(model.sun, month + later, start, future, weight)
            slots[_ACTIVITY + 2 * later + FLUX, slot], slots[_ACTIVITY + 2 * later + AP, slot] = flux, ap


@formula
def _rates(model: ForceModel, slots: Array, stage: int) -> None:
    rows, out = _rows(slots), _rows(slots, RATE + stage * STATE_SIZE)
    t = rows[_HELD_TIME]
    share = maximum(months_at(t), 0.0) - rows[_MONTH]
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


@formula
def next_trial(slots: Array, stage: int) -> None:
    """The state at which the stage after this one takes its rates."""
    trial, before, rate = (_rows(slots, first) for first in (TRIAL, BEFORE, RATE + stage * STATE_SIZE))
    ahead = _share_of_step(stage + 1) * _rows(slots)[STEP]
    for c in range(STATE_SIZE):
        before[c] = start = where(stage == 0, trial[c], before[c])
        trial[c] = start + ahead * rate[c]


@formula
def finish_step(slots: Array) -> None:
    trial, before, rate = (_rows(slots, first) for first in (TRIAL, BEFORE, RATE))
    step = _rows(slots)[STEP]
    for c in range(STATE_SIZE):
        first, second, third, fourth = (rate[stage * STATE_SIZE + c] for stage in range(STAGES))
        trial[c] = before[c] + step / 6 * (first + 2 * (second + third) + fourth)
    restore_constraints(trial)

"""The forces without averaging, and Dormand and Prince's eighth-order method for them."""

import math

import numpy as np
from scipy.integrate import DOP853

from disposal.dynamics.ephemeris import MOON, POLE, SUN, daily_positions, interpolate
from disposal.dynamics.gravity import equator_axes, harmonics, rotation_angle, turned
from disposal.dynamics.sky import Sky
from disposal.orbits.constants import AU, DAY, MU_EARTH, MU_MOON, MU_SUN, SOLAR_PUSH
from disposal.orbits.elements import averaging_offsets, mean_from_states, state_from_elements
from disposal.orbits.vectors import Vector, add, blend, norm, put_vector, scale, vector_at
from disposal.runtime.jit import Array, floats, helper, inline, kernel
from disposal.runtime.threads import map_slices

_A, _B, _C = floats(DOP853.A), floats(DOP853.B), floats(DOP853.C)
_STAGES = len(_B)
_STEP_RAD = 0.1


@inline
def _inverse_square(mu: float, offset: Vector) -> Vector:
    return scale(mu / norm(offset) ** 3, offset)


@helper
def _rates(bodies: Sky, cr_area_mass: float, t: float, state: Array, row: Array, out: Array) -> None:
    interpolate(bodies.rows, (t - bodies.start) / bodies.step, row)
    r, moon, sun = vector_at(state, 0), vector_at(row, MOON), vector_at(row, SUN)
    earth = turned(equator_axes(vector_at(row, POLE)), rotation_angle(t))
    # Sunlight falls off as gravity does, so it only weakens the Sun's pull on the satellite.
    mu_sun = MU_SUN - SOLAR_PUSH * AU**2 * cr_area_mass
    solar = add(_inverse_square(mu_sun, blend(1.0, sun, -1.0, r)), _inverse_square(-MU_SUN, sun))
    lunar = add(_inverse_square(MU_MOON, blend(1.0, moon, -1.0, r)), _inverse_square(-MU_MOON, moon))
    put_vector(out, 0, vector_at(state, 3))
    put_vector(out, 3, add(_inverse_square(-MU_EARTH, r), add(harmonics(r, earth, 0), add(solar, lunar))))


@helper
def _advance(bodies: Sky, cr_area_mass: float, t: float, goal: float, state: Array, work: Array) -> None:
    trial, row = work[_STAGES], work[_STAGES + 1]
    while t != goal:
        step = min(_STEP_RAD * norm(vector_at(state, 0)) / norm(vector_at(state, 3)), abs(goal - t))
        last, step = step == abs(goal - t), math.copysign(step, goal - t)
        for stage in range(_STAGES):
            for c in range(6):
                trial[c] = state[c]
                for k in range(stage):
                    trial[c] += step * _A[stage, k] * work[k, c]
            _rates(bodies, cr_area_mass, t + _C[stage] * step, trial, row, work[stage])
        for stage in range(_STAGES):
            for c in range(6):
                state[c] += step * _B[stage] * work[stage, c]
        t = goal if last else t + step


@kernel
def _sample(bodies: Sky, state: Array, start: Array, cr_area_mass: Array, offsets: Array, out: Array) -> None:
    work = np.zeros((_STAGES + 2, 9))
    for orbit in range(len(state)):
        t = start[orbit]
        for k in range(offsets.shape[1]):
            goal = start[orbit] + offsets[orbit, k]
            _advance(bodies, cr_area_mass[orbit], t, goal, state[orbit], work)
            t = goal
            for c in range(6):
                out[orbit, k, c] = state[orbit, c]


def mean_from_osculating(elements: Array, seconds: Array, cr_area_mass: Array) -> Array:
    """Mean elements: averages over a revolution either side of the epoch, flown with every force."""
    first_day = int(seconds.min() // DAY) - 32
    bodies = Sky(daily_positions(first_day, int(seconds.max() // DAY) + 32), first_day * DAY, DAY)

    def convert(part: slice) -> Array:
        offsets = averaging_offsets(elements[part, 0])
        states = np.empty((*offsets.shape, 6))
        start = floats(state_from_elements(elements[part]))
        _sample(bodies, start, floats(seconds[part]), floats(cr_area_mass[part]), offsets, states)
        return mean_from_states(states)

    return np.concatenate(map_slices(convert, len(elements), 256))

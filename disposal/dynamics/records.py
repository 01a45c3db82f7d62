"""The arrays that the averaged propagator works on, and its book-keeping along the way."""

import math
from typing import NamedTuple

from disposal.dynamics.sky import Sky
from disposal.orbits.elements import SHAPE_SIZE, A, E
from disposal.orbits.vectors import norm, vector_at
from disposal.runtime.jit import Array, helper, inline

STATE_SIZE = SHAPE_SIZE

# What is asked for one orbit.
START, END, CR_AREA_MASS, JOB_SIZE = range(4)
# What became of it.
STATUS, STOP, E_MAX, MIN_PERIGEE, MAX_APOGEE, SAMPLES, OUTCOME_SIZE = range(7)
IN_ORBIT, REENTERED, DIVERGED = range(3)


class World(NamedTuple):
    """What all the orbits of a flight share."""

    sky: Sky
    floor: float
    """The perigee radius that counts as re-entry."""
    every: float
    """The time between samples of the history."""
    higher_zonals: float


class Track(NamedTuple):
    """One orbit's rows of the flight's arrays."""

    job: Array
    state: Array
    outcome: Array
    history: Array


@inline
def eccentricity(state: Array) -> float:
    return norm(vector_at(state, E))


@inline
def perigee(state: Array) -> float:
    return state[A] * (1 - eccentricity(state))


@inline
def note_extremes(outcome: Array, a: float, e: float) -> None:
    outcome[E_MAX] = max(outcome[E_MAX], e)
    outcome[MIN_PERIGEE] = min(outcome[MIN_PERIGEE], a * (1 - e))
    outcome[MAX_APOGEE] = max(outcome[MAX_APOGEE], a * (1 + e))


@inline
def next_sample(track: Track, every: float) -> float:
    taken = track.outcome[SAMPLES]
    return track.job[START] + taken * every if taken < len(track.history) else math.inf


@inline
def between(before: Array, rate: Array, after: Array, step: float, share: float, out: Array) -> None:
    """The state part of the way through a step, on the parabola that starts at the right slope."""
    for c in range(STATE_SIZE):
        straight = step * rate[c]
        out[c] = before[c] + share * (straight + share * (after[c] - before[c] - straight))


@helper
def take_samples(track: Track, every: float, t: float, step: float, before: Array, rate: Array) -> None:
    """Record the samples that fall in the step from `t` which led to the track's state."""
    for sample in range(int(track.outcome[SAMPLES]), len(track.history)):
        ahead = next_sample(track, every) - t
        if ahead > step + 1e-3:
            break
        between(before, rate, track.state, step, ahead / step, track.history[sample])
        track.outcome[SAMPLES] += 1

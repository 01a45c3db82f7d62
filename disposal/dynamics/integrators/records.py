"""The arrays that the propagators work on, and their book-keeping along the way."""

import math
from typing import NamedTuple

from disposal.dynamics.fidelity import Accuracy
from disposal.dynamics.forces.atmosphere import Air
from disposal.dynamics.forces.control import ENDED, MASS_AT_END, has_ended
from disposal.dynamics.forces.ephemeris import Ephemeris
from disposal.dynamics.space_weather.activity import Sun
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import VECTOR_ELEMENTS_SIZE, A, E, J
from disposal.orbits.vectors import blend, dot, norm, put_vector, scale, vector_at
from disposal.runtime.compiler.formulas import formula, maximum, minimum, sqrt
from disposal.runtime.compiler.jit import Array, inline

# A state is the vector elements, then the mass as a share of that at the start, how long a sail has been open,
# and the mean longitude.
MASS, SAIL_TIME, LONGITUDE, STATE_SIZE = range(VECTOR_ELEMENTS_SIZE, VECTOR_ELEMENTS_SIZE + 4)

# What is asked for one orbit. FUTURE and SUN_WEIGHT are its drawn Sun.
START, END, CR_AREA_MASS, DRAG_AREA_MASS, FUTURE, SUN_WEIGHT, JOB_SIZE = range(7)
# What became of it. STEPS counts the variable steps, which are what makes an orbit costly.
STATUS, STOP, E_MAX, MIN_PERIGEE, MAX_APOGEE, SAMPLES, STEPS, OUTCOME_SIZE = range(8)
IN_ORBIT, REENTERED, DIVERGED = range(3)


class ForceModel(NamedTuple):
    """What all the orbits of a propagation share."""

    ephemeris: Ephemeris
    air: Air
    sun: Sun
    reentry_radius: float
    """The perigee radius that counts as re-entry or, in a real fall, under which the true height decides."""
    real_fall: bool
    every: float
    """The time between samples of the history."""
    accuracy: Accuracy
    complete: bool
    """False for the paper's model."""
    drag: bool
    shadow: bool
    resonances: bool


class Track(NamedTuple):
    """One orbit's rows of a propagation's arrays."""

    job: Array
    state: Array
    outcome: Array
    history: Array
    segments: Array


@inline
def track_at(tracks: Track, k: int) -> Track:
    return Track(tracks.job[k], tracks.state[k], tracks.outcome[k], tracks.history[k], tracks.segments[k])


@formula
def eccentricity(state: Array) -> float:
    return norm(vector_at(state, E))


@formula
def perigee(state: Array) -> float:
    return state[A] * (1 - eccentricity(state))


@formula
def restore_constraints(state: Array) -> None:
    """Remove the drift from e·j = 0 and e² + j² = 1."""
    e, j = vector_at(state, E), vector_at(state, J)
    e = blend(1.0, e, -dot(e, j) / dot(j, j), j)
    put_vector(state, E, e)
    put_vector(state, J, scale(sqrt(1 - dot(e, e)) / norm(j), j))


@inline
def current_segment(segments: Array, number: int, since: float, t: float, mass: float) -> tuple[int, float]:
    """Close the segments that are over. Returns the number of the one under way, and when it began."""
    while number < len(segments) and has_ended(segments[number], t - since, mass):
        segments[number, ENDED], segments[number, MASS_AT_END] = t, mass
        number, since = number + 1, t
    return number, since


@inline
def finish_segments(segments: Array, number: int, t: float, mass: float) -> None:
    """Mark the segment under way, and all later ones, as ended at this time and mass."""
    for later in range(number, len(segments)):
        segments[later, ENDED], segments[later, MASS_AT_END] = t, mass


@inline
def first_sample(track: Track) -> None:
    """Record the starting state as the first sample, if a history is kept."""
    if len(track.history):
        for c in range(STATE_SIZE):
            track.history[0, c] = track.state[c]
        track.outcome[SAMPLES] = 1


@formula
def note_extremes(outcome: Array, a: float, e: float) -> None:
    """Update the greatest eccentricity, the lowest perigee and the highest apogee so far."""
    outcome[E_MAX] = maximum(outcome[E_MAX], e)
    outcome[MIN_PERIGEE] = minimum(outcome[MIN_PERIGEE], a * (1 - e))
    outcome[MAX_APOGEE] = maximum(outcome[MAX_APOGEE], a * (1 + e))


@inline
def next_sample(track: Track, every: float) -> float:
    """The time of the next sample, which is infinite once the history is full."""
    taken = track.outcome[SAMPLES]
    return track.job[START] + taken * every if taken < len(track.history) else math.inf


@formula
def on_parabola(before: float, straight: float, after: float, share: float) -> float:
    """A value part of the way through a step, in which its first rate alone would change it by `straight`."""
    return before + share * (straight + share * (after - before - straight))


@inline
def between(before: Array, rate: Array, after: Array, step: float, share: float, out: Array) -> None:
    """Write the state at a share of the way through a step into `out`, by `on_parabola`."""
    for c in range(STATE_SIZE):
        out[c] = on_parabola(before[c], step * rate[c], after[c], share)


@inline
def take_samples(track: Track, every: float, t: float, step: float, before: Array, rate: Array) -> None:
    """Record the samples that fall in the step from `t` which led to the track's state."""
    for sample in range(int(track.outcome[SAMPLES]), len(track.history)):
        ahead = next_sample(track, every) - t
        if ahead > step + MOMENT:
            break
        between(before, rate, track.state, step, ahead / step, track.history[sample])
        track.outcome[SAMPLES] += 1

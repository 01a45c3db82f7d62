"""A plan's impulses, made one after another."""

from dataclasses import dataclass

import numpy as np

from disposal.orbits.constants import MAX_APOGEE_RADIUS
from disposal.orbits.elements import apsides, elements_from_state, perigee_radius, shape_from_state
from disposal.orbits.transfers import ALONG, PLACE, state_after, time_to_reach
from disposal.runtime.jit import Array

_LEAST_BURN = 1e-5


@dataclass(frozen=True)
class Burns:
    """The burns as they were made."""

    times: Array
    orbits: Array
    """The elements just before each."""
    sizes: Array
    left: Array
    """The elements after the last, at the time `done`."""
    done: Array
    too_high: Array
    """How far past the Moon one would put the apogee; that burn is then not made."""


def make_burns(elements: Array, t: Array, burns: Array, floor: float) -> Burns:
    """Each of burns[design, k] at the next pass of its place. None is made once the perigee is under `floor`."""
    elements, sizes = elements.copy(), np.linalg.norm(burns[..., ALONG:], axis=-1)
    sizes[sizes < _LEAST_BURN] = 0.0
    times, orbits, too_high = np.zeros(sizes.shape), np.zeros((*sizes.shape, 6)), np.zeros(len(t))
    for k in range(sizes.shape[1]):
        sizes[perigee_radius(elements) <= floor, k] = 0.0
        state = state_after(elements, burns[:, k])
        apogee = apsides(shape_from_state(state))[1]
        excess = np.where(apogee > 0, apogee - MAX_APOGEE_RADIUS, np.inf).clip(0, MAX_APOGEE_RADIUS)
        too_high += excess * (sizes[:, k] > 0)
        made = (sizes[:, k] > 0) & (too_high == 0)
        t = t + made * time_to_reach(elements, burns[:, k, PLACE])
        times[:, k], orbits[:, k] = t, elements
        elements[made] = elements_from_state(state[made])
    return Burns(times, orbits, sizes, elements, t, too_high)

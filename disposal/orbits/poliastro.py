"""Orbits of poliastro and its heirs, such as boinor, in and out. boinor is slow to load, so only on demand."""

from typing import Any

import numpy as np

from disposal.orbits.constants import DAY
from disposal.orbits.elements import elements_from_state, state_to_vector_elements
from disposal.orbits.epochs import J2000_JD
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError


def is_poliastro(orbit: Any) -> bool:
    """Whether an object has the attributes of an orbit of poliastro's family."""
    return all(hasattr(orbit, name) for name in ("attractor", "rv", "epoch"))


def state_of(orbit: Any) -> Array:
    r, v = orbit.rv()
    return np.concatenate([r.to_value("km"), v.to_value("km/s")])


def osculating_elements(orbit: Any) -> Array:
    """The Keplerian elements of such an orbit, as one row. It must be a closed orbit about the Earth."""
    if orbit.attractor.name != "Earth" or "EQUATOR" not in str(getattr(orbit, "plane", "EQUATOR")):
        raise InputError("orbit: must be about the Earth, and referred to its equator")
    if state_to_vector_elements(state_of(orbit))[-1] <= 0:
        raise InputError("orbit: is not closed (e ≥ 1)")
    return elements_from_state(state_of(orbit)[None])


def boinor_orbit(state: Array, seconds: float) -> Any:
    """boinor's orbit for a state in GCRS, at seconds of TT since J2000."""
    from astropy import units
    from astropy.time import Time
    from boinor.bodies import Earth
    from boinor.twobody import Orbit

    epoch = Time(J2000_JD, seconds / DAY, format="jd", scale="tt")
    return Orbit.from_vectors(Earth, state[:3] * units.km, state[3:] * units.km / units.s, epoch)

"""Orbits of poliastro and its heirs, such as boinor, in and out. boinor is slow to load, so only on demand."""

from typing import Any

import numpy as np

from disposal.orbits.constants import DAY
from disposal.orbits.elements import elements_from_state, shape_from_state
from disposal.orbits.epochs import J2000_JD
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError


def is_poliastro(orbit: Any) -> bool:
    return all(hasattr(orbit, name) for name in ("attractor", "rv", "epoch"))


def state_of(orbit: Any) -> Array:
    r, v = orbit.rv()
    return np.concatenate([r.to_value("km"), v.to_value("km/s")])


def osculating_elements(orbit: Any) -> Array:
    if orbit.attractor.name != "Earth" or "EQUATOR" not in str(getattr(orbit, "plane", "EQUATOR")):
        raise InputError("orbit: must be about the Earth, and referred to its equator")
    if shape_from_state(state_of(orbit))[-1] <= 0:
        raise InputError("orbit: is not closed (e ≥ 1)")
    return elements_from_state(state_of(orbit)[None])


def boinor_orbit(state: Array, seconds: float) -> Any:
    from astropy import units
    from astropy.time import Time
    from boinor.bodies import Earth
    from boinor.twobody import Orbit

    epoch = Time(J2000_JD, seconds / DAY, format="jd", scale="tt")
    return Orbit.from_vectors(Earth, state[:3] * units.km, state[3:] * units.km / units.s, epoch)

"""An object as tracking knows it: a state, and a covariance in radial, transverse and normal axes."""

from datetime import datetime
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from disposal.dynamics.integrators.transition import Coast
from disposal.orbits.constants import DAY, EARTH_RADIUS, MAX_APOGEE_RADIUS, MU_EARTH
from disposal.orbits.epochs import as_utc, to_seconds
from disposal.orbits.orbit import Epoch
from disposal.runtime.checked import Checked
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError

MAX_DAYS = 60.0
KM2_PER_M2 = 1e-6
_LARGEST_VARIANCE = 1e24


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


_Triple = Annotated[tuple[float, float, float], BeforeValidator(_listed)]


def rtn_axes(position: Array, velocity: Array) -> Array:
    """The radial, transverse and normal unit vectors, as the rows of a matrix."""
    normal = np.cross(position, velocity)
    axes = np.stack([position, np.cross(normal, position), normal], axis=-2)
    return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


def state_to_rtn(state: Array) -> Array:
    """The 6 × 6 rotation. As in a CDM, velocities are turned but stay inertial."""
    return np.kron(np.eye(2), rtn_axes(state[:3], state[3:]))


def seconds_at(field: str, date: datetime | str) -> float:
    try:
        return float(to_seconds(as_utc(date)))
    except ValueError as error:
        raise InputError(f"{field}: {error}") from None


class TrackedObject(Checked):
    """An object's osculating state in GCRS, with its uncertainty.

    Args:
        name: The object's name.
        epoch: The date and time of the state, in UTC.
        position_km, velocity_km_s: The three components of each.
        covariance_rtn: The 6 × 6 covariance in radial, transverse and normal axes, in metres and metres per second.
        cd_area_mass_m2_kg: Cd·A/m. With 0 there is no drag.
        norad: The catalogue number, if it is known.
    """

    name: str = "object"
    epoch: Epoch
    position_km: _Triple
    velocity_km_s: _Triple
    covariance_rtn: Annotated[tuple[tuple[float, ...], ...], BeforeValidator(_listed)]
    cd_area_mass_m2_kg: float = Field(default=0.0, ge=0, le=1000)
    norad: int | None = None

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if [len(row) for row in self.covariance_rtn] != [6] * 6:
            raise ValueError("covariance_rtn: must have six rows of six")
        covariance = np.array(self.covariance_rtn)
        if np.abs(covariance).max() > _LARGEST_VARIANCE:
            raise ValueError(f"covariance_rtn: holds a term over {_LARGEST_VARIANCE:g}")
        spread = np.sqrt(np.abs(covariance.diagonal()))
        if (np.abs(covariance - covariance.T) > 1e-6 * np.outer(spread, spread)).any():
            raise ValueError("covariance_rtn: must be symmetric")
        radius, speed = np.hypot.reduce(self.position_km), np.hypot.reduce(self.velocity_km_s)
        if not EARTH_RADIUS < radius < MAX_APOGEE_RADIUS:
            raise ValueError(f"position_km: is {radius:,.6g} km from the Earth's centre; is it in km?")
        if speed >= np.sqrt(2 * MU_EARTH / radius) or not np.cross(self.position_km, self.velocity_km_s).any():
            raise ValueError(f"velocity_km_s: {speed:,.6g} km/s gives no closed orbit; is it in km/s?")
        return self

    def at(self, epoch: datetime | str, *, j2: bool = True) -> Self:
        """The object at another date, with its covariance carried by the state transition matrix."""
        seconds = seconds_to(self, seconds_at("epoch", epoch))
        state, transition = coast_of(self, j2).transition(state_of(self), seconds)
        require_in_orbit(self, state)
        carry = state_to_rtn(state) @ transition @ state_to_rtn(state_of(self)).T
        covariance = carry @ np.array(self.covariance_rtn) @ carry.T
        return self.replace(
            epoch=epoch, position_km=state[:3], velocity_km_s=state[3:], covariance_rtn=(covariance + covariance.T) / 2
        )


def state_of(body: TrackedObject) -> Array:
    return np.array([*body.position_km, *body.velocity_km_s])


def inertial_covariance(body: TrackedObject) -> Array:
    """The object's 6 × 6 covariance in GCRS, in km and km/s."""
    turn = state_to_rtn(state_of(body))
    return KM2_PER_M2 * turn.T @ np.array(body.covariance_rtn) @ turn


def coast_of(body: TrackedObject, j2: bool) -> Coast:
    return Coast(float(to_seconds(body.epoch)), j2, body.cd_area_mass_m2_kg)


def seconds_to(body: TrackedObject, time: float) -> float:
    """The seconds from the object's epoch to a time. More than MAX_DAYS are refused."""
    seconds = time - float(to_seconds(body.epoch))
    if abs(seconds) > MAX_DAYS * DAY:
        raise InputError(f"{body.name}: epoch: is {abs(seconds) / DAY:,.1f} days away; the limit is {MAX_DAYS:g}")
    return seconds


def require_in_orbit(body: TrackedObject, states: Array) -> None:
    if np.isnan(states).any():
        raise InputError(f"{body.name}: meets the atmosphere on the way to that date")

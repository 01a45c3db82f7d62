"""Impulsive burns, and the two that lead from one ellipse to another in its plane."""

import numpy as np

from disposal.orbits.constants import MU_EARTH, TAU
from disposal.orbits.elements import (
    ANOMALY,
    ARGP,
    ECC,
    SMA,
    R,
    V,
    cross,
    length,
    mean_from_true,
    mean_motion,
    state_at,
    wrap,
)
from disposal.runtime.compiler.jit import Array

# A burn: its argument of latitude, then Δv along the velocity, outward from it and normal to the plane.
PLACE, ALONG, OUTWARD, NORMAL = range(4)
_PLACES_TRIED = 48


def signed(angle: Array) -> Array:
    """An angle in [−π, π)."""
    return wrap(angle + np.pi) - np.pi


def burn_axes(state: Array) -> Array:
    """The along-track, outward and normal unit vectors, as the rows of a matrix."""
    along = state[..., V] / length(state[..., V])[..., None]
    normal = cross(state[..., R], along)
    normal /= length(normal)[..., None]
    return np.stack([along, cross(along, normal), normal], axis=-2)


def state_after(elements: Array, burn: Array) -> Array:
    """The position and velocity just after an impulsive burn."""
    state = state_at(elements, burn[..., PLACE])
    state[..., V] += np.einsum("...k,...kx->...x", burn[..., ALONG:], burn_axes(state))
    return state


def time_to_reach(elements: Array, place: Array) -> Array:
    """Seconds until the satellite next passes an argument of latitude."""
    anomaly = mean_from_true(place - elements[..., ARGP], elements[..., ECC])
    ahead = wrap(anomaly - elements[..., ANOMALY] + 1e-9) - 1e-9  # being there already is no full turn
    return np.maximum(ahead, 0.0) / mean_motion(elements[..., SMA])


def tangent_transfer(elements: Array, a: Array, e: Array, argp: Array) -> Array:
    """The cheapest pair of along-track burns onto a coplanar ellipse, as burns[orbit, 2, 4].

    In polar form 1/r = c + Re(z̄ exp(iu)). A tangent burn at u adds δ to c and −δ exp(iu) to z, so
    the place of the first burn fixes both burns. Hohmann's transfer is one of those tried.
    """
    level, tilt = (part[:, None] for part in polar_form(elements[:, SMA], elements[:, ECC], elements[:, ARGP]))
    goal_level, goal_tilt = (part[:, None] for part in polar_form(a, e, argp))
    rise, shift = goal_level - level, goal_tilt - tilt
    first = np.exp(1j * (np.angle(shift) + TAU * np.arange(_PLACES_TRIED) / _PLACES_TRIED))
    with np.errstate(divide="ignore", invalid="ignore"):
        step = (rise**2 - np.abs(shift) ** 2) / (2 * (rise + (shift.conj() * first).real))
        step = np.where((rise == 0) & (shift == 0), 0.0, step)
        second = np.exp(1j * np.angle(-(shift + step * first) * np.sign(rise - step)))
        between = level + step, tilt - step * first
        sizes = np.stack(
            [
                speed_at(*between, first) - speed_at(level, tilt, first),
                speed_at(goal_level, goal_tilt, second) - speed_at(*between, second),
            ],
            axis=-1,
        )
        cost = np.where(np.abs(between[1]) < between[0], np.abs(sizes).sum(axis=-1), np.inf)
    best = np.arange(len(elements)), np.argmin(np.nan_to_num(cost, nan=np.inf), axis=1)
    burns = np.zeros((len(elements), 2, 4))
    burns[..., PLACE] = wrap(np.angle(np.stack([first[best], second[best]], axis=-1)))
    burns[..., ALONG] = sizes[best]
    return burns


def apsis_burn(elements: Array, at_apogee: bool, other_radius: Array | float) -> Array:
    """The along-track burn at one apsis that moves the other to a radius."""
    a, e = elements[:, SMA], elements[:, ECC]
    radius = a * (1 + e if at_apogee else 1 - e)
    burn = np.zeros((len(elements), 4))
    burn[:, PLACE] = wrap(elements[:, ARGP] + (np.pi if at_apogee else 0.0))
    before, after = (np.sqrt(MU_EARTH * (2 / radius - 1 / size)) for size in (a, (radius + other_radius) / 2))
    burn[:, ALONG] = after - before
    return burn


def polar_form(a: Array, e: Array, argp: Array) -> tuple[Array, Array]:
    """The c and the complex z of an ellipse that is written as 1/r = c + Re(z̄ exp(iu))."""
    level = 1 / (a * (1 - e * e))
    return level, level * e * np.exp(1j * argp)


def speed_at(level: Array, tilt: Array, place: Array) -> Array:
    """The speed in km/s on an ellipse in `polar_form`, where exp(iu) is `place`."""
    return np.sqrt(MU_EARTH / level) * np.abs(level + tilt.conj() * place)

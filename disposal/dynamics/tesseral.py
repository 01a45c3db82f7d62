"""The tesseral resonances: 1:1 for geosynchronous orbits, 2:1 for GPS and Molniya.

Their force is averaged along the closed ground track, so it holds for any eccentricity and inclination.
"""

import math

from disposal.dynamics.gauss import NO_EFFECT, Effect, accumulate, frame_along, in_space, into, state_at_anomaly
from disposal.dynamics.gravity import EARTH_SPIN, equator_axes, harmonics, rotation_angle, turned
from disposal.orbits.constants import MU_EARTH, TAU
from disposal.orbits.vectors import Vector, clip, cross, dot, norm, scale
from disposal.runtime.jit import Elementwise, inline

SYNCHRONOUS = (MU_EARTH / EARTH_SPIN**2) ** (1 / 3)
_SEMI_SYNCHRONOUS = SYNCHRONOUS / 4 ** (1 / 3)
# Half-widths in km, about twice those of the libration zones. The 2:1 zone widens with e.
_SYNCHRONOUS_BAND, _SEMI_BAND, _SEMI_BAND_PER_E = 100.0, 25.0, 130.0
_MOST_RETROGRADE = -0.9  # cos i; the mean longitude has no meaning at 180°


@inline
def is_synchronous(a: Elementwise) -> Elementwise:
    return abs(a - SYNCHRONOUS) < _SYNCHRONOUS_BAND


@inline
def resonant_above(a: float) -> float:
    """The eccentricity from which an orbit of this size is resonant; negative if it always is."""
    if is_synchronous(a):
        return -1.0
    return (abs(a - _SEMI_SYNCHRONOUS) - _SEMI_BAND) / _SEMI_BAND_PER_E


@inline
def revolutions_per_day(a: float, e: float, j: Vector) -> int:
    """1 or 2 in a resonance, else 0."""
    if e <= resonant_above(a) or j[2] < _MOST_RETROGRADE * norm(j):
        return 0
    return 1 if a > (SYNCHRONOUS + _SEMI_SYNCHRONOUS) / 2 else 2


@inline
def longitude_origin(normal: Vector) -> Vector:
    """The direction in an orbit's plane from which its mean longitude Ω + ω + M is counted."""
    return equator_axes(normal)[0]


@inline
def longitude_rate(a: float, e: Vector, j: Vector, by_e: Vector, by_j: Vector, dj: Vector) -> float:
    """Lagrange's equation. For every force but J4, which is too weak to matter, a ∂R/∂a = e·∇R + j·∇R."""
    eta, along_e, along_j = norm(j), dot(e, by_e), dot(j, by_j)
    in_plane = eta / (1 + eta) * (along_e - dot(e, e) / eta**2 * along_j) - 2 * (along_e + along_j)
    tilting = cross(j, dj)[2] / (eta * max(eta + j[2], 1e-3))
    return math.sqrt(MU_EARTH / a**3) + in_plane / math.sqrt(MU_EARTH * a) + tilting


@inline
def averaged_tesserals(
    revolutions: int, t: float, longitude: float, a: float, e: Vector, j: Vector, pole: Vector
) -> Effect:
    frame, size = frame_along(e, j), norm(e)
    origin = into(frame, longitude_origin(frame[2]))
    mean_anomaly = longitude + math.atan2(origin[1], origin[0])
    axes = equator_axes(pole)
    equator = into(frame, axes[0]), into(frame, axes[1]), into(frame, axes[2])
    at_perigee = (rotation_angle(t) - mean_anomaly / revolutions) % TAU
    nodes = 11 + 2 * int(clip(8 * size / math.sqrt(1 - size), 0.0, 64.0))
    total = NO_EFFECT
    for k in range(nodes * revolutions):
        anomaly = TAU * k / nodes
        sin = math.sin(anomaly)
        radius, r, v = state_at_anomaly(a, size, math.cos(anomaly), sin)
        earth = turned(equator, at_perigee + (anomaly - size * sin) / revolutions)
        total = accumulate(total, r, v, scale(radius / (a * nodes * revolutions), harmonics(r, earth, 1)))
    return in_space(frame, total)

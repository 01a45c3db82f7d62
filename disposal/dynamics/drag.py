"""Drag averaged over the orbit."""

import math

from disposal.dynamics.activity import Activity
from disposal.dynamics.atmosphere import CEILING, Air, density, height
from disposal.dynamics.gauss import NO_EFFECT, Effect, accumulate, frame_along, in_space, into, state_at_anomaly
from disposal.orbits.constants import EARTH_RADIUS, J2, MU_EARTH, TAU, YEAR
from disposal.orbits.vectors import Vector, blend, cross, dot, norm, scale
from disposal.runtime.jit import inline

_SCALE_HEIGHT = 100.0  # only to judge where drag matters


@inline
def drag_force(air: Air, drag_area_mass: float, rho: float, r: Vector, v: Vector, pole: Vector) -> Vector:
    wind = blend(1.0, v, -air.spin, cross(pole, r))
    return scale(-0.5 * drag_area_mass * rho * norm(wind), wind)


@inline
def yearly_loss(air: Air, drag_area_mass: float, activity: Activity, a: float, perigee: float) -> float:
    """Roughly the share of `a` lost in a year, by King-Hele's formula."""
    e = max(1 - perigee / a, 1e-9)
    near_perigee = min(1.0, math.sqrt(_SCALE_HEIGHT / (TAU * a * e))) * math.sqrt((1 + e) ** 3 / (1 - e))
    rho = density(air, perigee - EARTH_RADIUS, activity)
    return YEAR * drag_area_mass * rho * math.sqrt(MU_EARTH / a) * near_perigee


@inline
def drag_ceiling(air: Air, drag_area_mass: float, activity: Activity, a: float, negligible: float) -> float:
    """The perigee radius above which the yearly loss is negligible."""
    low, high = EARTH_RADIUS, EARTH_RADIUS + CEILING
    for _ in range(9):
        middle = (low + high) / 2
        matters = yearly_loss(air, drag_area_mass, activity, a, middle) > negligible
        low, high = (middle, high) if matters else (low, middle)
    return high


@inline
def true_radius(a: float, e: float, radius: float, cos_anomaly: float, sin_latitude: float, tilt: float) -> float:
    """J2 holds a satellite some km off its mean ellipse (Kozai), which is a fair part of a scale height.

    The anomaly is the true one, and `tilt` is sin² i.
    """
    eta = math.sqrt(1 - e * e)
    sag = (2 - 3 * tilt) * (1 + e * cos_anomaly / (1 + eta) + 2 * radius / (a * eta))
    return radius + J2 * EARTH_RADIUS**2 / (4 * a * eta * eta) * (tilt - 2 * sin_latitude**2 - sag)


@inline
def averaged_drag(
    air: Air, drag_area_mass: float, activity: Activity, a: float, e: Vector, j: Vector, pole: Vector, nodes: int = 14
) -> Effect:
    frame, size = frame_along(e, j), norm(e)
    pole = into(frame, pole)
    # The midpoint rule, over the part of the orbit that is within several scale heights of the perigee.
    rise = 100 + max(a * (1 - size) - EARTH_RADIUS, 0.0)
    spacing = 2 * math.acos(max(1 - rise / (a * size + 1e-9), -1.0)) / nodes
    cos_step, sin_step = math.cos(spacing), math.sin(spacing)
    cos, sin = math.cos(spacing * (1 - nodes) / 2), math.sin(spacing * (1 - nodes) / 2)
    tilt, total = 1 - pole[2] ** 2, NO_EFFECT
    for _ in range(nodes):
        radius, r, v = state_at_anomaly(a, size, cos, sin)
        sin_latitude = dot(r, pole) / radius
        actual = true_radius(a, size, radius, r[0] / radius, sin_latitude, tilt) if air.flattening > 0 else radius
        rho = density(air, height(air, actual, sin_latitude), activity) * radius / a * spacing / TAU
        total = accumulate(total, r, v, drag_force(air, drag_area_mass, rho, r, v, pole))
        cos, sin = cos * cos_step - sin * sin_step, sin * cos_step + cos * sin_step
    return in_space(frame, total)

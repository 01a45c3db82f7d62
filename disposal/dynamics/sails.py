"""Propagation with a sail that tumbles once nothing steers it, and that the air tears off at last."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from disposal.dynamics.flight import Body, Flight, fly
from disposal.dynamics.forces import control
from disposal.dynamics.forces.atmosphere import ALTITUDES, CEILING, density, msis_air
from disposal.dynamics.integrators.records import SAIL_TIME
from disposal.dynamics.segments import Segments
from disposal.dynamics.space_weather.activity import Activity
from disposal.orbits.constants import EARTH_RADIUS, MOMENT, MU_EARTH, REENTRY_ALTITUDE
from disposal.runtime.compiler.jit import Array, floats

_PA = 1e3  # from the table's kg/m³ × 1e3, times km²/s²


def dynamic_pressure_pa(perigee: float, a: float, activity: Activity) -> float:
    """½ρv² at the perigee of an orbit with that perigee radius and semi-major axis, in km, in still air."""
    speed_squared = MU_EARTH * (2 / perigee - 1 / max(a, perigee))
    return float(_PA * density(msis_air(), perigee - EARTH_RADIUS, activity) * speed_squared / 2)


def radius_of_pressure(pressure_pa: float, a: float, activity: Activity) -> float:
    """The perigee radius under which the `dynamic_pressure_pa` exceeds a value."""
    from scipy.optimize import brentq

    def excess(altitude: float) -> float:
        return float(np.log(dynamic_pressure_pa(EARTH_RADIUS + altitude, a, activity) / pressure_pa))

    lowest, highest = ALTITUDES[0], CEILING - 1
    if excess(highest) > 0:
        return EARTH_RADIUS + highest
    return EARTH_RADIUS + brentq(excess, lowest, highest, xtol=1e-3)


def is_lost_first(loss_radius: float, floor: float | None) -> bool:
    """Whether a sinking perigee loses the sail before it counts as a re-entry."""
    return loss_radius > (floor or EARTH_RADIUS + REENTRY_ALTITUDE)


def fly_with_sail(
    elements: Array, start: Array | float, end: Array | float, body: Body, *, floor: float | None = None, **options: Any
) -> Flight:
    """`fly`, which also follows what becomes of `body.sail` in a coast: it faces the Sun, tumbles, and is lost.

    The states' SAIL_TIME is the time for which the sail has been there.
    """
    sail, count = body.sail, len(elements)
    if sail is None or not count:
        return fly(elements, start, end, body, floor=floor, **options)
    start, end = floats(start, count), floats(end, count)
    can_be_lost = is_lost_first(sail.loss_radius, floor)
    sail_floor = sail.loss_radius if can_be_lost else floor
    was_lost = sail.lost_at <= start + MOMENT
    faces_until = np.where(was_lost, start, np.clip(sail.tumbles_at, start, end))
    first = fly(elements, start, faces_until, body, floor=sail_floor, **options)
    segments = Segments(partial(fly, **options), first, elements, end, options.get("continued", False))
    flight = segments.flight

    tumbles = ~(was_lost | flight.reentered | flight.diverged) & (faces_until < end)
    segments.extend(tumbles, end, body._replace(cr_area_mass=body.cr_area_mass * sail.tumbling_push), sail_floor)
    is_lost = was_lost | (flight.reentered & can_be_lost)
    kept_s = flight.stop - start
    bare = body._replace(
        cr_area_mass=body.cr_area_mass * sail.bare_push, cd_area_mass=body.cd_area_mass * sail.bare_drag
    )
    segments.extend(is_lost, end, bare, floor)

    flight.history[..., SAIL_TIME] = np.minimum(flight.every * np.arange(flight.history.shape[1]), kept_s[:, None])
    flight.final[:, SAIL_TIME] = kept_s
    return flight


def loss_times(coast: Flight) -> Array:
    """When each sail was lost in a coast of `fly_with_sail`; infinite where it was kept to the end."""
    kept_until = coast.start + coast.final[:, SAIL_TIME]
    return np.where(kept_until < coast.stop - MOMENT, kept_until, np.inf)


def fly_legs_with_sail(
    propagate: Callable[..., Flight],
    elements: Array,
    start: Array | float,
    end: Array | float,
    body: Body,
    legs: Array,
    loss_radius: float,
    floor: float | None,
) -> tuple[Flight, Array]:
    """Fly legs whose sail is lost if the perigee sinks under `loss_radius` at any time after it is first opened.

    Thrust goes on without the sail, and a flight with no thrust ahead stops there. Also returns the times of the
    losses, which are infinite where there is none.
    """
    count, sailing = len(elements), legs[..., control.SAIL_PUSH] > 0
    if not (sailing.any() and is_lost_first(loss_radius, floor)):
        return propagate(elements, start, end, body, legs=legs), np.full(count, np.inf)
    end = floats(end, count)
    first = propagate(elements, start, end, body, legs=legs, floor=loss_radius)
    segments = Segments(propagate, first, elements, end)
    flight, has_sail = segments.flight, sailing.any(axis=1)

    first_open = sailing.argmax(axis=1)
    is_stowed = flight.reentered & (segments.legs_over().sum(axis=1) < first_open)
    for stowed_legs in np.unique(first_open[is_stowed]):
        segments.extend(is_stowed & (first_open == stowed_legs), end, body, floor, stowed_legs)
    never_opens = is_stowed & (flight.reentered | flight.diverged | (flight.stop >= end - MOMENT))
    segments.extend(is_stowed & ~never_opens, end, body, loss_radius)

    goes_on = flight.reentered & ~never_opens
    lost_at = np.where(goes_on & has_sail, flight.stop, np.inf)
    planned = flight.legs.copy()
    thrusting = (planned[..., control.THRUST] > 0) & ~segments.legs_over()
    thrust_ahead = np.logical_or.accumulate(thrusting[:, ::-1], axis=1)[:, ::-1]
    flight.legs[(goes_on & has_sail)[:, None] & ~thrust_ahead, control.DURATION] = 0.0
    flight.legs[goes_on, :, control.SAIL_PUSH] = flight.legs[goes_on, :, control.SAIL_DRAG] = 0.0
    segments.extend(goes_on, end, body, floor)
    flight.legs[..., : control.ENDED] = planned[..., : control.ENDED]
    return flight, lost_at

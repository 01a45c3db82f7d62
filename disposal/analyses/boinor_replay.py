"""A design's first days, worked out by boinor (poliastro's heir) with none of our dynamics."""

import warnings
from typing import Any

import numpy as np

from disposal.designs.records import Burn
from disposal.orbits.constants import AU, DAY, SOLAR_PUSH
from disposal.orbits.epochs import to_seconds
from disposal.orbits.poliastro import boinor_orbit, state_of
from disposal.runtime.jit import Array


def replay_burns(state: Array, seconds: float, burns: tuple[Burn, ...]) -> Array:
    """The state after the burns, each made by a `Maneuver` at its date and along its stated axes."""
    from astropy import units
    from boinor.maneuver import Maneuver

    orbit = boinor_orbit(state, seconds)
    for burn in burns:
        wait = (float(to_seconds(burn.epoch)) - seconds) * units.s
        r, v = state_of(orbit.propagate(wait)).reshape(2, 3)
        along, normal = v / np.linalg.norm(v), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
        impulse = burn.along_m_s * along + burn.outward_m_s * np.cross(along, normal) + burn.normal_m_s * normal
        orbit, seconds = orbit.apply_maneuver(Maneuver((wait, impulse * units.m / units.s))), seconds + wait.value
    return state_of(orbit)


def cowell_arc(state: Array, seconds: float, duration: float, cr_area_mass: float) -> Array:
    """The state after an arc under boinor's J2, J3, Sun and Moon, and sunlight with no shadow."""
    from astropy import units
    from astropy.coordinates import get_body_barycentric
    from boinor.bodies import Earth, Moon, Sun
    from boinor.core.perturbations import J2_perturbation, J3_perturbation, third_body
    from boinor.core.propagation import func_twobody
    from boinor.twobody.propagation import CowellPropagator
    from erfa import pmat06
    from scipy.interpolate import CubicSpline

    orbit = boinor_orbit(state, seconds)
    times = np.linspace(0, duration, 8 + int(8 * duration / DAY))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of dates past the leap-second table, which TT does not need
        dates = orbit.epoch + times * units.s
        earth, moon, sun = (
            get_body_barycentric(name, dates, "builtin").xyz.to_value("km").T for name in ("earth", "moon", "sun")
        )
    moon_at, sun_at = CubicSpline(times, moon - earth), CubicSpline(times, sun - earth)
    to_date, radius = pmat06(orbit.epoch.jd1, orbit.epoch.jd2), Earth.R.to_value("km")
    # Sunlight falls off as gravity does, so it is a weaker Sun for the satellite alone.
    light, mu_moon, mu_sun = SOLAR_PUSH * AU**2 * cr_area_mass, *(body.k.to_value("km3/s2") for body in (Moon, Sun))

    def rates(t: float, now: Array, mu: float) -> Any:
        dated = np.concatenate([to_date @ now[:3], now[3:]])
        zonal = J2_perturbation(t, dated, mu, Earth.J2.value, radius) + J3_perturbation(
            t, dated, mu, Earth.J3.value, radius
        )
        pulls = third_body(t, now, mu, mu_moon, moon_at) + third_body(t, now, mu, mu_sun, sun_at)
        away = now[:3] - sun_at(t)
        return func_twobody(t, now, mu) + np.append(
            np.zeros(3), zonal @ to_date + pulls + light * away / np.linalg.norm(away) ** 3
        )

    return state_of(orbit.propagate(duration * units.s, method=CowellPropagator(f=rates)))

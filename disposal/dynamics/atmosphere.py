"""The density of the air: NRLMSIS 2.1 averaged over the globe and the year, through a solar cycle."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pymsis

from disposal.dynamics.gravity import EARTH_SPIN
from disposal.orbits.constants import EARTH_RADIUS, FLATTENING, YEAR
from disposal.orbits.vectors import clip
from disposal.runtime.jit import Array, floats, inline

# The cycle's peak F10.7. Cycles 19 to 24 peaked between about 145 and 245, smoothed over a year.
PEAK_FLUX = {"low": 130.0, "mean": 180.0, "high": 240.0}
QUIET_FLUX = 70.0
_CYCLE, _LAST_MINIMUM = 11 * YEAR, 19.96 * YEAR
_AP = 12.0

CEILING = 2500.0
_ALTITUDE_STEP, _FLUX_STEP, _FLUXES = 5.0, 25.0, 11
ALTITUDES = np.arange(0.0, CEILING + 2 * _ALTITUDE_STEP, _ALTITUDE_STEP)
_PER_KM = 1e3  # so that density times Cd·A/m in m²/kg is per km


class Air(NamedTuple):
    roots: Array
    """Eighth roots of the density by flux and altitude: nearly linear, and no exp is needed."""
    flattening: float
    spin: float


def still_air(density_kg_m3: Array) -> Air:
    """An atmosphere given at ALTITUDES, which neither turns nor changes, over a round Earth."""
    return Air(floats((_PER_KM * density_kg_m3) ** (1 / 8), (_FLUXES, len(ALTITUDES))), 0.0, 0.0)


@cache
def msis_air() -> Air:
    from scipy.interpolate import CubicSpline

    altitudes = np.concatenate([np.arange(0, 200, 10), np.geomspace(200, ALTITUDES[-1], 20)])
    sines, weights = np.polynomial.legendre.leggauss(4)
    # A quarter of a year apart and at these dates, the yearly and half-yearly terms cancel.
    dates = np.array(["2020-02-19", "2020-05-20", "2020-08-20", "2020-11-19"], "datetime64[s]")
    roots = []
    for flux in QUIET_FLUX + _FLUX_STEP * np.arange(_FLUXES):
        indices = np.full(4, flux), np.full(4, flux), np.full((4, 7), _AP)  # given, so nothing is downloaded
        air = pymsis.calculate(dates, [0, 120, 240], np.degrees(np.arcsin(sines)), altitudes, *indices, version=2.1)
        density = weights / 2 @ air[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1))
        roots.append(np.exp(CubicSpline(altitudes, np.log(_PER_KM * density) / 8)(ALTITUDES)))
    return Air(floats(roots), FLATTENING, EARTH_SPIN)


@inline
def solar_flux(peak: float, t: float) -> float:
    return QUIET_FLUX + (peak - QUIET_FLUX) * math.sin(math.pi * (t - _LAST_MINIMUM) / _CYCLE) ** 2


@inline
def height(air: Air, r: float, sin_latitude: float) -> float:
    return r - EARTH_RADIUS * (1 - air.flattening * sin_latitude * sin_latitude)


@inline
def density(air: Air, altitude: float, flux: float) -> float:
    y = clip((flux - QUIET_FLUX) / _FLUX_STEP, 0.0, _FLUXES - 1.000001)
    x = clip(altitude, 0.0, CEILING) / _ALTITUDE_STEP
    m, n = np.uint64(y), np.uint64(x)
    above, beside, x, y = n + np.uint64(1), m + np.uint64(1), x - n, y - m
    calm = air.roots[m, n] + x * (air.roots[m, above] - air.roots[m, n])
    active = air.roots[beside, n] + x * (air.roots[beside, above] - air.roots[beside, n])
    return (calm + y * (active - calm)) ** 8 * (altitude < CEILING)

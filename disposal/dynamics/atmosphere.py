"""The density of the air: NRLMSISE-00 averaged over the globe and the year, as `studies/tabulate_air.py` left it."""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from disposal.dynamics.activity import MAX_AP, MAX_FLUX, MIN_FLUX, Activity
from disposal.dynamics.gravity import EARTH_SPIN
from disposal.orbits.constants import EARTH_RADIUS, FLATTENING
from disposal.runtime.jit import Array, floats, inline

CEILING = 2500.0
_ALTITUDE_STEP, _FLUX_STEP, _AP_STEP = 5.0, 25.0, 10.0
ALTITUDES = np.arange(0.0, CEILING + 2 * _ALTITUDE_STEP, _ALTITUDE_STEP)
_FLUXES, _APS = np.arange(MIN_FLUX, MAX_FLUX + 1, _FLUX_STEP), np.arange(0.0, MAX_AP + 1, _AP_STEP)
_PER_KM = 1e3  # so that density times Cd·A/m in m²/kg is per km


class Air(NamedTuple):
    roots: Array
    """Eighth roots of the density by flux, Ap and altitude: nearly linear, and no exp is needed."""
    flattening: float
    spin: float


def still_air(density_kg_m3: Array) -> Air:
    """An atmosphere given at ALTITUDES, which neither turns nor changes, over a round Earth."""
    return Air(floats((_PER_KM * density_kg_m3) ** (1 / 8), (len(_FLUXES), len(_APS), len(ALTITUDES))), 0.0, 0.0)


@cache
def msis_air() -> Air:
    from scipy.interpolate import CubicSpline

    table = json.loads(files("disposal.dynamics").joinpath("atmosphere.json").read_text())
    logs = table["ln_density_kg_m3"]
    for axis, (key, grid) in enumerate({"f107_sfu": _FLUXES, "ap": _APS, "altitude_km": ALTITUDES}.items()):
        logs = CubicSpline(table[key], logs, axis=axis)(grid)
    return Air(floats((_PER_KM * np.exp(logs)) ** (1 / 8)), FLATTENING, EARTH_SPIN)


@inline
def height(air: Air, r: float, sin_latitude: float) -> float:
    return r - EARTH_RADIUS * (1 - air.flattening * sin_latitude * sin_latitude)


@inline
def _cell(position: float, nodes: int) -> tuple[np.uint64, np.uint64, float]:
    """The nodes either side of a position on an axis, and the share of the way between them."""
    position = min(position, nodes - 1.000001) if position > 0 else 0.0  # NaN too stays in the table
    below = np.uint64(position)
    return below, below + np.uint64(1), position - below


@inline
def _root(air: Air, flux: np.uint64, ap: float, altitude: float) -> float:
    calm, stormy, y = _cell(ap / _AP_STEP, air.roots.shape[1])
    below, above, x = _cell(altitude / _ALTITUDE_STEP, air.roots.shape[2])
    low = (1 - y) * air.roots[flux, calm, below] + y * air.roots[flux, stormy, below]
    high = (1 - y) * air.roots[flux, calm, above] + y * air.roots[flux, stormy, above]
    return low + x * (high - low)


@inline
def density(air: Air, altitude: float, activity: Activity) -> float:
    flux, ap = activity
    quiet, active, share = _cell((flux - MIN_FLUX) / _FLUX_STEP, air.roots.shape[0])
    root = (1 - share) * _root(air, quiet, ap, altitude) + share * _root(air, active, ap, altitude)
    return root**8 * (altitude < CEILING)

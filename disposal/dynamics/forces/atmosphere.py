"""The density of the air: NRLMSISE-00 averaged over the globe and the year, as `studies/tabulate_air.py` left it."""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from disposal.dynamics.forces.gravity import EARTH_SPIN
from disposal.dynamics.space_weather.activity import AP, FLUX, MAX_AP, MAX_FLUX, MIN_FLUX, Activity
from disposal.orbits.constants import EARTH_RADIUS, FLATTENING
from disposal.orbits.vectors import clip
from disposal.runtime.compiler.formulas import floor, formula, pairs_at, where
from disposal.runtime.compiler.jit import Array, floats

CEILING = 2500.0
_ALTITUDE_STEP, _FLUX_STEP, _AP_STEP = 5.0, 25.0, 10.0
ALTITUDES = np.arange(0.0, CEILING + 2 * _ALTITUDE_STEP, _ALTITUDE_STEP)
_FLUXES, _APS = np.arange(MIN_FLUX, MAX_FLUX + 1, _FLUX_STEP), np.arange(0.0, MAX_AP + 1, _AP_STEP)
# Where the lower corners of a cell lie in the flattened table.
_CORNERS = tuple((x * len(_APS) + y) * len(ALTITUDES) for x in (0, 1) for y in (0, 1))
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

    table = json.loads(files("disposal.dynamics.forces").joinpath("atmosphere.json").read_text())
    logs = table["ln_density_kg_m3"]
    for axis, (key, grid) in enumerate({"f107_sfu": _FLUXES, "ap": _APS, "altitude_km": ALTITUDES}.items()):
        logs = CubicSpline(table[key], logs, axis=axis)(grid)
    return Air(floats((_PER_KM * np.exp(logs)) ** (1 / 8)), FLATTENING, EARTH_SPIN)


@formula
def height(air: Air, r: float, sin_latitude: float) -> float:
    return r - EARTH_RADIUS * (1 - air.flattening * sin_latitude * sin_latitude)


def _cell(position: float, nodes: int) -> tuple[float, float]:
    """The node below a position on an axis, and the share of the way to the next."""
    position = clip(position, 0.0, nodes - 1.000001)
    below = floor(position)
    return below, position - below


@formula
def density(air: Air, altitude: float, activity: Activity) -> float:
    quiet, x = _cell((activity[FLUX] - MIN_FLUX) / _FLUX_STEP, len(_FLUXES))
    calm, y = _cell(activity[AP] / _AP_STEP, len(_APS))
    below, z = _cell(altitude / _ALTITUDE_STEP, len(ALTITUDES))
    corners = pairs_at(air.roots, (quiet * len(_APS) + calm) * len(ALTITUDES) + below, _CORNERS)
    weights = (1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y
    low, high = (sum(weight * root for weight, root in zip(weights, side)) for side in zip(*corners))
    return where(altitude < CEILING, (low + z * (high - low)) ** 8, 0.0)

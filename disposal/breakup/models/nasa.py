"""The NASA standard breakup model (Johnson et al. 2001), fitted to fragments of 1 mm and more."""

import math

import numpy as np

from disposal.breakup.models.event import Breakup
from disposal.runtime.compiler.jit import Array

# Large fragments' lg(A/m) is a mixture of two normals: the first one's share, then each one's mean
# and deviation. Each is a ramp in lg(size), given as (corners, values).
_MIXTURES = {
    "rocket": (
        ((-1.4, 0.0), (1.0, 0.5)),
        ((-0.5, 0.0), (-0.45, -0.9)),
        ((0.0,), (0.55,)),
        ((0.0,), (-0.9,)),
        ((-1.0, 0.1), (0.28, 0.1)),
    ),
    "spacecraft": (
        ((-1.95, 0.55), (0.0, 1.0)),
        ((-1.1, 0.0), (-0.6, -0.95)),
        ((-1.3, -0.3), (0.1, 0.3)),
        ((-0.7, -0.1), (-1.2, -2.0)),
        ((-0.5, -0.3), (0.5, 0.3)),
    ),
}
_BRIDGE_M = (0.08, 0.11)  # the sizes over which the law for small fragments gives way to that for large ones
# An intact object's density in kg/m³ is this factor times size**-0.74, so its mass goes as size**_MASS_EXPONENT.
_DENSITY_AT_ONE_METRE, _MASS_EXPONENT = 92.937, 2.26
# The mean of lg(Δv) is linear in lg(A/m), with this slope and offset.
_SPEED_LAWS = {"explosion": (0.2, 1.85), "collision": (0.9, 2.9)}
_SPEED_SPREAD = 0.4
SIZE_EXPONENTS = {"explosion": 1.6, "collision": 1.71}


def count_above(event: Breakup, size_m: float) -> float:
    """The number of fragments whose characteristic length is over a size, by the model's power law."""
    at_one_metre = 6 * event.scale if event.kind == "explosion" else 0.1 * event.shattered_kg**0.75
    return at_one_metre * size_m ** -SIZE_EXPONENTS[event.kind]


def draw(event: Breakup, rank: Array, rng: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """Size (m), area (m²), mass (kg) and speed (m/s) of the fragments that have `rank` larger ones."""
    # The power law has no upper limit, so sizes are capped at that of an intact object of the available mass.
    largest = (6 * event.available_kg / (_DENSITY_AT_ONE_METRE * math.pi)) ** (1 / _MASS_EXPONENT)
    size = (count_above(event, 1.0) / rank) ** (1 / SIZE_EXPONENTS[event.kind])
    size = np.minimum(size, max(largest, event.min_size_m))
    lg_area_mass = _lg_area_mass(event.body, size, rng)
    area = np.where(size < 0.00167, 0.540424 * size**2, 0.556945 * size**2.0047077)
    slope, offset = _SPEED_LAWS[event.kind]
    speed = 10 ** rng.normal(slope * lg_area_mass + offset, _SPEED_SPREAD)
    return size, area, area / 10**lg_area_mass, speed


def _lg_area_mass(body: str, size: Array, rng: np.random.Generator) -> Array:
    """Draw lg(A/m) in m²/kg for each size in m, from the law for small fragments or from the mixture for large ones."""
    lg_size = np.log10(size)
    mean = np.interp(lg_size, (-1.75, -1.25), (-0.3, -1.0))
    spread = 0.2 + 0.1333 * np.maximum(lg_size + 3.5, 0.0)
    large = size > rng.uniform(*_BRIDGE_M, len(size))
    share, mean_1, spread_1, mean_2, spread_2 = (np.interp(lg_size[large], *ramp) for ramp in _MIXTURES[body])
    first = rng.random(len(share)) < share
    mean[large], spread[large] = np.where(first, mean_1, mean_2), np.where(first, spread_1, spread_2)
    return rng.normal(mean, spread)

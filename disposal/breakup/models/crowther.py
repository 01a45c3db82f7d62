"""The older mass and velocity laws that Crowther (1993) uses, equations 2 to 5. Masses are in grams."""

import numpy as np

from disposal.breakup.models.event import Breakup
from disposal.orbits.orbit import TYPICAL_DRAG
from disposal.runtime.compiler.jit import Array

COLLISION_EXPONENT = 0.65
_EXPLOSION_PER_G, _EXPLOSION_DECAY = 0.0005, 0.04
_MASS_AT_ONE_METRE, _MASS_EXPONENT = 45000.0, 2.26


def count_heavier(kind: str, parent_g: Array | float, mass_g: Array | float) -> Array:
    """The number of fragments that are heavier than a mass."""
    if kind == "explosion":
        return _EXPLOSION_PER_G * parent_g * np.exp(-_EXPLOSION_DECAY * np.sqrt(mass_g))
    return np.divide(parent_g, mass_g) ** COLLISION_EXPONENT


def mass_at_rank(kind: str, parent_g: float, rank: Array) -> Array:
    """The mass of the fragment that has `rank` heavier ones, which is the inverse of `count_heavier`."""
    if kind == "explosion":
        return (np.log(_EXPLOSION_PER_G * parent_g / rank) / _EXPLOSION_DECAY) ** 2
    return parent_g * rank ** (-1 / COLLISION_EXPONENT)


def top_speed_km_s(mass_g: Array) -> Array:
    """The greatest ejection speed of fragments of a mass."""
    return 0.65 * mass_g**-0.159


def diameter_m(mass_g: Array) -> Array:
    return (mass_g / _MASS_AT_ONE_METRE) ** (1 / _MASS_EXPONENT)


def drag_area_mass(mass_g: Array) -> Array:
    """Cd·A/m in m²/kg. The paper prints a square root where the mass law needs the root _MASS_EXPONENT."""
    return TYPICAL_DRAG * np.pi / 4 * diameter_m(mass_g) ** 2 / (mass_g / 1e3)


def count_above(event: Breakup, size_m: float) -> float:
    """The number of fragments that are larger than a size."""
    return float(count_heavier(event.kind, 1e3 * event.mass_kg, _MASS_AT_ONE_METRE * size_m**_MASS_EXPONENT))


def draw(event: Breakup, rank: Array, _: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """As `nasa.draw`. The laws give only the top speed for each mass, so every fragment has it."""
    mass_g = mass_at_rank(event.kind, 1e3 * event.mass_kg, rank)
    size = diameter_m(mass_g)
    return size, np.pi / 4 * size**2, mass_g / 1e3, 1e3 * top_speed_km_s(mass_g)

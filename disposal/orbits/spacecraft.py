"""The satellite and its means to manoeuvre."""

import math

import numpy as np
from pydantic import Field

from disposal.orbits.constants import STANDARD_GRAVITY
from disposal.orbits.orbit import TYPICAL_DRAG, TYPICAL_REFLECTIVITY
from disposal.runtime.checked import Checked
from disposal.runtime.jit import Array


class Chemical(Checked):
    """An engine whose burns are short enough to count as impulses."""

    isp_s: float = Field(ge=10, le=20000)


class Spacecraft(Checked):
    """`mass_kg` is the mass at the start of disposal; `area_m2` the mean cross-section, tumbling."""

    mass_kg: float = Field(gt=0)
    area_m2: float = Field(gt=0)
    reflectivity: float = Field(TYPICAL_REFLECTIVITY, ge=0, le=2)
    drag_coefficient: float = Field(TYPICAL_DRAG, ge=0, le=5)
    chemical: Chemical | None = None

    @property
    def cr_area_mass_m2_kg(self) -> float:
        return self.reflectivity * self.area_m2 / self.mass_kg

    @property
    def cd_area_mass_m2_kg(self) -> float:
        return self.drag_coefficient * self.area_m2 / self.mass_kg

    @property
    def radius_m(self) -> float:
        return math.sqrt(self.area_m2 / math.pi)


def exhaust_speed(isp_s: float) -> float:
    return isp_s * STANDARD_GRAVITY


def mass_left(delta_v: Array, isp_s: float) -> Array:
    """The share of the mass that remains after `delta_v` km/s."""
    return np.exp(-delta_v / exhaust_speed(isp_s))

"""Constellations of circular orbits in evenly spaced planes."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from disposal.orbits.constants import EARTH_RADIUS, GEO_RADIUS, REENTRY_ALTITUDE
from disposal.orbits.regions import CONSTELLATIONS
from disposal.risk.populations.population import PAYLOAD_RADIUS_M
from disposal.runtime.checked import Checked
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import require_choice


class Walker(Checked):
    """A constellation of circular orbits in evenly spaced planes.

    Args:
        name: Its name in the results.
        altitude_km, i_deg: The altitude and the inclination of its orbits.
        planes: The number of planes.
        satellites: The number of satellites in all planes together.
        area_m2: The mean cross-section of one satellite.
        raan_deg: The first plane's node when the breakup happens. By default it is the parent's.
        node_spread_deg: The angle over which the nodes are spread: 360 for a delta pattern, and 180 for a star.
    """

    name: str = "constellation"
    altitude_km: float = Field(gt=REENTRY_ALTITUDE, le=100_000)
    i_deg: float = Field(ge=0, le=180)
    planes: int = Field(ge=1, le=200)
    satellites: int = Field(ge=1, le=100_000)
    area_m2: float = Field(default=math.pi * PAYLOAD_RADIUS_M**2, gt=0, le=1e5)
    raan_deg: float | None = None
    node_spread_deg: float = Field(default=360.0, gt=0, le=360)

    @classmethod
    def preset(cls, name: str) -> "Walker":
        """gps, glonass, galileo, beidou (its medium orbits), or geo (the working ring, as one plane)."""
        require_choice("constellation", name, WORKING)
        return WORKING[name]

    @property
    def a_km(self) -> float:
        return EARTH_RADIUS + self.altitude_km

    def nodes(self, default_deg: float) -> Array:
        """The right ascension of each plane's node in rad. Without `raan_deg`, the first lies at `default_deg`."""
        first = default_deg if self.raan_deg is None else self.raan_deg
        return np.radians(first + self.node_spread_deg * np.arange(self.planes) / self.planes)

    @model_validator(mode="after")
    def _fills_its_planes(self) -> Self:
        if self.satellites < self.planes:
            raise ValueError(f"satellites: {self.satellites} in all cannot fill {self.planes} planes")
        return self


WORKING = {
    key: Walker(
        name=s.label, altitude_km=s.a_km - EARTH_RADIUS, i_deg=s.i_deg, planes=s.planes, satellites=s.satellites
    )
    for key, s in CONSTELLATIONS.items()
} | {
    # An assumption: a round count of those that keep station, each with the `geo` preset's area.
    "geo": Walker(name="GEO", altitude_km=GEO_RADIUS - EARTH_RADIUS, i_deg=0, planes=1, satellites=550, area_m2=40)
}


def as_walker(constellation: Walker | str) -> Walker:
    return constellation if isinstance(constellation, Walker) else Walker.preset(constellation)

"""How a constellation is kept up.

The defaults start from `orbits.regions.CONSTELLATIONS`, and add the launch practice of Rossi et al., sections 2 to 4.
"""

from typing import Any, Self

from pydantic import Field, model_validator

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.regions import CONSTELLATIONS
from disposal.risk.populations.population import PAYLOAD_RADIUS_M
from disposal.runtime.checked import Checked

_LOWEST_KM, _HIGHEST_KM, _MOST_OFFSET_KM = 5000.0, 60000.0, 3000.0


class Upkeep(Checked):
    """`docs/simulation.md` explains each setting."""

    enabled: bool = True
    a_km: float
    i_deg: float = Field(ge=0, le=180)
    raan_deg: float = 0.0
    typical_e: float = Field(default=0.0005, ge=0, le=0.02)
    planes: int = Field(ge=1, le=100)
    satellites_per_plane: int = Field(ge=1, le=1000)
    spares_per_plane: int = Field(default=0, ge=0, le=1000)
    satellites_per_launch: int = Field(default=1, ge=1, le=1000)
    lifetime_years: float = Field(ge=0.5, le=1000)
    lifetime_spread: float = Field(default=0.2, ge=0, le=0.9)
    node_window_deg: float = Field(default=1.0, ge=0, le=180)
    inclination_window_deg: float = Field(default=2.0, ge=0, le=10)
    mass_kg: float = Field(default=1000.0, ge=1, le=1e5)
    radius_m: float = Field(default=PAYLOAD_RADIUS_M, ge=0.01, le=100)
    casualty_area_m2: float | None = Field(default=None, ge=0, le=1000)
    graveyard_km: tuple[float, float] = (300.0, 700.0)
    usually_disposes: bool = True
    success_rate: float = Field(default=0.9, ge=0, le=1)
    leaves_stage: bool = False
    stage_km: tuple[float, float] = (300.0, 300.0)
    stage_a_3sigma_km: float = Field(default=100.0, ge=0, le=1000)
    stage_e_3sigma: float = Field(default=0.0018, ge=0, le=0.1)

    @model_validator(mode="after")
    def _has_usable_altitudes(self) -> Self:
        if not _LOWEST_KM <= self.a_km - EARTH_RADIUS <= _HIGHEST_KM:
            low, high = EARTH_RADIUS + _LOWEST_KM, EARTH_RADIUS + _HIGHEST_KM
            raise ValueError(f"a_km: must be a radius between {low:,.0f} and {high:,.0f} km, not {self.a_km:g}")
        for key in ("graveyard_km", "stage_km"):
            low, high = getattr(self, key)
            if not -_MOST_OFFSET_KM <= low <= high <= _MOST_OFFSET_KM:
                raise ValueError(
                    f"{key}: must be [lowest, highest], within {_MOST_OFFSET_KM:,g} km of the constellation"
                )
        return self

    @property
    def satellites(self) -> int:
        return self.planes * (self.satellites_per_plane + self.spares_per_plane)


def _defaults_for(key: str, **own: Any) -> dict[str, Any]:
    shared = ("a_km", "i_deg", "planes", "typical_e", "lifetime_years", "graveyard_km")
    return {name: getattr(CONSTELLATIONS[key], name) for name in shared} | own


# The nodes are those of the public catalogue of November 2024, carried to the start of 2025.
DEFAULTS = {
    "gps": _defaults_for(
        "gps",
        raan_deg=51.1,
        satellites_per_plane=4,
        spares_per_plane=1,
        mass_kg=1500,
        leaves_stage=True,
        stage_km=(880, 1030),
    ),
    "glonass": _defaults_for(
        "glonass",
        raan_deg=90.6,
        satellites_per_plane=8,
        spares_per_plane=1,
        mass_kg=1400,
        graveyard_km=(300, 700),  # for the policies that do move its satellites
        usually_disposes=False,
        leaves_stage=True,
        stage_km=(300, 400),
    ),
    "galileo": _defaults_for(
        "galileo",
        raan_deg=115.8,
        satellites_per_plane=8,
        spares_per_plane=2,
        satellites_per_launch=2,
        mass_kg=700,
        leaves_stage=True,
    ),
    # The paper's design life, so that its launch rate and its results can be compared with ours.
    "beidou": _defaults_for("beidou", raan_deg=79.7, satellites_per_plane=9, satellites_per_launch=2, lifetime_years=5),
}

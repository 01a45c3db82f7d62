"""Shells that a graveyard orbit must stay out of."""

from typing import Self

from pydantic import Field, model_validator

from disposal.orbits.constants import EARTH_RADIUS
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError


class KeepOut(Checked):
    """A shell that a graveyard orbit must stay out of. Give either `altitude_km` or `offset_km`."""

    altitude_km: tuple[float, float] | None = Field(
        default=None, description="The shell's lowest and highest altitude."
    )
    offset_km: tuple[float, float] | None = Field(
        default=None,
        description="Its lowest and highest height above the satellite's own constellation; negative below it.",
    )
    why: str = Field(default="", description="The reason, for the report.")

    @model_validator(mode="after")
    def _is_one_shell(self) -> Self:
        ends = self.altitude_km or self.offset_km
        if ends is None or (self.altitude_km and self.offset_km):
            raise ValueError("needs either altitude_km or offset_km, as [low, high]")
        if ends[0] >= ends[1]:
            raise ValueError(f"its low end, {ends[0]:g}, must be under its high end, {ends[1]:g}")
        return self

    def radii(self, home_radius: float | None) -> tuple[float, float]:
        if self.altitude_km:
            return EARTH_RADIUS + self.altitude_km[0], EARTH_RADIUS + self.altitude_km[1]
        if home_radius is None or self.offset_km is None:
            raise InputError("search.keep_out: a low or eccentric orbit has no shell to count from; give altitude_km")
        return home_radius + self.offset_km[0], home_radius + self.offset_km[1]

    @property
    def text(self) -> str:
        low, high = self.altitude_km or self.offset_km or (0.0, 0.0)
        if self.altitude_km:
            return f"the shell from {low:,g} to {high:,g} km in altitude"
        if high <= 0:
            return f"the shell from {abs(high):,g} to {-low:,g} km below its constellation"
        if low < 0:
            return f"the shell from {-low:,g} km below to {high:,g} km above its constellation"
        return f"the shell from {low:,g} to {high:,g} km above its constellation"

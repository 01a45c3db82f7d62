"""The description of a breakup."""

from typing import Literal, Self

from pydantic import Field, model_validator

from disposal.runtime.checked import Checked

CATASTROPHIC_J_G = 40.0
# A satellite that explodes is taken to do so within this time of being left, while its tanks and batteries hold energy.
EXPLOSION_WINDOW_YEARS = 10.0
# This many fragments take about 2 GB once they have orbits and are written out.
MAX_FRAGMENTS = 3_000_000


class Breakup(Checked):
    """An explosion or a collision, and how finely to resolve it.

    Args:
        kind: "explosion" or "collision".
        mass_kg: The mass of the parent.
        body: "spacecraft" or "rocket", which chooses the fragments' law of area-to-mass ratio.
        min_size_m: The smallest fragment to draw.
        projectile_kg, impact_speed_km_s: The mass and the relative speed of what strikes the parent in a collision.
        scale: The factor S on the number of an explosion's fragments.
        model: "nasa" for the standard breakup model, or "crowther" for the older laws that Crowther uses.
        sample: The most rows to draw. Each large fragment keeps a row, and the other rows stand for several.
        seed: The seed of the random numbers. The same seed gives the same result.
    """

    kind: Literal["explosion", "collision"]
    mass_kg: float = Field(ge=0.01, le=1e6)
    body: Literal["spacecraft", "rocket"] = "spacecraft"
    min_size_m: float = Field(default=0.01, ge=1e-6, le=100)
    projectile_kg: float = Field(default=10.0, ge=1e-9, le=1e6)
    impact_speed_km_s: float = Field(default=10.0, ge=1e-4, le=80)
    scale: float = Field(default=1.0, ge=0.001, le=10)
    model: Literal["nasa", "crowther"] = "nasa"
    sample: int | None = Field(default=None, ge=100, le=MAX_FRAGMENTS)
    seed: int = Field(default=1, ge=0)

    @property
    def specific_energy_j_g(self) -> float:
        """A collision's kinetic energy for each gram of the heavier body."""
        lighter, heavier = sorted((self.mass_kg, self.projectile_kg))
        return 500 * lighter * self.impact_speed_km_s**2 / heavier

    @property
    def catastrophic(self) -> bool:
        return self.kind == "explosion" or self.specific_energy_j_g >= CATASTROPHIC_J_G

    @property
    def shattered_kg(self) -> float:
        """The mass that sets a collision's number of fragments: both bodies if it is catastrophic, else the ejecta."""
        if self.kind == "explosion":
            return self.mass_kg
        if self.catastrophic:
            return self.mass_kg + self.projectile_kg
        return min(self.mass_kg, self.projectile_kg) * self.impact_speed_km_s**2

    @property
    def available_kg(self) -> float:
        """The most that the fragments may weigh: all that is shattered, and the body that made a crater."""
        return self.shattered_kg + (0.0 if self.catastrophic else min(self.mass_kg, self.projectile_kg))

    @model_validator(mode="after")
    def _is_within_its_model(self) -> Self:
        if self.model == "crowther" and not self.catastrophic:
            raise ValueError(
                f"model: Crowther's laws are for a total breakup, and this collision has "
                f"{self.specific_energy_j_g:.3g} J/g of the {CATASTROPHIC_J_G:g} needed"
            )
        if self.scale != 1 and (self.kind, self.model) != ("explosion", "nasa"):
            raise ValueError("scale: applies only to an explosion in the nasa model")
        return self

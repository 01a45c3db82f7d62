"""How large the errors are under which a design must still work."""

from pydantic import Field

from disposal.runtime.checked import Checked


class Dispersion(Checked):
    """The errors despite which a design must work, as standard deviations of independent normal errors."""

    burn_size: float = Field(default=0.01, ge=0, le=0.2, description="The relative error in the size of each burn.")
    pointing_deg: float = Field(
        default=0.5,
        ge=0,
        le=20,
        description="The error in the direction of each burn about each axis, and in the line of the thrust arcs.",
    )
    timing_s: float = Field(default=30.0, ge=0, le=3600, description="The error in the time of each burn.")
    thrust: float = Field(
        default=0.01,
        ge=0,
        le=0.2,
        description="The relative error in the low thrust, and so in the Δv that it delivers.",
    )
    injection_a_km: float = Field(
        default=0.1,
        ge=0,
        le=200,
        description="The error in the semi-major axis of the orbit in which the satellite is left.",
    )
    injection_e: float = Field(default=1e-5, ge=0, le=0.005, description="The error in that orbit's eccentricity.")
    injection_i_deg: float = Field(default=0.001, ge=0, le=2, description="The error in that orbit's plane.")
    area: float = Field(
        default=0.1, ge=0, le=1, description="The relative error in Cr·A/m and Cd·A/m, which is log-normal."
    )
    solar_activity: float = Field(
        default=0.2,
        ge=0,
        le=1,
        description="The spread of future solar activity. 0.2 stands for that of the past cycles, and other values "
        "scale it.",
    )
    draws: int | None = Field(
        default=None,
        ge=1,
        le=100_000,
        description="A fixed number of flights on which to judge a design. By default there are 64, or more for a "
        "`min_success` over 0.9, and up to five times as many while the answer is open.",
    )

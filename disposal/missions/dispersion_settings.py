"""How large the errors are under which a design must still work."""

from pydantic import Field

from disposal.runtime.checked import Checked


class Dispersion(Checked):
    """Standard deviations of what may differ from the plan; those without a unit are relative."""

    burn_size: float = Field(default=0.01, ge=0, le=0.2)
    pointing_deg: float = Field(default=0.5, ge=0, le=20)
    timing_s: float = Field(default=30.0, ge=0, le=3600)
    thrust: float = Field(default=0.01, ge=0, le=0.2)
    injection_a_km: float = Field(default=0.1, ge=0, le=200)
    injection_e: float = Field(default=1e-5, ge=0, le=0.005)
    injection_i_deg: float = Field(default=0.001, ge=0, le=2)
    area: float = Field(default=0.1, ge=0, le=1)
    solar_activity: float = Field(default=0.2, ge=0, le=1)
    draws: int | None = Field(default=None, ge=1, le=100_000)

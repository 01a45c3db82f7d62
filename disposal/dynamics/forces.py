"""Which forces act."""

from typing import Literal, Self

from pydantic import Field, model_validator

from disposal.dynamics.activity import MAX_AP, MAX_FLUX, MIN_FLUX
from disposal.dynamics.solar_series import SolarSeries
from disposal.runtime.checked import Checked

# The mean since 1957.
TYPICAL_AP = 13.0
_FORECASTS = {"low": "low (5th percentile)", "mean": "median", "high": "high (95th percentile)"}


class Forces(Checked):
    """The force model. `paper` is that of Rossi et al., section 6: J2, and sunlight from a Sun on a
    circle, on an area-to-mass ratio that propellant does not change; no Sun's or Moon's pull.

    The Sun is the observed one, and then the forecast that `solar_activity` names. A constant `f107_sfu` and
    `ap` replace both, and so does a `solar_series` in the months that it covers.
    """

    model: Literal["complete", "paper"] = "complete"
    drag: bool = True
    shadow: bool = True
    solar_activity: Literal["low", "mean", "high"] = "mean"
    f107_sfu: float | None = Field(default=None, ge=MIN_FLUX, le=MAX_FLUX)
    ap: float | None = Field(default=None, ge=0, le=MAX_AP)
    solar_series: SolarSeries | None = None

    @property
    def sun_text(self) -> str:
        """Which Sun is in force, in a few plain words."""
        if self.f107_sfu is not None:
            ap = f"an assumed Ap of {TYPICAL_AP:g}" if self.ap is None else f"Ap of {self.ap:g}"
            return f"a constant F10.7 of {self.f107_sfu:g} sfu and {ap}, taken as certain"
        forecast, series = f"{_FORECASTS[self.solar_activity]} forecast", self.solar_series
        if series is None:
            return f"the observed Sun, then the {forecast}"
        level = f"its {self.solar_activity} level" if series.has_levels else "taken as certain"
        return f"{series.source} from {series.first_month} to {series.last_month} ({level}), then the {forecast}"

    @model_validator(mode="after")
    def _has_one_sun(self) -> Self:
        if self.f107_sfu is not None and self.solar_series is not None:
            raise ValueError("f107_sfu: give a constant flux or a file of solar activity, not both")
        if self.f107_sfu is None and self.ap is not None:
            raise ValueError("ap: a constant Ap needs a constant flux, f107_sfu, too")
        return self


PAPER_FORCES = Forces(model="paper", drag=False, shadow=False)

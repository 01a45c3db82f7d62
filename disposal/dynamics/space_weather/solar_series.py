"""A series of solar activity, month by month."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from disposal.dynamics.space_weather.activity import FIRST_YEAR, FLUX, MAX_AP, MAX_FLUX, MIN_FLUX
from disposal.runtime.checked import Checked
from disposal.runtime.compiler.jit import Array

_JANUARY = np.datetime64(f"{FIRST_YEAR}-01")
_PREFIXES = {"low": "low_", "mean": "", "high": "high_"}


class SolarSeries(Checked):
    """Monthly means of solar activity, for `Forces(solar_series=...)`.

    Args:
        source: Where the series comes from, for the report.
        first_month: The month of the first value, such as "2030-01".
        f107_sfu: The flux F10.7 in each month, as it is observed at the Earth.
        ap: The geomagnetic index Ap in each month. None stands for an unknown value.
        low_f107_sfu, low_ap: Series that count as the 5th percentile, if there are any.
        high_f107_sfu, high_ap: Series that count as the 95th percentile, if there are any.
    """

    source: str = "the given series"
    first_month: str = Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")
    f107_sfu: tuple[float, ...] = Field(min_length=1, repr=False)
    ap: tuple[float | None, ...] | None = Field(default=None, repr=False)
    low_f107_sfu: tuple[float, ...] | None = Field(default=None, repr=False)
    high_f107_sfu: tuple[float, ...] | None = Field(default=None, repr=False)
    low_ap: tuple[float | None, ...] | None = Field(default=None, repr=False)
    high_ap: tuple[float | None, ...] | None = Field(default=None, repr=False)

    @property
    def months(self) -> range:
        """The months covered, counted from January 1957."""
        first = int((np.datetime64(self.first_month) - _JANUARY).astype(int))
        return range(first, first + len(self.f107_sfu))

    @property
    def last_month(self) -> str:
        return month_text(self.months[-1])

    @property
    def has_levels(self) -> bool:
        return self.low_f107_sfu is not None

    def level(self, name: str) -> Array:
        """F10.7 and Ap in each month, at `low`, `mean` or `high`. An unknown Ap is NaN."""
        flux, ap = (getattr(self, _PREFIXES[name] + key) or getattr(self, key) for key in ("f107_sfu", "ap"))
        return np.array([flux, ap or [None] * len(flux)], float).T

    @model_validator(mode="after")
    def _is_a_sun(self) -> Self:
        if self.months.start < 0:
            raise ValueError(f"first_month: must be in {FIRST_YEAR} or later, not {self.first_month}")
        if (self.low_f107_sfu is None) != (self.high_f107_sfu is None):
            raise ValueError("low_f107_sfu and high_f107_sfu: give both or neither")
        if (self.low_ap or self.high_ap) and not (self.has_levels and self.ap):
            raise ValueError("low_ap and high_ap: need ap, low_f107_sfu and high_f107_sfu too")
        for key, values in self:
            if isinstance(values, tuple):
                if len(values) != len(self.months):
                    raise ValueError(f"{key}: has {len(values)} months, but f107_sfu has {len(self.months)}")
                least, most = (0.0, MAX_AP) if key.endswith("ap") else (MIN_FLUX, MAX_FLUX)
                for month, value in zip(self.months, values):
                    if value is not None and not least <= value <= most:
                        raise ValueError(f"{key}: {value:g} in {month_text(month)} is outside {least:g} to {most:g}")
        for lower, upper in (("low", "mean"), ("mean", "high")):
            if len(crossed := np.flatnonzero(self.level(lower)[:, FLUX] > self.level(upper)[:, FLUX])):
                raise ValueError(f"f107_sfu: {lower} is above {upper} in {month_text(self.months[crossed[0]])}")
        return self


def month_text(month: int) -> str:
    return str(_JANUARY + np.timedelta64(month, "M"))

"""What a metric is, and the usual kinds of built-in one, each with its scale."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from disposal.orbits.constants import DAY
from disposal.orbits.epochs import to_utc
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError, require_choice

if TYPE_CHECKING:
    from disposal.designs.flights import Flights

Scale = Literal["linear", "log", "symlog"]
Compute = Callable[["Flights"], Array]
MJD_ZERO = np.datetime64("1858-11-17")


@dataclass(frozen=True)
class Metric:
    """A number for each flight, which can be an objective, a limit or a column of the front.

    A design for which an objective or a limit is not a number is infeasible.

    Args:
        name: The name of its column.
        compute: A function that takes a batch of `Flights`, and gives an array with a value for each.
        unit, label: The words for figures and tables.
        scale: "linear"; "log" for a positive value that spans decades; or "symlog" for one that may also be zero.
        maximise: Whether more is better. Otherwise an objective is minimised.
        negligible: On a scale that is not linear, values under this count as alike.
        is_cost: Whether it is what a disposal costs, as Δv is. The search looks hardest for the least cost by each
            deadline. If no objective is a cost, it takes one of your own that is minimised for one.

    Example:
        >>> tilt = disposal.Metric("final_i_deg", lambda flights: flights.history.last("i_deg"), unit="deg")
        >>> search = disposal.Search(objectives=["delta_v_m_s", tilt])
    """

    name: str
    compute: Callable[["Flights"], ArrayLike]
    unit: str = ""
    label: str = ""
    _: KW_ONLY
    scale: Scale = "linear"
    maximise: bool = False
    negligible: float = 1e-12
    is_cost: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"[^\W\d]\w*", self.name):
            raise InputError(f"name: a metric's name is a column, of letters, digits and _; not {self.name!r}")
        if not callable(self.compute):
            raise InputError(f"{self.name}: compute must be a function of a batch of flights, not {self.compute!r}")
        require_choice("scale", self.scale, ("linear", "log", "symlog"))
        if not self.negligible > 0:
            raise InputError(f"{self.name}: negligible must be above zero, not {self.negligible!r}")

    def __call__(self, flights: "Flights") -> Array:
        values = np.asarray(self.compute(flights), float) if len(flights) else np.zeros(0)
        if values.shape != (len(flights),):
            raise InputError(f"{self.name}: must give one value for each of {len(flights)} flights, not {values.shape}")
        if self.scale != "linear" and (values < 0).any():
            raise InputError(f'{self.name}: gave {np.nanmin(values):g}, which needs scale="linear"')
        return values


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Metric):
    """A metric with the further traits that some of ours have."""

    is_lifetime: bool = False
    """It is infinite for a satellite that stays up."""
    is_spread: bool = False
    """It sums up many flights with errors, so it says nothing of one of them."""


def traits(metric: Metric) -> BuiltIn:
    """The metric with the traits of a built-in one. The user's own is neither a lifetime nor a spread."""
    return metric if isinstance(metric, BuiltIn) else BuiltIn(metric.name, metric.compute)


def to_mjd(time: Array) -> Array:
    """Seconds since J2000 as modified Julian dates in UTC, which is how a metric gives a date. NaN stays NaN."""
    seconds = (to_utc(np.nan_to_num(time)) - MJD_ZERO) / np.timedelta64(1, "s")
    return np.where(np.isnan(time), np.nan, seconds / DAY)


def cost(name: str, compute: Compute, unit: str, label: str) -> BuiltIn:
    return BuiltIn(name, compute, unit, label, scale="symlog", negligible=0.1, is_cost=True)


def chance(name: str, compute: Compute, label: str, is_spread: bool = False) -> BuiltIn:
    return BuiltIn(name, compute, "", label, scale="log", negligible=1e-7, is_spread=is_spread)


def duration(name: str, compute: Compute, label: str, is_spread: bool = False) -> BuiltIn:
    return BuiltIn(name, compute, "years", label, is_lifetime=True, is_spread=is_spread)

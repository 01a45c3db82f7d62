"""UTC dates at the edge, seconds of TT since J2000 inside."""

from datetime import UTC, date, datetime
from typing import Any

import erfa
import numpy as np

from disposal.orbits.constants import DAY
from disposal.runtime.compiler.jit import Array

J2000_JD = 2451545.0
NOON_2000 = datetime(2000, 1, 1, 12)
FIRST_YEAR, LAST_YEAR = 1957, 2500
_J2000 = np.datetime64(NOON_2000, "us")
_SECOND = np.timedelta64(1_000_000, "us")


def as_utc(value: Any) -> datetime:
    """A naive UTC datetime from ISO 8601 text, a date, a datetime in any zone, or an astropy Time."""
    if hasattr(value, "jd1"):  # astropy's Time; its own way to UTC may try to download leap seconds
        time = value if value.scale == "utc" else value.tt
        seconds = (time.jd1 - J2000_JD) * DAY + time.jd2 * DAY
        value = _J2000 + np.timedelta64(round(seconds * 1e6), "us") if time.scale == "utc" else to_utc(seconds)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"{value!r} is not an ISO 8601 date such as 2030-01-31T12:00:00") from None
    if not isinstance(value, date) or value != value:
        raise ValueError(f"must be a date such as 2030-01-31T12:00:00, not {value!r}")
    moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    if moment.tzinfo is not None:
        moment = moment.astimezone(UTC)
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"must fall in the years {FIRST_YEAR} to {LAST_YEAR}, not {moment.year}")
    return datetime.combine(moment.date(), moment.time())


def to_seconds(utc: Any) -> Array:
    """Seconds of TT since J2000. After the last known leap second, UTC keeps its offset."""
    seconds = (np.asarray(utc, "datetime64[us]") - _J2000) / _SECOND
    return seconds + _tt_minus_utc(seconds)


def to_utc(seconds: Any) -> Array:
    """The inverse of `to_seconds`, as datetime64."""
    near = seconds - _tt_minus_utc(seconds)
    return _J2000 + np.round((seconds - _tt_minus_utc(near)) * 1e6).astype("timedelta64[us]")


def _tt_minus_utc(seconds: Any) -> Array:
    # The bare ufuncs return a status for a "dubious year" where the wrappers would warn.
    year, month, day, fraction, _ = erfa.ufunc.jd2cal(J2000_JD, np.asarray(seconds) / DAY)
    return erfa.ufunc.dat(year, month, day, fraction)[0] + erfa.TTMTAI

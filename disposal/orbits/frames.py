"""States in other frames, and dates in other time systems, turned into GCRS and UTC."""

import re
from datetime import datetime

import erfa
import numpy as np

from disposal.orbits.constants import DAY, EARTH_SPIN
from disposal.orbits.epochs import J2000_JD, NOON_2000, as_utc, to_seconds, to_utc
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError

_FRAMES = {
    "GCRF": "GCRF|GCRS|ICRF[123]?",
    "EME2000": "EME2000|EME2K|M?J2000|J2K|MJ2000EQ|ECIJ2000",
    "TEME": "TEME|TEMEOFDATE",
    "TOD": "TOD|TRUEOFDATE",
    "MOD": "MOD|MEANOFDATE",
    "ITRF": r"ITRF\d*|ITRS|ECEF|ECF|EARTHFIXED|WGS84|TDR|GRC|PEF",
}
# TDB stays within 2 ms of TT.
_SECONDS_TO_TT = {"TT": 0.0, "TDT": 0.0, "TDB": 0.0, "TAI": erfa.TTMTAI, "GPS": erfa.TTMTAI + 19}
TIME_SYSTEMS = ("UTC", *_SECONDS_TO_TT)
_SPIN = np.array([0.0, 0.0, EARTH_SPIN])


def frame_named(name: str) -> str | None:
    """The usual name of a frame that can be converted."""
    bare = re.sub(r"[\s_-]", "", name.upper())
    return next((frame for frame, spellings in _FRAMES.items() if re.fullmatch(spellings, bare)), None)


def require_frame(field: str, name: str) -> str:
    """The usual name of a frame, or an error about `field` if it cannot be converted."""
    if (frame := frame_named(name)) is None:
        raise InputError(f"{field}: {name!r} is not a frame that can be converted; those are {', '.join(_FRAMES)}")
    return frame


def teme_to_gcrs(seconds: Array) -> Array:
    """The rotation matrices from TEME, which has the true equator but the mean equinox, to GCRS."""
    days = seconds / DAY
    to_true = erfa.rz(-erfa.ee00b(J2000_JD, days), np.eye(3))
    return np.swapaxes(erfa.pnm00b(J2000_JD, days), -1, -2) @ to_true


def state_in_gcrs(state: Array, frame: str, utc: datetime) -> Array:
    """Turn a position and a velocity from a frame of some date into GCRS.

    ITRF is turned without polar motion, and with UTC for UT1, which is good to 0.004° of longitude.
    """
    position, velocity = np.reshape(state, (2, 3))
    seconds = to_seconds(utc)
    date = J2000_JD, seconds / DAY
    match frame:
        case "GCRF":
            to_frame = np.eye(3)
        case "EME2000":
            to_frame = erfa.bp06(*date)[0]
        case "MOD":
            to_frame = erfa.pmat06(*date)
        case "TOD":
            to_frame = erfa.pnm06a(*date)
        case "TEME":
            to_frame = teme_to_gcrs(seconds).T
        case _:
            to_frame = erfa.c2t06a(*date, J2000_JD, (utc - NOON_2000).total_seconds() / DAY, 0.0, 0.0)
            velocity = velocity + np.cross(_SPIN, position)
    return np.concatenate([position @ to_frame, velocity @ to_frame])


def date_in_utc(moment: datetime, time_system: str) -> datetime:
    """The UTC date of a moment that is given in one of the TIME_SYSTEMS."""
    if (system := time_system.strip().upper()) in ("", "UTC"):
        return moment
    if system not in _SECONDS_TO_TT:
        raise ValueError(f"the time system {system} cannot be converted; those that can are {', '.join(TIME_SYSTEMS)}")
    return as_utc(to_utc((moment - NOON_2000).total_seconds() + _SECONDS_TO_TT[system]))

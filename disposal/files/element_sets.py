"""TLE lines and OMM fields, checked and handed to SGP4."""

import math
import re
from collections.abc import Callable
from datetime import datetime

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from disposal.orbits.constants import DAY, TAU
from disposal.runtime.errors import InputError, require_range

_ANGLE = r"[ \d]{3}\.\d{4}"
_LAYOUTS = (
    re.compile(r"1 .{5}. .{8} \d\d[ \d]{3}\.\d{8} [ +-][ \d.]{9} [ +-][ \d]{5}[ +-]\d [ +-][ \d]{5}[ +\d-]\d"),
    re.compile(rf"2 .{{5}} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]{{2}}\.\d{{8}}"),
)
_SGP4_ORIGIN = datetime(1949, 12, 31)
_EXPECTED = {"center_name": ("EARTH",), "ref_frame": ("TEME",), "time_system": ("UTC",)} | {
    "mean_element_theory": ("SGP4", "SGP/SGP4", "TLE")
}


def from_tle(first: str, second: str) -> Satrec:
    # The compiled parser reads whatever it is given, so a shifted column must be caught here.
    for number, (line, layout) in enumerate(zip((first, second), _LAYOUTS), 1):
        if not (line.isascii() and layout.match(line)):
            raise InputError(f"TLE line {number} is cut short or has its columns shifted: {line!r}")
        if line[68:69].isdigit() and int(line[68]) != compute_checksum(line):
            raise InputError(f"TLE line {number} fails its checksum, so a digit is wrong: {line!r}")
    if first[2:7].lstrip(" 0") != second[2:7].lstrip(" 0"):
        raise InputError(f"the two TLE lines are of different objects, {first[2:7]} and {second[2:7]}")
    if first[62:63] == "4":
        raise InputError("the elements are for SGP4-XP, which SGP4 cannot read")
    return Satrec.twoline2rv(first[:69], second[:69], WGS72)


def from_omm(fields: dict[str, str], epoch: datetime, number: Callable[..., float]) -> Satrec:
    """`number(key, default)` reads a field. sgp4's own reader takes neither dialects nor long numbers."""
    for key, allowed in _EXPECTED.items():
        if (given := fields.get(key, "").strip().upper()) not in ("", *allowed):
            raise InputError(f"{key.upper()}: must be {allowed[0]}, not {given}")
    if number("ephemeris_type", 0) == 4:
        raise InputError("the elements are for SGP4-XP, which SGP4 cannot read")
    require_range("ECCENTRICITY", number("eccentricity"), 0, 0.9999)
    require_range("INCLINATION", number("inclination"), 0, 180)
    require_range("MEAN_MOTION", number("mean_motion"), 0.01, 18)
    angles = [math.radians(number(key)) for key in ("arg_of_pericenter", "inclination", "mean_anomaly")]
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        (epoch - _SGP4_ORIGIN).total_seconds() / DAY,
        number("bstar", 0),
        0.0,
        0.0,
        number("eccentricity"),
        *angles,
        number("mean_motion") * TAU / (DAY / 60),
        math.radians(number("ra_of_asc_node")),
    )
    return satellite

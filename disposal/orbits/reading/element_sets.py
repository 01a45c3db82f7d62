"""TLE lines and OMM fields, checked and handed to SGP4."""

import calendar
import math
import re
from datetime import datetime

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from disposal.orbits.constants import DAY, TAU
from disposal.orbits.reading.rows import Row
from disposal.runtime.errors import InputError, require_range

_ANGLE = r"[ \d]{3}\.\d{4}"
_POWER = r"(?:[ +\d-][ \d]{5}[ +\d-]\d| {8})"
_LAYOUTS = (
    re.compile(rf"1 .{{5}}. .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [ +\d-][ \d.]{{9}} {_POWER} {_POWER}"),
    re.compile(rf"2 .{{5}} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]{{2}}\.\d{{8}}"),
)
_SGP4_ORIGIN = datetime(1949, 12, 31)
_SGP4_THEORIES = ("", "SGP4", "SGP/SGP4", "SDP4", "TLE")
_OTHER_TYPES = {4: "SGP4-XP", 6: "special perturbations"}
_REVOLUTIONS_A_DAY = 0.01, 18


def _require_sgp4(ephemeris_type: float) -> None:
    if ephemeris_type not in (0, 2):
        theory = _OTHER_TYPES.get(int(ephemeris_type), "another theory")
        raise InputError(f"the ephemeris type is {ephemeris_type:g}, for {theory}; only SGP4 (0 or 2) is read")


def from_tle(first: str, second: str) -> Satrec:
    """Check two TLE lines, and give them to SGP4."""
    # The compiled parser reads whatever it is given, so a shifted column must be caught here.
    for number, (line, layout) in enumerate(zip((first, second), _LAYOUTS), 1):
        if not (line.isascii() and layout.match(line)):
            raise InputError(f"TLE line {number} is cut short or has its columns shifted: {line!r}")
        if line[68:69].isdigit() and int(line[68]) != compute_checksum(line):
            raise InputError(f"TLE line {number} fails its checksum, so a digit is wrong: {line!r}")
    if first[2:7].lstrip(" 0") != second[2:7].lstrip(" 0"):
        raise InputError(f"the two TLE lines are of different objects, {first[2:7]} and {second[2:7]}")
    _require_sgp4(int(first[62]) if first[62:63].isdigit() else 0)
    if first[53] in "123456789":
        raise InputError(f"TLE line 1 has a digit where the sign of B* belongs: {first!r}")
    # SGP4 uses neither derivative of the mean motion, and its parser trips on a blank one.
    bstar = first[53:61].removeprefix("0").rjust(8) if first[53:61].strip() else " 00000-0"
    satellite = Satrec.twoline2rv(f"{first[:33]} .00000000  00000-0 {bstar}{first[61:69]}", second[:69], WGS72)
    require_range("the day of the year", satellite.epochdays, 0, 366 + calendar.isleap(satellite.epochyr))
    require_range("the inclination", round(math.degrees(satellite.inclo), 4), 0, 180)
    for name, angle in ("node", satellite.nodeo), ("perigee", satellite.argpo), ("mean anomaly", satellite.mo):
        require_range(f"the angle of the {name}", round(math.degrees(angle), 4), 0, 360)
    require_range("the mean motion", satellite.no_kozai * (DAY / 60) / TAU, *_REVOLUTIONS_A_DAY)
    return satellite


def from_omm(row: Row, epoch: datetime) -> Satrec:
    """Check an OMM's fields, and give them to SGP4, whose own reader takes neither dialects nor long numbers."""
    if (theory := row.text("mean_element_theory").upper()) not in _SGP4_THEORIES:
        raise InputError(f"this OMM is for {theory}; only SGP4 is read")
    if (frame := row.text("frame").upper()) not in ("", "TEME"):
        raise InputError(f"{row.label('frame')}: must be TEME, not {frame}")
    _require_sgp4(row.number("ephemeris_type", 0))
    e, i, motion = row.number("e"), row.number("i_deg"), row.number("mean_motion")
    require_range(row.label("e"), e, 0, 0.9999)
    require_range(row.label("i_deg"), i, 0, 180)
    require_range(row.label("mean_motion"), motion, *_REVOLUTIONS_A_DAY)
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        (epoch - _SGP4_ORIGIN).total_seconds() / DAY,
        row.number("bstar", 0),
        0.0,
        0.0,
        e,
        math.radians(row.number("argp_deg")),
        math.radians(i),
        math.radians(row.number("mean_anomaly_deg")),
        motion * TAU / (DAY / 60),
        math.radians(row.number("raan_deg")),
    )
    return satellite

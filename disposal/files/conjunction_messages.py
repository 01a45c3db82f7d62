"""CCSDS conjunction data messages (508.0-B-1), as KVN or XML."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np

from disposal.dynamics.gravity import EARTH_SPIN
from disposal.files.cells import decimal_mark, parse_epoch, parse_number
from disposal.files.formats import field_key, parse_xml
from disposal.files.text import read_text
from disposal.orbits.constants import DAY
from disposal.orbits.epochs import J2000_JD, to_seconds
from disposal.risk.conjunction import Conjunction
from disposal.risk.tracking import TrackedObject
from disposal.runtime.errors import InputError, require_choice
from disposal.runtime.jit import Array
from disposal.runtime.quantities import accepts_quantities

_STATE = {"x": "km", "y": "km", "z": "km", "x_dot": "km/s", "y_dot": "km/s", "z_dot": "km/s"}
_AXES = ("r", "t", "n", "rdot", "tdot", "ndot")
_COVARIANCE = {
    f"c{_AXES[row]}_{_AXES[column]}": ("m**2", "m**2/s", "m**2/s**2")[row // 3 + column // 3]
    for row in range(6)
    for column in range(row + 1)
}
_UNITS = _STATE | _COVARIANCE | {"hbr": "m", "comment_hbr": "m", "area_pc": "m**2", "cd_area_over_mass": "m**2/kg"}
_USED = {*_UNITS, "tca", "ref_frame", "object_name", "orbit_center"}
_FRAMES = ("EME2000", "GCRF", "ITRF")
_WITH_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\])?", re.S)
_RADIUS_COMMENT = re.compile(r"\s*HBR\s*=(.*)", re.I | re.S)


class _Entry(NamedTuple):
    where: str
    key: str
    text: str
    unit: str | None = None


class _Section:
    """The entries of the header, or of one object."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.entries: dict[str, _Entry] = {}

    def text(self, key: str) -> str:
        if key not in self.entries:
            raise InputError(f"{self.title}: {key.upper()}: is missing")
        return self.entries[key].text

    def has(self, key: str) -> bool:
        """Some providers write NaN for an optional value that they lack."""
        return key in self.entries and self.entries[key].text.lower() not in ("", "nan")

    def number(self, key: str) -> float:
        text, (where, _, _, unit) = self.text(key), self.entries[key]
        try:
            if unit and unit.lower().replace("^", "**").replace(" ", "") != _UNITS[key]:
                raise ValueError(f"is in [{unit}], but a CDM gives it in [{_UNITS[key]}]")
            return parse_number(text, decimal_mark(e.text for e in self.entries.values() if e.key in _UNITS))
        except ValueError as error:
            raise InputError(f"{where}: {key.upper().replace('COMMENT_', '')}: {error}") from None


@accepts_quantities
def read_conjunction(path: str | PathLike[str], *, radius_m: float | None = None) -> Conjunction:
    """A message's two objects at their closest approach.

    The sum of their radii is `radius_m`, or else the message's: from a comment `HBR = …`, both objects'
    `HBR`, or both `AREA_PC`.
    """
    text = read_text(Path(path))
    try:
        header, *objects = _sections(_xml(text) if text.lstrip().startswith("<") else _kvn(text))
        epoch = _closest_approach(header)
        first, second = (_tracked(section, epoch) for section in objects)
        radius, notes = _radius(header, objects, radius_m)
        return Conjunction(first=first, second=second, radius_m=radius, notes=notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_unit(where: str, key: str, value: str) -> _Entry:
    match = _WITH_UNIT.fullmatch(value.strip()) if key in _UNITS else None
    return _Entry(where, key, match[1], match[2]) if match else _Entry(where, key, value.strip())


def _comment(where: str, text: str) -> Iterator[_Entry]:
    if match := _RADIUS_COMMENT.fullmatch(text):
        yield _with_unit(where, "comment_hbr", match[1])


def _kvn(text: str) -> Iterator[_Entry]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        name, equals, value = line.partition("=")
        if line.upper().startswith("COMMENT"):
            yield from _comment(f"line {number}", line[len("COMMENT") :])
        elif equals and not line.startswith("#"):
            yield _with_unit(f"line {number}", field_key(name), value)


def _xml(text: str) -> Iterator[_Entry]:
    where = "header"
    for element in parse_xml(text).iter():
        value = (element.text or "").strip()
        where = value if element.tag == "object" else where
        if element.tag == "comment":
            yield from _comment(where, value)
        else:
            yield _Entry(where, element.tag, value, element.get("units"))


def _sections(entries: Iterator[_Entry]) -> list[_Section]:
    sections = [_Section("header")]
    for entry in entries:
        if entry.key == "object":
            sections.append(_Section(entry.text.upper()))
        elif entry.key == "tca" and "tca" in sections[0].entries:
            raise InputError("holds more than one message; give each a file of its own")
        elif entry.key in _USED and sections[-1].entries.setdefault(entry.key, entry).text != entry.text:
            raise InputError(f"{entry.where}: {entry.key.upper()}: appears twice, with different values")
    if sorted(section.title for section in sections[1:]) != ["OBJECT1", "OBJECT2"]:
        raise InputError("is not a whole conjunction data message: it needs one OBJECT1 and one OBJECT2")
    return sections


def _closest_approach(header: _Section) -> datetime:
    text = header.text("tca")
    try:
        return parse_epoch(text)
    except ValueError as error:
        raise InputError(f"TCA: {error}") from None


def _tracked(section: _Section, epoch: datetime) -> TrackedObject:
    if section.has("orbit_center"):
        require_choice(f"{section.title}: ORBIT_CENTER", section.text("orbit_center").upper(), ["EARTH"])
    frame = re.sub(r"^ITRF.*", "ITRF", section.text("ref_frame").upper())
    require_choice(f"{section.title}: REF_FRAME", frame, _FRAMES)
    position, velocity = np.reshape([section.number(key) for key in _STATE], (2, 3))
    if frame == "ITRF":
        position, velocity = _from_earth_fixed(position, velocity, epoch)
    lower = np.zeros((6, 6))
    lower[np.tril_indices(6)] = [section.number(key) for key in _COVARIANCE]
    # An orbit fit can return a negative drag coefficient.
    drag = max(section.number("cd_area_over_mass"), 0.0) if section.has("cd_area_over_mass") else 0.0
    try:
        return TrackedObject(
            name=section.text("object_name") if section.has("object_name") else section.title,
            epoch=epoch,
            position_km=position,
            velocity_km_s=velocity,
            covariance_rtn=lower + np.tril(lower, -1).T,
            cd_area_mass_m2_kg=drag,
        )
    except InputError as error:
        raise InputError(f"{section.title}: {error}") from None


def _from_earth_fixed(position: Array, velocity: Array, epoch: datetime) -> tuple[Array, Array]:
    """Without polar motion and with UT1 as UTC: both objects turn alike, so their encounter does not change."""
    ut1_days = (epoch - datetime(2000, 1, 1, 12)).total_seconds() / DAY
    to_fixed = erfa.c2t06a(J2000_JD, to_seconds(epoch) / DAY, J2000_JD, ut1_days, 0.0, 0.0)
    return position @ to_fixed, (velocity + np.cross([0, 0, EARTH_SPIN], position)) @ to_fixed


def _radius(header: _Section, objects: list[_Section], chosen: float | None) -> tuple[float, list[str]]:
    comments = [section.number("comment_hbr") for section in (header, *objects) if section.has("comment_hbr")]
    stated = None
    if header.has("comment_hbr") or len(comments) == 1:
        stated = comments[0]
    elif all(section.has("hbr") for section in objects):
        stated = sum(section.number("hbr") for section in objects)
    if chosen is not None:
        return chosen, [f"the radius given replaces the message's {stated:g} m"] if stated not in (None, chosen) else []
    if stated is not None:
        return stated, []
    if comments:
        raise InputError("HBR: each object has such a comment, which may be its own radius or the sum; give --radius-m")
    if all(section.has("area_pc") and section.number("area_pc") > 0 for section in objects):
        radius = sum(math.sqrt(section.number("area_pc") / math.pi) for section in objects)
        return radius, [f"the radius, {radius:.3g} m, is from AREA_PC, which may be only a radar cross-section"]
    raise InputError("HBR: the message gives no radius; give the sum of both objects' radii with --radius-m")

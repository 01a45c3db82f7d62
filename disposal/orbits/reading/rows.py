"""One record's cells, by key and in our units. An error names the column as the file spells it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sgp4.alpha5 import from_alpha5

from disposal.orbits.frames import TIME_SYSTEMS, date_in_utc
from disposal.orbits.reading.cells import DAY_COUNTS, date_of_days, parse_epoch, parse_number
from disposal.orbits.reading.columns import may_hold, suggestion
from disposal.orbits.reading.layouts import EPOCHS, Layout
from disposal.runtime.errors import InputError

_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "1.0"), True) | dict.fromkeys(("false", "no", "n", "0", "0.0"), False)
_CCSDS_NAMES = {
    "e": "ECCENTRICITY", "i_deg": "INCLINATION", "raan_deg": "RA_OF_ASC_NODE", "argp_deg": "ARG_OF_PERICENTER",
    "mean_anomaly_deg": "MEAN_ANOMALY", "mean_motion": "MEAN_MOTION", "x_km": "X", "y_km": "Y", "z_km": "Z",
    "vx_km_s": "X_DOT", "vy_km_s": "Y_DOT", "vz_km_s": "Z_DOT",
}  # fmt: skip


class Record(NamedTuple):
    """One object's cells as text under their headings, or the `fault` that kept them from being read."""

    where: str
    headings: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()
    fault: str | None = None
    message: str | None = None
    """OMM, OPM or OEM, where it is from a CCSDS message."""
    note: str | None = None
    """What the message holds beside this, which the user must hear of."""
    assumption: str | None = None
    """What its reader has assumed, which changes the answer."""
    votes: bool = True
    """Whether its cells were all written alike, so that one of them can prove the decimal mark of the rest."""
    point_may_group: bool = False
    """Whether 1.200 could mean 1200, as in a file with semicolons or a cell that was typed as text."""
    labels: tuple[str, ...] = ()
    """The file's own names for the cells, where its reader has put ours in `headings`."""
    problem: Mapping[str, Any] | None = None
    """What else the file says that a problem file can, by section."""


def record_of(where: str, fields: dict[str, str], fault: str | None = None) -> Record:
    return Record(where, tuple(fields), tuple(fields.values()), fault)


def parse_flag(cell: str) -> bool:
    """Yes or no, in the usual spellings. An empty cell is no."""
    if (word := cell.strip().lower().replace(",", ".") or "no") not in _FLAGS:
        raise ValueError(f"must be true or false, or 1 or 0, not {cell.strip()!r}")
    return _FLAGS[word]


@dataclass(slots=True)
class Row:
    """A record with the meaning of its headings, and the decimal mark and order of dates that its file proves."""

    layout: Layout
    record: Record
    mark: str | None
    day_first: bool | None

    @property
    def cells(self) -> tuple[str, ...]:
        return self.record.cells

    def label(self, key: str) -> str:
        """A key's heading, as the file spells it."""
        return (self.record.labels or self.layout.headings)[self.layout.places[key]]

    def text(self, key: str) -> str:
        place = self.layout.places.get(key)
        return "" if place is None else self.record.cells[place].strip()

    def missing(self, key: str) -> InputError:
        """The error for a key that the row lacks, which points to any column that may hold it."""
        close = may_hold(key, self.layout.unused)
        name = _CCSDS_NAMES.get(key, key) if self.layout.is_standard else key
        return InputError(f"{name}: is missing" + (f"; {suggestion(key, close)}" if close else ""))

    def number(self, key: str, default: float | None = None) -> float:
        """A key's number in our unit. Without a `default`, a missing or empty cell is an error."""
        try:
            value = parse_number(self.record.cells[self.layout.places[key]], self.mark, self.record.point_may_group)
            return value * (self.layout.columns[key].scale or 1)
        except (KeyError, ValueError) as error:
            if default is not None and not self.text(key):
                return default
            if key not in self.layout.places:
                raise self.missing(key) from None
            raise InputError(f"{self.label(key)}: {error}") from None

    def flag(self, key: str) -> bool:
        try:
            return parse_flag(self.text(key))
        except ValueError as error:
            raise InputError(f"{self.label(key)}: {error}") from None

    def norad(self) -> int | None:
        """The catalogue number, which may be in the Alpha-5 form, or None if the cell is empty."""
        if not (cell := self.text("norad")):
            return None
        if cell.isdecimal() and len(cell) < 12:
            return int(cell)
        if len(cell) == 5 and cell.isascii() and cell[0].isupper() and cell[1:].isdecimal():
            return from_alpha5(cell)
        number = self.number("norad")
        if number < 0 or number > 1e12 or not number.is_integer():
            raise InputError(f"{self.label('norad')}: {cell!r} is not a catalogue number")
        return int(number)

    def date(self, key: str) -> datetime:
        days = self.number(key) if key in DAY_COUNTS else None
        try:
            return parse_epoch(self.text(key), self.day_first) if days is None else date_of_days(days, key)
        except ValueError as error:
            raise InputError(f"{self.label(key)}: {error}") from None

    def epoch(self) -> datetime:
        """In UTC, from a date, a date and a time of day, or a count of days."""
        if (key := self.layout.first(EPOCHS)) is None:
            raise self.missing("epoch")
        moment = self.date(key)
        if key != "time" and self.text("time") and moment.time() == datetime.min.time():
            try:
                moment = parse_epoch(f"{moment.date()} {self.text('time')}")
            except ValueError:
                raise InputError(f"{self.label('time')}: {self.text('time')!r} is not a time of day") from None
        unit = self.layout.columns[key].unit.upper()
        try:
            return date_in_utc(moment, self.text("time_system") or (unit if unit in TIME_SYSTEMS else ""))
        except ValueError as error:
            raise InputError(str(error)) from None

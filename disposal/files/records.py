"""What every format is cut into."""

from typing import NamedTuple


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


def record_of(where: str, fields: dict[str, str], fault: str | None = None) -> Record:
    return Record(where, tuple(fields), tuple(fields.values()), fault)

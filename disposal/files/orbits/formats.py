"""The syntax of orbit files. Each format is recognised by its content and cut into records."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from disposal.files.ccsds.orbit_messages import KVN_SIGN, kvn_records, xml_records
from disposal.files.orbits import das_projects, drama, stela
from disposal.files.tables import MOST_COLUMNS, flat_records, sheet_records
from disposal.files.text import ZIP_MARK, read_pieces, text_of, text_pieces
from disposal.files.workbooks import read_sheets
from disposal.orbits.reading import das
from disposal.orbits.reading.columns import column_named, field_key
from disposal.orbits.reading.forms import Notes
from disposal.orbits.reading.rows import Record, record_of
from disposal.runtime.errors import InputError, InputWarning

_TLE_LINE = re.compile(r"([12]) [ 0-9A-Z]{4}\d[A-Z ].{20}")
_TABLE_NEEDS = "a table needs a header with epoch, a_km, e and i_deg"
_HEAD_BYTES = 2**16
_EPHEMERIS = re.compile(r"^[ \t]*(CCSDS_OEM_VERS|START_TIME)[ \t]*=|<(\w+:)?(oem|START_TIME)\b", re.M | re.I)
_NOT_READ = {
    r"^[ \t]*(GMAT\s+)?Create\s+Spacecraft\b": (
        "is a GMAT script, which is not run; export an EphemerisFile with FileFormat = CCSDS-OEM, and give that"
    ),
    r"\A\s*stk\.v\.\d": (
        "is a file of STK's own; export the satellite's ephemeris as a CCSDS OEM, or its report Classical Orbit "
        "Elements as CSV, and give that"
    ),
}


def file_records(path: Path, notes: Notes) -> list[Record]:
    """The records of a file of orbits. An ephemeris of any length is read piece by piece, and the rest whole."""
    pieces = read_pieces(path)
    first, second = next(pieces, b""), next(pieces, b"")
    head = next(text_pieces([first[:_HEAD_BYTES]]))
    if second and not first.startswith(ZIP_MARK) and _EPHEMERIS.search(head):
        read = xml_records if head.lstrip().startswith("<") else kvn_records
        return read(text_pieces(chain([first, second], pieces)))
    content = b"".join([first, second, *pieces])
    if not content.startswith(ZIP_MARK):
        return _text_records(text_of(content, path), path)
    if (records := drama.project_records(content)) is not None:
        return records
    return das_projects.dated(_workbook_records(content, notes), path)


def _text_records(text: str, path: Path) -> list[Record]:
    """The records of a text file, whose format is told from its content."""
    head = text[:_HEAD_BYTES]
    if text.lstrip().startswith("<"):
        return stela.records(text) if stela.SIGN.search(head) else xml_records([text])
    for sign, cause in _NOT_READ.items():
        if re.search(sign, head, re.M):
            raise InputError(cause)
    if KVN_SIGN.search(text):
        return kvn_records([text])
    if drama.is_oscar_input(head):
        return [drama.oscar_record(text)]
    if das_projects.is_project(head):
        return das_projects.records(text, path, orbit_headings)
    if (records := flat_records(text, orbit_headings)) is not None:
        return das_projects.dated(records, path)
    lines = text.split("\n")
    if any(_TLE_LINE.match(_tle_text(line)) for line in lines):
        return list(_tle(lines))
    raise InputError(f"is not TLE, OMM, OPM, OEM, a table of orbits, or input of DAS, DRAMA or STELA; {_TABLE_NEEDS}")


def _workbook_records(content: bytes, notes: Notes) -> list[Record]:
    """The records of the first sheet that holds orbits. A note names the sheets that are not read."""
    sheets = read_sheets(content)
    found = {title: sheet_records(rows, orbit_headings) for title, rows in sheets.items()}
    tables = {title: records for title, records in found.items() if records is not None}
    if not tables:
        raise InputError(f"no visible sheet holds orbits; {_TABLE_NEEDS}")
    # A cover sheet may have a heading's word or two on it.
    title = max(tables, key=lambda title: any(len(record.headings) >= 5 for record in tables[title][:1]))
    if others := [repr(other) for other in sheets if other != title]:
        notes[f"only the sheet {title!r} was read, and not {', '.join(others)}"] = InputWarning
    return tables[title]


def orbit_headings(cells: list[str]) -> int:
    """How many of a row's cells are headings of an orbit's columns. Two that mark a whole format count double."""
    words = [cell for cell in cells[:MOST_COLUMNS] if cell[:1] not in "-0123456789"]
    known = {column.key for word in words if (column := column_named(word))}
    marks = 2 if any(field_key(word) in ("tle_line2", "tca") for word in words) else 0
    return max(len(known) + marks, das.known_headings(words))


def _tle_text(line: str) -> str:
    return line.replace("\u00a0", " ").strip()


def _tle(lines: list[str]) -> Iterator[Record]:
    """Element sets of two lines, each with the name that may stand above it."""
    held: dict[str, str] = {}
    where = ""
    for number, line in enumerate(map(_tle_text, lines), 1):
        if not line or line.startswith("#"):
            continue
        match = _TLE_LINE.match(line)
        part = f"tle_line{match[1]}" if match else "object_name"
        if held and part != "tle_line2" and (part in held or "tle_line1" in held):
            # A line of text above the first name is the file's title.
            if "tle_line1" in held or where != "title":
                yield record_of(where.replace("title", "line 1"), held, "the element set is not complete")
            held = {}
        if not held or part == "tle_line1":
            where = "title" if not where and not match else f"line {number}"
        held[part] = line if match else line.removeprefix("0 ")
        if part == "tle_line2":
            yield record_of(where, held, None if "tle_line1" in held else "line 2 comes without its line 1")
            held = {}
    if held:
        yield record_of(where, held, "the element set is not complete")

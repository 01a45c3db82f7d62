"""The syntax of orbit files. Each format is recognised by its content and cut into records."""

import re
from collections.abc import Iterator

from disposal.files.ccsds.orbit_messages import KVN_SIGN, kvn_records, xml_records
from disposal.files.tables import MOST_COLUMNS, flat_records
from disposal.orbits.reading.columns import column_named, field_key
from disposal.orbits.reading.rows import Record, record_of
from disposal.runtime.errors import InputError

_TLE_LINE = re.compile(r"([12]) [ 0-9A-Z]{4}\d[A-Z ].{20}")
TABLE_NEEDS = "a table needs a header with epoch, a_km, e, i_deg and raan_deg"


def split_records(text: str) -> list[Record]:
    if text.lstrip().startswith("<"):
        return xml_records(text.lstrip())
    if KVN_SIGN.search(text):
        return kvn_records(text)
    if (records := flat_records(text, orbit_headings)) is not None:
        return records
    lines = text.split("\n")
    if any(_TLE_LINE.match(_tle_text(line)) for line in lines):
        return list(_tle(lines))
    raise InputError(f"is not TLE, OMM, OPM, OEM or a table of orbits; {TABLE_NEEDS}")


def orbit_headings(cells: list[str]) -> int:
    known = {
        column.key for cell in cells[:MOST_COLUMNS] if cell[:1] not in "-0123456789" and (column := column_named(cell))
    }
    return len(known) + 2 * any(field_key(cell) in ("tle_line2", "tca") for cell in cells)


def _tle_text(line: str) -> str:
    return line.replace("\u00a0", " ").strip()


def _tle(lines: list[str]) -> Iterator[Record]:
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

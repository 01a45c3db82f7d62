"""The syntax of orbit files. Each format is recognised by its content and cut into records."""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from disposal.files.orbit_messages import KVN_SIGN, kvn_records, xml_records
from disposal.files.records import Record, record_of
from disposal.orbits.columns import column_named, field_key, is_unit
from disposal.runtime.errors import InputError

_TLE_LINE = re.compile(r"([12]) [ 0-9A-Z]{4}\d[A-Z ].{20}")
_HEADER_SEARCH_LINES = 50
_MOST_COLUMNS = 1000
_JSON = re.compile(r"\s*(\[\s*[{\]]|\{)")
TABLE_NEEDS = "a table needs a header with epoch, a_km, e, i_deg and raan_deg"
Score = Callable[[list[str]], int]
"""How many of a row's cells are headings that a reader knows."""


def split_records(text: str) -> list[Record]:
    if text.lstrip().startswith("<"):
        return xml_records(text.lstrip())
    if KVN_SIGN.search(text):
        return kvn_records(text)
    if (records := flat_records(text, _orbit_headings)) is not None:
        return records
    lines = text.split("\n")
    if any(_TLE_LINE.match(_tle_text(line)) for line in lines):
        return list(_tle(lines))
    raise InputError(f"is not TLE, OMM, OPM, OEM or a table of orbits; {TABLE_NEEDS}")


def _orbit_headings(cells: list[str]) -> int:
    known = {
        column.key for cell in cells[:_MOST_COLUMNS] if cell[:1] not in "-0123456789" and (column := column_named(cell))
    }
    return len(known) + 2 * any(field_key(cell) in ("tle_line2", "tca") for cell in cells)


def flat_records(text: str, score: Score) -> list[Record] | None:
    """The objects of JSON or the rows of a table; None if the text is neither."""
    if _JSON.match(text):
        return list(_json(text))
    lines = text.split("\n")
    splits = [(number, mark) for number in range(min(len(lines), _HEADER_SEARCH_LINES)) for mark in ",;\t|"]
    best = _best_header([_loose_cells(lines[number], mark) for number, mark in splits], score)
    return None if best is None else list(_table(_csv_rows(lines, *splits[best])))


def sheet_records(rows: list[list[str]]) -> list[Record] | None:
    best = _best_header(rows[:_HEADER_SEARCH_LINES], _orbit_headings)
    if best is None:
        return None
    return list(_table((f"row {number}", cells) for number, cells in islice(enumerate(rows, 1), best, None)))


def _loose_cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


def _best_header(rows: list[list[str]], score: Score) -> int | None:
    """A title may have a heading's word or two in it, so the row with the most is taken."""
    scores = [score(cells) if len(cells) > 1 else 0 for cells in rows]
    return scores.index(max(scores)) if max(scores, default=0) >= 2 else None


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


def _csv_rows(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    reader = csv.reader(
        (line + "\n" for line in lines[first:]), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        for cells in reader:
            yield f"line {first + reader.line_num}", cells
    except csv.Error as error:
        raise InputError(f"line {first + reader.line_num}: the quotes do not pair up ({error})") from None


def _with_unit(heading: str, unit: str) -> str:
    is_said = field_key(heading).endswith(f"_{field_key(unit)}")
    return f"{heading} [{unit}]" if heading and unit and not is_said else heading


def _table(numbered: Iterable[tuple[str, list[str]]]) -> Iterator[Record]:
    rows = ((where, cells) for where, cells in numbered if any(map(str.strip, cells)))
    where, header = next(rows)
    headings, width = tuple(cell.strip() for cell in header), len(header)
    if width > _MOST_COLUMNS:
        raise InputError(f"{where}: has {width:,} columns, and the limit is {_MOST_COLUMNS:,}")
    if twice := next((name for name in headings if name and headings.count(name) > 1), None):
        raise InputError(f"{where}: the column {twice} appears twice")
    keys, first_heading = [field_key(cell) for cell in header], header[0].strip().lower()
    for count, (where, cells) in enumerate(rows):
        if len(cells) == 1 and cells[0].startswith("#"):
            continue
        if cells[0].strip().lower() == first_heading and [field_key(cell) for cell in cells] == keys:
            continue  # the header again, where two files were joined
        if count == 0 and sum(map(is_unit, cells)) >= 2 and not any(re.match(r"[-+]?[.,]?\d", c) for c in cells):
            units = [cell.strip("[]() -") for cell in cells] + [""] * width
            headings = tuple(map(_with_unit, headings, units))
        elif len(cells) > width and any(map(str.strip, cells[width:])):
            yield Record(where, fault=f"has {len(cells)} cells, but the header has {width}")
        else:
            yield Record(where, headings, tuple(cells if len(cells) == width else (cells + [""] * width)[:width]))


def _json(text: str) -> Iterator[Record]:
    try:
        content: Any = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("is nested too deeply") from None
    for number, item in enumerate(content if isinstance(content, list) else [content], 1):
        if isinstance(item, dict):
            fields = {key: "" if value is None else str(value) for key, value in item.items()}
            yield record_of(f"record {number}", fields)
        else:
            yield Record(f"record {number}", fault="is not a JSON object")

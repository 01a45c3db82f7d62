"""The syntax of orbit files. Each format is recognised by its content and cut into records."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from disposal.runtime.errors import InputError

_TLE_LINE = re.compile(r"([12]) [ 0-9A-Z]{4}\d[A-Z ].{20}")
_SIGNS_OF_A_HEADER = {"epoch", "a_km", "i_deg", "raan_deg", "x_km", "mean_motion", "inclination"}
_HEADER_SEARCH_LINES = 50


@dataclass(frozen=True)
class Record:
    """One object's fields as text, or the `fault` that kept them from being read."""

    where: str
    fields: dict[str, str]
    fault: str | None = None


def field_key(name: str) -> str:
    """A column's name, whatever its case, spaces and brackets."""
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def split_records(text: str) -> list[Record]:
    start = text.lstrip()
    if start.startswith("<"):
        return list(_xml(start))
    if re.match(r"\[\s*[{\]]|\{", start):
        return list(_json(text))
    if re.search(r"^\s*MEAN_MOTION\s*=", text, re.M | re.I):
        return list(_kvn(text))
    lines = text.split("\n")
    if header := _find_header(lines):
        return list(_table(lines, *header))
    if any(_TLE_LINE.match(_tle_text(line)) for line in lines):
        return list(_tle(lines))
    raise InputError(
        "is not TLE, OMM or a table of orbits; a table needs a header with epoch, a_km, e, i_deg and raan_deg"
    )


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
                yield Record(where.replace("title", "line 1"), held, "the element set is not complete")
            held = {}
        if not held or part == "tle_line1":
            where = "title" if not where and not match else f"line {number}"
        held[part] = line if match else line.removeprefix("0 ")
        if part == "tle_line2":
            yield Record(where, held, None if "tle_line1" in held else "line 2 comes without its line 1")
            held = {}
    if held:
        yield Record(where, held, "the element set is not complete")


def _find_header(lines: list[str]) -> tuple[int, str] | None:
    for number, line in enumerate(lines[:_HEADER_SEARCH_LINES]):
        for delimiter in ",;\t|":
            if len(_SIGNS_OF_A_HEADER & {field_key(cell) for cell in line.split(delimiter)}) >= 2:
                return number, delimiter
    return None


def _table(lines: list[str], header_line: int, delimiter: str) -> Iterator[Record]:
    reader = csv.reader(
        io.StringIO("\n".join(lines[header_line:])), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        header = [field_key(cell) for cell in next(reader)]
        if twice := next((key for key in header if key and header.count(key) > 1), None):
            raise InputError(f"line {header_line + 1}: the column {twice} appears twice")
        for cells in reader:
            where = f"line {header_line + reader.line_num}"
            if not any(cell.strip() for cell in cells) or (len(cells) == 1 and cells[0].startswith("#")):
                continue
            if field_key(cells[0]) == header[0] and [field_key(cell) for cell in cells] == header:
                continue  # the header again, where two files were joined
            if any(cell.strip() for cell in cells[len(header) :]):
                yield Record(where, {}, f"has {len(cells)} cells, but the header has {len(header)}")
            else:
                yield Record(where, dict(zip(header, cells + [""] * len(header))))
    except csv.Error as error:
        raise InputError(f"line {header_line + reader.line_num}: the quotes do not pair up ({error})") from None


def _kvn(text: str) -> Iterator[Record]:
    fields: dict[str, str] = {}
    first, fault = 0, None
    for number, line in enumerate(text.split("\n"), 1):
        name, equals, value = line.partition("=")
        key = field_key(name)
        if not key or key.startswith("comment") or line.lstrip().startswith("#") or not (equals or fields):
            continue
        if key in fields:
            yield Record(f"line {first}", fields, fault)
            fields, fault = {}, None
        if not equals:
            fault = f"line {number} is not KEY = VALUE"
        first = first if fields else number
        fields[key] = value.strip() if key == "object_name" else re.sub(r"\[.*\]\s*$", "", value).strip()
    yield Record(f"line {first}", fields, fault)


def _json(text: str) -> Iterator[Record]:
    try:
        content: Any = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("is nested too deeply to be OMM") from None
    for number, item in enumerate(content if isinstance(content, list) else [content], 1):
        if isinstance(item, dict):
            fields = {field_key(key): "" if value is None else str(value) for key, value in item.items()}
            yield Record(f"record {number}", fields)
        else:
            yield Record(f"record {number}", {}, "is not a JSON object")


def parse_xml(text: str) -> Any:
    """The root element, with bare lower-case tags. Entities are refused, never expanded."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except DefusedXmlException:
        raise InputError("declares XML entities, which are not expanded") from None
    except ParseError as error:
        raise InputError(f"is not valid XML ({error})") from None
    for element in root.iter():
        element.tag = field_key(element.tag.rpartition("}")[2])
    return root


def _xml(text: str) -> Iterator[Record]:
    for number, segment in enumerate(parse_xml(text).iter("segment"), 1):
        yield Record(f"segment {number}", {leaf.tag: (leaf.text or "").strip() for leaf in segment.iter()})

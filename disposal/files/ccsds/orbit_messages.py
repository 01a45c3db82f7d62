"""CCSDS orbit data messages (502.0-B-3): OMM, OPM and OEM, as KVN or XML."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from disposal.orbits.reading.cells import parse_epoch
from disposal.orbits.reading.columns import field_key
from disposal.orbits.reading.rows import Record, record_of
from disposal.runtime.errors import InputError

KVN_SIGN = re.compile(r"^[ \t]*(CCSDS_\w+_VERS|MEAN_MOTION|X_DOT|CENTER_NAME)[ \t]*=", re.M | re.I)
_STATE = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_WITH_UNIT = re.compile(r"(.*?)(\[[^\[\]]*\])")
_OTHERS = {"CDM": "a conjunction message; give it to disposal conjunction"}
_keyword = lru_cache(1024)(lambda name: field_key(name).upper())


@dataclass
class _Segment:
    where: str
    fields: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    states: list[tuple[str, list[str]]] = field(default_factory=list)
    """An OEM's, each with its place in the file."""
    manoeuvres: int = 0
    fault: str | None = None

    def add(self, key: str, value: str, unit: str | None) -> None:
        if key.startswith("MAN_"):
            self.manoeuvres += key == "MAN_EPOCH_IGNITION"
            return
        self.fields[key] = value
        if unit:
            self.units[key] = f" [{unit.strip('[]')}]"

    def record(self, message: str, note: str | None = None) -> Record:
        fields = {key + self.units.get(key, ""): value for key, value in self.fields.items()}
        return record_of(self.where, fields, self.fault)._replace(message=message, note=note)


def _require_orbits(kind: str) -> None:
    if kind not in ("OMM", "OPM", "OEM"):
        raise InputError(f"is {_OTHERS.get(kind, f'a CCSDS {kind}; of those messages, OMM, OPM and OEM are read')}")


def kvn_records(text: str) -> list[Record]:
    segments, in_covariance = [_Segment("")], False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        name, equals, value = line.partition("=")
        is_state = not equals and line[:4].isdigit()
        key, last = "" if is_state else _keyword(name), segments[-1]
        if key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = key == "COVARIANCE_START"
        elif in_covariance or line.startswith("#") or key.startswith(("COMMENT", "META_ST")) or not (key or is_state):
            continue
        elif is_state and "START_TIME" in last.fields:
            last.states.append((f"line {number}", line.split()))
        elif equals:
            if version := re.fullmatch(r"CCSDS_(\w+)_VERS", key):
                _require_orbits(version[1])
            if key in last.fields or last.states or (version and last.fields):
                segments.append(last := _Segment(""))
            last.where = last.where or f"line {number}"
            match = None if key == "OBJECT_NAME" else _WITH_UNIT.fullmatch(value)
            last.add(key, (match[1] if match else value).strip(), match[2] if match else None)
        elif last.fields:
            last.fault = f"line {number} is not KEY = VALUE"
    if in_covariance:
        raise InputError("COVARIANCE_START has no COVARIANCE_STOP, so the file is cut short")
    return _records(segments)


def parse_xml(text: str) -> Any:
    """The root element, with bare lower-case tags. Entities are refused, never expanded."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except DefusedXmlException:
        raise InputError("declares XML entities, which are not expanded") from None
    except ParseError as error:
        raise InputError(f"is not valid XML ({error})") from None
    for element in root.iter():
        element.tag = _keyword(element.tag.rpartition("}")[2]).lower()
    return root


def xml_records(text: str) -> list[Record]:
    root, segments = parse_xml(text), []
    for element in (root, *root):
        if re.fullmatch("[a-z]{2}m", element.tag) and element.tag != "ndm":
            _require_orbits(element.tag.upper())
    for number, element in enumerate(root.iter("segment"), 1):
        segments.append(segment := _Segment(f"segment {number}"))
        is_ephemeris = element.find(".//start_time") is not None
        for count, state in enumerate(element.iter("statevector") if is_ephemeris else (), 1):
            leaves = {leaf.tag.upper(): leaf for leaf in state}
            segment.units |= {key: f" [{leaf.get('units')}]" for key, leaf in leaves.items() if leaf.get("units")}
            cells = [(leaves[key].text or "").strip() for key in _STATE if key in leaves]
            segment.states.append((f"segment {number}, state {count}", cells))
        for part in element.iter("metadata") if is_ephemeris else [element]:
            for leaf in part.iter():
                if not len(leaf) and leaf.tag != "comment":
                    key = "_".join(filter(None, [leaf.tag.upper(), leaf.get("parameter")]))
                    segment.add(key, (leaf.text or "").strip(), leaf.get("units"))
    return _records(segments)


def _records(segments: list[_Segment]) -> list[Record]:
    records: list[Record] = []
    ephemerides: dict[tuple[str, ...], list[_Segment]] = {}
    for segment in segments:
        if "START_TIME" in segment.fields:
            identity = tuple(segment.fields.get(key, "") for key in ("OBJECT_NAME", "OBJECT_ID"))
            ephemerides.setdefault(identity, []).append(segment)
        elif segment.fields.keys() & {"CCSDS_OPM_VERS", *_STATE[1:]}:
            burns = f"its {segment.manoeuvres} manoeuvres are" if segment.manoeuvres > 1 else "its manoeuvre is"
            note = f"{burns} not flown; the orbit is that of the state at EPOCH"
            records.append(segment.record("OPM", note if segment.manoeuvres else None))
        else:
            records.append(segment.record("OMM"))
    return records + [_last_state(parts) for parts in ephemerides.values()]


def _is_later(text: str, epoch: datetime) -> bool:
    try:
        return (parse_epoch(text) - epoch).total_seconds() > 1
    except ValueError as error:
        raise InputError(f"STOP_TIME: {error}") from None


def _last_state(segments: list[_Segment]) -> Record:
    """An ephemeris ends in the orbit in which its satellite is left, after any manoeuvres."""
    usable: list[tuple[datetime, str, list[str], _Segment]] = []
    for segment in segments:
        where = segment.where
        try:
            if segment.fault or not segment.states:
                raise ValueError(segment.fault or "the ephemeris has no states")
            end = parse_epoch(segment.fields.get("USEABLE_STOP_TIME") or "2500-12-31")
            for where, cells in segment.states:
                if len(cells) not in (7, 10):
                    raise ValueError("a state needs its epoch and 6 numbers, or 9 with the acceleration")
                if (epoch := parse_epoch(cells[0])) <= end:
                    usable.append((epoch, where, cells, segment))
        except ValueError as error:
            return Record(where, fault=str(error))
    if not usable:
        return Record(segments[0].where, fault="no state comes before USEABLE_STOP_TIME")
    # Of two states at one instant, the later in the file is the one after the burn.
    epoch, where, cells, segment = max(reversed(usable), key=lambda state: state[0])
    count = sum(len(part.states) for part in segments)
    notes = [f"of its {count:,} states the last usable one, at {cells[0]}, is taken as the orbit"] * (count > 1)
    stop = segment.fields.get("STOP_TIME")
    if stop and "USEABLE_STOP_TIME" not in segment.fields and _is_later(stop, epoch):
        notes.append(f"the states end before its STOP_TIME, {stop}, so the file may be cut short")
    last = _Segment(where, segment.fields | dict(zip(_STATE, cells)), segment.units)
    return last.record("OEM", "; ".join(notes) or None)

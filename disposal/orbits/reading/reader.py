"""Records from any source, read into one table of satellites.

A file, a table in memory and a problem's [orbit] are each cut into `Record`s, and `read_records` alone gives those
their meaning. So all of them have the same names, units, checks and warnings.
"""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from disposal.orbits.element_sets import mean_from_revolutions
from disposal.orbits.orbit import ELEMENT_COLUMNS, Orbit, as_table, element_columns
from disposal.orbits.planning import drawn_nodes
from disposal.orbits.poliastro import is_poliastro
from disposal.orbits.ratios import with_ratios
from disposal.orbits.reading import das
from disposal.orbits.reading.cells import cell_text, day_comes_first, decimal_mark
from disposal.orbits.reading.columns import ANOMALIES, field_key
from disposal.orbits.reading.forms import Notes, read_row
from disposal.orbits.reading.layouts import EPOCHS, KEPT_COLUMNS, Layout, layout_of
from disposal.orbits.reading.rows import Record, Row
from disposal.runtime.checked import plain
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import AssumptionWarning, InputError, InputWarning

OPTIONAL_ANGLES = ("argp_deg", "mean_anomaly_deg")
_VOTING_ROWS = 1000
_NOT_NUMBERS = {
    "name",
    "epoch",
    "date",
    "time",
    "decay_date",
    "mission_end",
    "frame",
    "frame_epoch",
    "tle_line1",
    "tle_line2",
}
_UNDER_A_THOUSAND = {*ELEMENT_COLUMNS[1:], *ANOMALIES, "drag_coefficient", "reflectivity"}
_PLAIN_NUMBERS = {*ELEMENT_COLUMNS, *KEPT_COLUMNS, "osculating"}


@dataclass
class Reading:
    """A table of satellites under our names, and what the user must yet hear of its source.

    The elements are in GCRS. They are osculating in the rows that the column `osculating` marks, and mean in the rest.
    """

    table: pd.DataFrame
    absent: dict[str, Array]
    """For each of the `OPTIONAL_ANGLES`, the rows that left it out."""
    unused: list[str] = field(default_factory=list)
    """The headings that were not read."""
    notes: Notes = field(default_factory=dict)
    unsure: Array | None = None
    """The rows that do not say whether they are mean or osculating, and look osculating."""
    records: list[Record] = field(default_factory=list)
    """Each row's source."""
    unused_kind: type[Warning] = InputWarning
    """A file's other columns are lost. Those of a table in memory are kept, and only assumed to change nothing."""


def read_records(
    records: list[Record], *, osculating: bool = False, skipping: str | None = None, before_disposal: bool = False
) -> Reading:
    """Give the records their meaning.

    Args:
        records: The cells of each satellite.
        osculating: Whether elements are osculating where their row does not say.
        skipping: The name of the source, if its bad rows are to be warned of and left out. Otherwise one is an error.
        before_disposal: Whether to take the mission's orbit, of a source that also gives the one after the disposal.
    """
    notes: Notes = {}
    rows: list[Row] = []
    satellites: list[dict[str, Any]] = []
    unsure: list[bool] = []
    for row in _rows(das.translated(records, before_disposal), skipping):
        try:
            found = read_row(row, notes)
        except InputError as error:
            _reject(row.record, error, skipping)
            continue
        found["name"] = found["name"] or str(f"orbit {len(rows) + 1}" if found["norad"] is None else found["norad"])
        is_unsaid = row.layout.form == "elements" and "osculating" not in found
        unsure.append(is_unsaid and not osculating and _looks_osculating(row.layout))
        if is_unsaid:
            found["osculating"] = osculating or (unsure[-1] and _is_from_stk(row.layout))
        if row.record.note:
            notes[f"{found['name']}: {row.record.note}"] = InputWarning
        if row.record.assumption:
            notes[f"{found['name']}: {row.record.assumption}"] = AssumptionWarning
        rows.append(row)
        satellites.append(found)
    if not rows:
        raise InputError("holds no orbits")
    _note_what_is_unlabelled([row for row in rows if row.layout.form in ("elements", "state")], notes)
    layouts = {id(row.layout): row.layout for row in rows}.values()
    unused = list(dict.fromkeys(heading for layout in layouts for heading in layout.unused))
    absent = {key: np.array([found.pop(f"no {key}", False) for found in satellites]) for key in OPTIONAL_ANGLES}
    return Reading(_table_of(satellites), absent, unused, notes, np.array(unsure), [row.record for row in rows])


def _reject(record: Record, error: InputError, skipping: str | None) -> None:
    """Refuse a bad record or, if bad rows of the source are being skipped, warn of it."""
    if skipping is None:
        raise InputError(f"{record.where}: {error}" if record.where else str(error)) from None
    warnings.warn(f"{skipping}: {record.where}: skipped: {error}", InputWarning, stacklevel=6)


def _rows(records: list[Record], skipping: str | None) -> list[Row]:
    """The records with their layouts, and with the decimal mark and the order of dates that they prove together."""
    layout_for = cache(layout_of)
    laid_out: list[tuple[Record, Layout]] = []
    for record in records:
        try:
            if record.fault:
                raise InputError(record.fault)
            laid_out.append((record, layout_for(record.headings, record.message)))
        except InputError as error:
            _reject(record, error, skipping)
    # The numbers of a workbook or a table in memory prove nothing about those that were typed into it as text.
    voters = [(record, layout) for record, layout in laid_out[:_VOTING_ROWS] if record.votes]
    cells = [(key, record.cells[place]) for record, layout in voters for key, place in layout.places.items()]
    numbers = [cell for key, cell in cells if key not in _NOT_NUMBERS]
    mark = decimal_mark(numbers, small=[cell for key, cell in cells if key in _UNDER_A_THOUSAND])
    dates = (record.cells[layout.places[key]] for record, layout in laid_out if (key := layout.first(EPOCHS)))
    day_first = day_comes_first(dates)
    return [Row(layout, record, mark, day_first) for record, layout in laid_out]


def _is_from_stk(layout: Layout) -> bool:
    """UTCG is STK's name for its dates. Its reports give osculating elements unless their headings say otherwise."""
    return any(column.unit == "utcg" for column in layout.columns.values())


def _looks_osculating(layout: Layout) -> bool:
    """Whether the headings are those of an instant's elements. Mean ones come with the mean anomaly, or say so."""
    if any("mean" in field_key(layout.headings[layout.places[key]]) for key in ("a_km", "e") if key in layout.places):
        return False
    return _is_from_stk(layout) or layout.first(ANOMALIES) in ANOMALIES[1:]


def _note_what_is_unlabelled(rows: list[Row], notes: Notes) -> None:
    """Angles with no unit that could be radians, and cells with no heading."""
    angles: dict[str, float] = {}
    for row in rows:
        for key, column in row.layout.columns.items() if row.layout.form == "elements" else ():
            if key.endswith("_deg") and not column.unit:
                angles[row.label(key)] = max(angles.get(row.label(key), 0.0), abs(row.number(key, 0.0)))
        for place, heading in enumerate(row.layout.headings):
            # The first is where pandas and R put their row numbers.
            if place and not heading and row.cells[place].strip():
                notes[f"column {place + 1} has no heading, and was not used"] = InputWarning
    if 0 < max(angles.values(), default=0) <= math.tau:
        unsure = f"{', '.join(angles)}: no unit is given, so these small angles were read as degrees"
        notes[f"{unsure}; add [rad] or [deg] to the headings"] = AssumptionWarning


def _table_of(satellites: list[dict[str, Any]]) -> pd.DataFrame:
    """The rows as a checked table, with element sets averaged and missing nodes drawn."""
    revolutions = [found.pop("revolution", None) for found in satellites]
    for found, node in zip(satellites, drawn_nodes(len(satellites))):
        if found.pop("no raan_deg", False):
            found |= {"raan_deg": node, "random_node": 1.0}
    table = pd.DataFrame(satellites).astype({"norad": "Int64"})
    if sets := [place for place, revolution in enumerate(revolutions) if revolution is not None]:
        elements = mean_from_revolutions(table.epoch.to_numpy()[sets], [revolutions[place] for place in sets])
        table.loc[sets, ELEMENT_COLUMNS] = np.column_stack(list(element_columns(elements).values()))
    return with_ratios(as_table(table.drop(columns="norad") if table.norad.isna().all() else table))


def record_of_values(where: str, values: Iterable[tuple[Any, Any]]) -> Record:
    """A record of values in memory, by their names."""
    named = [(str(name), value) for name, value in values]
    try:
        cells = tuple(cell_text(plain(name, value)) for name, value in named)
    except ValueError as error:
        return Record(where, fault=str(error))
    # pandas names a column that has no heading.
    headings = tuple("" if name.startswith("Unnamed: ") else name.strip() for name, _ in named)
    return Record(where, headings, cells, point_may_group=True, votes=False)


def read_objects(orbits: Any, *, osculating: bool = False) -> Reading:
    """Read a pandas table or one of its rows, `Orbit`s, orbits of poliastro's family, or dictionaries."""
    if isinstance(orbits, pd.DataFrame):
        return replace(_read_frame(orbits, osculating), unused_kind=AssumptionWarning)
    is_one = isinstance(orbits, Orbit | Mapping | pd.Series | str) or not isinstance(orbits, Iterable)
    items = [orbits] if is_one else list(orbits)
    if items and all(isinstance(item, Mapping | pd.Series) for item in items):
        records = [record_of_values(f"orbit {number}", item.items()) for number, item in enumerate(items, 1)]
        return read_records(records, osculating=osculating)
    table = as_table(orbits if is_one else items)
    given = [OPTIONAL_ANGLES if is_poliastro(item) else item.model_fields_set for item in items]
    absent = {key: np.array([key not in own for own in given], bool) for key in OPTIONAL_ANGLES}
    return Reading(table.assign(osculating=True) if osculating else table, absent)


def _read_frame(frame: pd.DataFrame, osculating: bool) -> Reading:
    """Read a table in memory. The columns that are not read stay beside those that are."""
    frame = frame.reset_index(drop=frame.index.name is None or frame.index.name in frame)
    layout = layout_of(tuple(map(str, frame.columns)))
    if frame.empty:
        frame = frame.reindex(columns=frame.columns.union(["epoch", *ELEMENT_COLUMNS], sort=False))
    if frame.empty or _is_read_already(frame, layout):
        table = with_ratios(as_table(frame))
        absent = {key: np.full(len(table), key not in frame) for key in OPTIONAL_ANGLES}
        return Reading(table.assign(osculating=True) if osculating else table, absent, list(layout.unused))
    rows = enumerate(frame.itertuples(index=False, name=None), 1)
    records = [record_of_values(f"orbit {number}", zip(frame.columns, row)) for number, row in rows]
    reading = read_records(records, osculating=osculating)
    others = [name for name in frame if name not in reading.table and (layout.is_ours or name in reading.unused)]
    reading.table = pd.concat([reading.table, frame[others]], axis="columns")
    return reading


def _is_read_already(frame: pd.DataFrame, layout: Layout) -> bool:
    """Whether a table has our names and types throughout, as one that was read has, so that only checks are left."""
    keys = layout.places.keys()
    if layout.form != "elements" or not {"epoch", *ELEMENT_COLUMNS[:4]} <= keys or not frame.columns.is_unique:
        return False
    if any(frame.columns[place] != key for key, place in layout.places.items()):
        return False
    numbers = keys - {"name", "epoch", "norad", "decay_date"}
    is_typed = frame["epoch"].dtype.kind == "M" and all(frame[key].dtype.kind in "fiub" for key in numbers)
    return numbers <= _PLAIN_NUMBERS and is_typed and bool(frame["raan_deg"].notna().all())

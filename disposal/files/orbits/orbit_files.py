"""The one reader of orbits: TLE, CCSDS messages, and tables of elements or states."""

import gc
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from disposal.dynamics.assumptions import OPTIONAL_ANGLES, Need, require_no_hidden_ratios, settle_angles
from disposal.dynamics.conversions import mean_table
from disposal.files.orbits.formats import TABLE_NEEDS, orbit_headings, split_records
from disposal.files.tables import sheet_records
from disposal.files.text import ZIP_MARK, read_bytes, text_of
from disposal.files.workbooks import read_sheets
from disposal.orbits.element_sets import mean_from_revolutions
from disposal.orbits.orbit import ELEMENT_COLUMNS, MAX_CR_AREA_MASS, ORBIT_COLUMNS, as_table, element_columns
from disposal.orbits.ratios import CD_AREA_MASS, CR_AREA_MASS, RATIOS, filled, stated, with_ratios
from disposal.orbits.reading.cells import day_comes_first, decimal_mark
from disposal.orbits.reading.forms import Notes, read_row
from disposal.orbits.reading.layouts import EPOCHS, KEPT_COLUMNS, Layout, layout_of
from disposal.orbits.reading.rows import Record, Row
from disposal.runtime.errors import AssumptionWarning, InputError, InputWarning, require_range
from disposal.runtime.quantities import accepts_quantities

_VOTING_ROWS = 1000
_MOST_NOTES = 10
_NOT_NUMBERS = {"name", "epoch", "date", "time", "decay_date", "frame", "frame_epoch", "tle_line1", "tle_line2"}
_RANGES = dict.fromkeys(RATIOS, (0.0, MAX_CR_AREA_MASS)) | {"mass_kg": (1e-9, 1e8), "area_m2": (1e-9, 1e8)}


@accepts_quantities
def read_orbits(
    path: str | PathLike[str],
    *,
    osculating: bool = False,
    cr_area_mass_m2_kg: float | None = None,
    cd_area_mass_m2_kg: float | None = None,
    mass_kg: float | None = None,
    area_m2: float | None = None,
    skip_bad_rows: bool = False,
) -> pd.DataFrame:
    """Read every orbit of a file: TLEs, an OMM, OPM or OEM, or a table of elements or states as CSV or .xlsx.

    There is a warning of any column that was not used, and of anything that was assumed.

    Args:
        path: The file, which may be gzipped.
        osculating: Whether a table's elements are osculating and not mean. Other formats speak for themselves.
        cr_area_mass_m2_kg, cd_area_mass_m2_kg: Cr·A/m and Cd·A/m for the orbits that have none.
        mass_kg, area_m2: The mass and the mean cross-section for the orbits that have none.
        skip_bad_rows: Whether a row of orbits that cannot be read gets a warning, in place of an error.

    Returns:
        A row for each orbit, with the fields of an `Orbit` as mean elements in GCRS, and what the file says of the
        satellite.
    """
    given = {CR_AREA_MASS: cr_area_mass_m2_kg, CD_AREA_MASS: cd_area_mass_m2_kg, "mass_kg": mass_kg, "area_m2": area_m2}
    return read_orbits_for("evolution", path, skip_bad_rows, osculating, given)


def read_orbits_for(
    need: Need,
    path: str | PathLike[str],
    skip_bad_rows: bool,
    osculating: bool = False,
    given: Mapping[str, float | None] | None = None,
    ratios_needed: bool = True,
) -> pd.DataFrame:
    """`read_orbits`, which minds only the defaults that bear on the job's `need`. A problem has its own ratios."""
    path, notes = Path(path), Notes()
    options = {key: value for key, value in (given or {}).items() if value is not None}
    for key, value in options.items():
        require_range(key, value, *_RANGES[key])
    content = read_bytes(path)
    text = None if content.startswith(ZIP_MARK) else text_of(content, path)
    try:
        with _collector_paused():
            records = _workbook_records(content, notes) if text is None else split_records(text)
            rows, layouts = _read_rows(records, text is None, osculating, path if skip_bad_rows else None, notes)
        unused = list(dict.fromkeys(heading for layout in layouts for heading in layout.unused))
        table = _with_options(_table_of(rows), options, notes)
        absent = {key: np.array([row.get(f"no {key}", False) for row in rows]) for key in OPTIONAL_ANGLES}
        if ratios_needed and need != "shape":
            require_no_hidden_ratios(table, unused)
        # Osculating elements swing along the orbit, so their mean depends on the place.
        settle_angles(table, absent, unused, "place" if osculating else need)
        table = mean_table(table, need="shape")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if unused:
        notes = {f"these columns were not used: {', '.join(map(repr, unused))}": InputWarning, **notes}
    for note, kind in list(notes.items())[:_MOST_NOTES]:
        warnings.warn(f"{path}: {note}", kind, stacklevel=4)
    if len(notes) > _MOST_NOTES:
        warnings.warn(f"{path}: and {len(notes) - _MOST_NOTES:,} more such warnings", InputWarning, stacklevel=4)
    extras = [column for column in ("norad", *KEPT_COLUMNS[1:], "decay_date") if column in table]
    return table[ORBIT_COLUMNS + extras]


def _workbook_records(content: bytes, notes: Notes) -> list[Record]:
    sheets = read_sheets(content)
    found = {title: sheet_records(rows, orbit_headings) for title, rows in sheets.items()}
    tables = {title: records for title, records in found.items() if records is not None}
    if not tables:
        raise InputError(f"no sheet holds orbits; {TABLE_NEEDS}")
    # A cover sheet may have a heading's word or two on it.
    title = max(tables, key=lambda title: any(len(record.headings) >= 5 for record in tables[title][:1]))
    if others := [repr(other) for other in sheets if other != title]:
        notes[f"only the sheet {title!r} was read, and not {', '.join(others)}"] = InputWarning
    return tables[title]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows make no cycles, and looking for some among a catalogue's takes a tenth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_rows(
    records: list[Record], is_workbook: bool, osculating: bool, skipping: Path | None, notes: Notes
) -> tuple[list[dict[str, Any]], list[Layout]]:
    """The rows that can be read, and the layouts among them. With `skipping`, bad rows of that file are warned of."""
    layout_for = cache(layout_of)
    laid_out: list[tuple[Record, Layout]] = []

    def reject(record: Record, error: InputError) -> None:
        if skipping is None:
            raise InputError(f"{record.where}: {error}") from None
        warnings.warn(f"{skipping}: {record.where}: skipped: {error}", InputWarning, stacklevel=6)

    for record in records:
        try:
            if record.fault:
                raise InputError(record.fault)
            laid_out.append((record, layout_for(record.headings, record.message)))
        except InputError as error:
            reject(record, error)
    voters = laid_out[:_VOTING_ROWS]
    numbers = (r.cells[at] for r, layout in voters for key, at in layout.places.items() if key not in _NOT_NUMBERS)
    # A workbook's own numbers prove nothing about those that were typed into it as text.
    mark = None if is_workbook else decimal_mark(numbers)
    day_first = day_comes_first(r.cells[layout.places[key]] for r, layout in laid_out if (key := layout.first(EPOCHS)))

    rows: list[dict[str, Any]] = []
    read: list[Row] = []
    for record, layout in laid_out:
        try:
            found = read_row(row := Row(layout, record.cells, mark, day_first), osculating, notes)
        except InputError as error:
            reject(record, error)
            continue
        found["name"] = found["name"] or str(f"orbit {len(rows) + 1}" if found["norad"] is None else found["norad"])
        rows.append(found)
        read.append(row)
        if record.note:
            notes[f"{found['name']}: {record.note}"] = InputWarning
    if not rows:
        raise InputError("holds no orbits")
    _note_what_is_unlabelled([row for row in read if row.layout.form in ("elements", "state")], notes)
    return rows, list({id(layout): layout for _, layout in laid_out}.values())


def _note_what_is_unlabelled(rows: list[Row], notes: Notes) -> None:
    """Angles with no unit that could be radians, and cells with no heading."""
    angles: dict[str, float] = {}
    for row in rows:
        for key, column in row.layout.columns.items() if row.layout.form == "elements" else ():
            if key.endswith("_deg") and not column.unit:
                angles[row.label(key)] = max(angles.get(row.label(key), 0.0), abs(row.number(key)))
        for place, heading in enumerate(row.layout.headings):
            # The first is where pandas and R put their row numbers.
            if place and not heading and row.cells[place].strip():
                notes[f"column {place + 1} has no heading, and was not used"] = InputWarning
    if 0 < max(angles.values(), default=0) <= math.tau:
        unsure = f"{', '.join(angles)}: no unit is given, so these small angles were read as degrees"
        notes[f"{unsure}; add [rad] or [deg] to the headings"] = AssumptionWarning


def _table_of(rows: list[dict[str, Any]]) -> pd.DataFrame:
    revolutions = [row.pop("revolution", None) for row in rows]
    table = pd.DataFrame(rows).astype({"norad": "Int64"})
    if sets := [place for place, revolution in enumerate(revolutions) if revolution is not None]:
        elements = mean_from_revolutions(table.epoch.to_numpy()[sets], [revolutions[place] for place in sets])
        table.loc[sets, ELEMENT_COLUMNS] = np.column_stack(list(element_columns(elements).values()))
    return with_ratios(as_table(table.drop(columns="norad") if table.norad.isna().all() else table))


def _with_options(table: pd.DataFrame, options: dict[str, float], notes: Notes) -> pd.DataFrame:
    """The options serve where the file is silent; a ratio comes before a mass and an area."""
    for key, value in options.items():
        if not np.isnan(own := stated(table, key)).any() and not np.allclose(own, value, rtol=1e-3, atol=0):
            notes[f"the {key} of {value:g} was not used, since the file gives every orbit its own"] = InputWarning
        table = filled(table, key, value)
    return with_ratios(table)

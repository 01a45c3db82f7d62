"""The one reader of orbits: TLE, OMM, element tables and state vectors."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from disposal.dynamics.conversions import mean_table
from disposal.files.cells import day_comes_first, decimal_mark, parse_epoch, parse_number
from disposal.files.element_sets import from_omm, from_tle
from disposal.files.formats import Record, split_records
from disposal.files.tables import unguard
from disposal.files.text import read_text
from disposal.orbits.element_sets import epoch_of, fly_revolution, mean_from_revolutions
from disposal.orbits.elements import elements_from_state, shape_from_state
from disposal.orbits.orbit import ELEMENT_COLUMNS, ORBIT_COLUMNS, Orbit, as_table, element_columns
from disposal.rules.evidence import Before
from disposal.runtime.errors import InputError, InputWarning, lookalike
from disposal.runtime.quantities import accepts_quantities

_STATE_COLUMNS = ["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
_OMM_COLUMNS = ["mean_motion", "eccentricity", "inclination", "ra_of_asc_node", "arg_of_pericenter", "mean_anomaly"]
_OPTIONAL_COLUMNS = ["cr_area_mass_m2_kg", "cd_area_mass_m2_kg", "radius_m", "weight", "suborbital", *Before.COLUMNS]
_NUMBER_COLUMNS = [*ELEMENT_COLUMNS, *_STATE_COLUMNS, *_OMM_COLUMNS, *_OPTIONAL_COLUMNS]
_VOTING_ROWS = 1000


@accepts_quantities
def read_orbits(
    path: str | PathLike[str],
    *,
    osculating: bool = False,
    cr_area_mass_m2_kg: float | None = None,
    skip_bad_rows: bool = False,
) -> pd.DataFrame:
    """A file's orbits as mean elements in GCRS, with its `norad`, `cd_area_mass_m2_kg`, `radius_m` and `weight`.

    `osculating` says so of a table of elements; element sets and state vectors speak for themselves.
    `cr_area_mass_m2_kg` fills in where the file has none. A bad row is an error, unless
    `skip_bad_rows` makes it a warning.
    """
    path = Path(path)
    text = read_text(path)
    try:
        records = split_records(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    mark = decimal_mark(r.fields[key] for r in records[:_VOTING_ROWS] for key in _NUMBER_COLUMNS if key in r.fields)
    day_first = day_comes_first(record.fields.get("epoch", "") for record in records)

    rows: list[dict[str, Any]] = []
    for record in records:
        try:
            rows.append(_read_row(record, mark, day_first, f"orbit {len(rows) + 1}"))
        except InputError as error:
            if not skip_bad_rows:
                raise InputError(f"{path}: {record.where}: {error}") from None
            warnings.warn(f"{path}: {record.where}: skipped: {error}", InputWarning, stacklevel=2)
    if not rows:
        raise InputError(f"{path}: holds no orbits")
    try:
        return _as_mean_table(rows, osculating, cr_area_mass_m2_kg)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _field(fields: dict[str, str], parse: Callable[[str], Any], key: str, default: Any = None) -> Any:
    if default is not None and not fields.get(key, "").strip():
        return default
    if key not in fields:
        close = lookalike(key, [name for name in fields if name and name not in _NUMBER_COLUMNS])
        raise InputError(f"{key}: is missing" + (f"; is it '{close}'?" if close else ""))
    try:
        return parse(fields[key])
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def _read_row(record: Record, mark: str | None, day_first: bool | None, fallback_name: str) -> dict[str, Any]:
    if record.fault:
        raise InputError(record.fault)
    fields = record.fields
    number = partial(_field, fields, partial(parse_number, mark=mark))
    row = {key: number(key, math.nan) for key in _OPTIONAL_COLUMNS if key in fields}
    for key in ("norad_cat_id", "norad"):
        if fields.get(key, "").strip():
            row["norad"] = _field(fields, _catalogue_number, key)

    if "tle_line2" in fields and "mean_motion" not in fields:
        satellite = from_tle(fields.get("tle_line1", ""), fields["tle_line2"])
        row |= {"norad": satellite.satnum, "epoch": epoch_of(satellite), "states": fly_revolution(satellite)}
        row["bstar"] = satellite.bstar
    else:
        epoch = _field(fields, partial(parse_epoch, day_first=day_first), "epoch")
        if "a_km" not in fields and any(key in fields for key in _OMM_COLUMNS[:2] + _OMM_COLUMNS[3:5]):
            row |= {"epoch": np.datetime64(epoch, "us"), "states": fly_revolution(from_omm(fields, epoch, number))}
            row["bstar"] = number("bstar", 0.0)
        else:
            row["is_state"] = "a_km" not in fields and any(key in fields for key in _STATE_COLUMNS)
            elements = _state_elements(number) if row["is_state"] else _table_elements(fields, number)
            given = {key: row[key] for key in _OPTIONAL_COLUMNS[:1] if not math.isnan(row.get(key, math.nan))}
            orbit = Orbit(epoch=epoch, **elements, **given, suborbital=row.get("suborbital") == 1)
            row |= {"epoch": orbit.epoch, **elements}
    name = unguard(fields.get("name", fields.get("object_name", "")).strip())
    return row | {"name": name or str(row.get("norad", fallback_name))}


def _catalogue_number(cell: str) -> int:
    number = parse_number(cell)
    if number < 0 or number > 1e12 or not number.is_integer():
        raise ValueError(f"{cell!r} is not a catalogue number")
    return int(number)


def _table_elements(fields: dict[str, str], number: Callable[..., float]) -> dict[str, float]:
    # The last two columns may be left out, but not misspelt, and an empty cell is no zero.
    others = [key for key in fields if key and key not in _NUMBER_COLUMNS]
    absent = [key for key in ELEMENT_COLUMNS[4:] if key not in fields and not lookalike(key, others)]
    return {key: 0.0 if key in absent else number(key) for key in ELEMENT_COLUMNS}


def _state_elements(number: Callable[..., float]) -> dict[str, float]:
    state = np.array([[number(key) for key in _STATE_COLUMNS]])
    with np.errstate(all="ignore"):
        shape = shape_from_state(state)[0]
    if not (np.linalg.norm(shape[:3]) < 1 - 1e-9 and shape[-1] > 0):
        raise InputError("x_km to vz_km_s: the state is on no closed orbit; are the units km and km/s?")
    return {key: float(value[0]) for key, value in element_columns(elements_from_state(state)).items()}


def _as_mean_table(rows: list[dict[str, Any]], osculating: bool, cr_area_mass: float | None) -> pd.DataFrame:
    sets = [row for row in rows if "states" in row]
    if sets:
        elements = mean_from_revolutions([row["epoch"] for row in sets], [row.pop("states") for row in sets])
        for row, values in zip(sets, np.column_stack(list(element_columns(elements).values())).tolist()):
            row.update(zip(ELEMENT_COLUMNS, values))
    table = as_table(pd.DataFrame(rows))
    if cr_area_mass is not None:
        table = as_table(table.fillna({"cr_area_mass_m2_kg": cr_area_mass}))
    convert = np.array([row.get("is_state", False) or (osculating and "is_state" in row) for row in rows])
    table = mean_table(table.assign(osculating=convert))
    extras = [column for column in ("norad", *_OPTIONAL_COLUMNS[1:], "bstar") if column in table]
    return table[ORBIT_COLUMNS + extras].astype({"norad": "Int64"} if "norad" in table else {})

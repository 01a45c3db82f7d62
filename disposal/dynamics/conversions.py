"""Users' orbits to mean elements, and back to poliastro's osculating ones."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from disposal.dynamics.assumptions import OPTIONAL_ANGLES, Need, require_no_hidden_ratios, settle_angles
from disposal.dynamics.mean_elements import mean_from_osculating, state_from_mean
from disposal.orbits.constants import MAX_APOGEE_RADIUS
from disposal.orbits.orbit import (
    ELEMENT_COLUMNS,
    ORBIT_COLUMNS,
    Orbit,
    Orbits,
    as_table,
    cr_area_mass_of,
    element_columns,
    elements_of,
    seconds_of,
)
from disposal.orbits.poliastro import boinor_orbit, is_poliastro
from disposal.orbits.ratios import BODY_COLUMNS, with_ratios
from disposal.runtime.errors import InputError
from disposal.runtime.quantities import accepts_quantities


def _given_table(orbits: Orbits, need: Need) -> pd.DataFrame:
    """`as_table` with the ratios that masses and areas give, and a word on the angles that were left out."""
    if isinstance(orbits, pd.DataFrame):
        table = with_ratios(as_table(orbits))
        absent = {key: np.full(len(table), key not in orbits) for key in OPTIONAL_ANGLES}
        unused = [name for name in map(str, orbits) if name not in (*ORBIT_COLUMNS, *BODY_COLUMNS)]
        settle_angles(table, absent, unused, need)
        if need != "shape":
            require_no_hidden_ratios(table, unused)
        return table
    is_many = isinstance(orbits, Iterable) and not isinstance(orbits, Orbit | str)
    records: Any = list(orbits) if is_many else orbits
    table = as_table(records)
    given = [OPTIONAL_ANGLES if is_poliastro(x) else x.model_fields_set for x in (records if is_many else [records])]
    settle_angles(table, {key: np.array([key not in own for own in given], bool) for key in OPTIONAL_ANGLES}, (), need)
    return table


def mean_table(orbits: Orbits, cr_area_mass_m2_kg: float | None = None, need: Need = "evolution") -> pd.DataFrame:
    """A user's orbits as a table, with the rows that are marked as osculating turned into mean elements."""
    table = _given_table(orbits, need)
    if "osculating" in table:
        rows = table.pop("osculating").eq(True)
        table.loc[rows, ELEMENT_COLUMNS] = _averaged(table[rows], cr_area_mass_m2_kg)[ELEMENT_COLUMNS].to_numpy()
    return table


def norad_column(table: pd.DataFrame, rows: Any = slice(None)) -> dict[str, Any]:
    """The rows' catalogue numbers as a column for an output; none if the table has none."""
    return {"norad": table["norad"].array[rows]} if "norad" in table else {}


def to_poliastro(orbit: Orbit) -> Any:
    """Turn mean elements into an osculating orbit of boinor, the successor of poliastro.

    Args:
        orbit: The orbit, in mean elements.

    Returns:
        The `boinor.twobody.Orbit` whose mean elements are those given.
    """
    table = as_table(orbit)
    seconds = seconds_of(table)
    return boinor_orbit(state_from_mean(elements_of(table), seconds, cr_area_mass_of(table, None))[0], seconds[0])


@accepts_quantities
def to_mean_elements(orbits: Orbits, cr_area_mass_m2_kg: float | None = None) -> pd.DataFrame:
    """Turn osculating elements into mean ones.

    Args:
        orbits: An `Orbit`, several of them, or a table with the columns of an orbit file. Their elements are taken as
            osculating.
        cr_area_mass_m2_kg: Cr·A/m for the orbits that have none. Without it they get 0.02.

    Returns:
        A table of the same orbits, with mean elements in GCRS.
    """
    return _averaged(_given_table(orbits, "place").drop(columns="osculating", errors="ignore"), cr_area_mass_m2_kg)


def _averaged(table: pd.DataFrame, cr_area_mass_m2_kg: float | None) -> pd.DataFrame:
    require_within_the_moon(table)
    if table.empty:
        return table
    cr_area_mass = cr_area_mass_of(table, cr_area_mass_m2_kg)
    return table.assign(**element_columns(mean_from_osculating(elements_of(table), seconds_of(table), cr_area_mass)))


def require_within_the_moon(table: pd.DataFrame) -> None:
    beyond = table[table.a_km * (1 + table.e) > MAX_APOGEE_RADIUS]
    if len(beyond):
        raise InputError(f"{beyond['name'].iloc[0]}: a_km and e put the apogee at the Moon or beyond it")

"""Users' orbits to mean elements, and back to poliastro's osculating ones."""

from typing import Any

import pandas as pd

from disposal.dynamics.mean_elements import mean_from_osculating, state_from_mean
from disposal.orbits.constants import MAX_APOGEE_RADIUS
from disposal.orbits.orbit import (
    ELEMENT_COLUMNS,
    Orbit,
    Orbits,
    as_table,
    cr_area_mass_of,
    element_columns,
    elements_of,
    seconds_of,
)
from disposal.orbits.poliastro import boinor_orbit
from disposal.runtime.errors import InputError
from disposal.runtime.quantities import accepts_quantities


def mean_table(orbits: Orbits, cr_area_mass_m2_kg: float | None = None) -> pd.DataFrame:
    """`as_table`, with the rows that it marks as osculating turned into mean elements."""
    table = as_table(orbits)
    if "osculating" in table:
        rows = table.pop("osculating").eq(True)
        table.loc[rows, ELEMENT_COLUMNS] = to_mean_elements(table[rows], cr_area_mass_m2_kg)[ELEMENT_COLUMNS].to_numpy()
    return table


def to_poliastro(orbit: Orbit) -> Any:
    """The osculating `boinor.twobody.Orbit` whose mean elements are those given."""
    table = as_table(orbit)
    seconds = seconds_of(table)
    return boinor_orbit(state_from_mean(elements_of(table), seconds, cr_area_mass_of(table, None))[0], seconds[0])


@accepts_quantities
def to_mean_elements(orbits: Orbits, cr_area_mass_m2_kg: float | None = None) -> pd.DataFrame:
    """Osculating elements turned into mean ones."""
    table = as_table(orbits).drop(columns="osculating", errors="ignore")
    require_within_the_moon(table)
    if table.empty:
        return table
    cr_area_mass = cr_area_mass_of(table, cr_area_mass_m2_kg)
    return table.assign(**element_columns(mean_from_osculating(elements_of(table), seconds_of(table), cr_area_mass)))


def require_within_the_moon(table: pd.DataFrame) -> None:
    beyond = table[table.a_km * (1 + table.e) > MAX_APOGEE_RADIUS]
    if len(beyond):
        raise InputError(f"{beyond['name'].iloc[0]}: a_km and e put the apogee at the Moon or beyond it")

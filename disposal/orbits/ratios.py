"""A table's area-to-mass ratios and sizes, from whatever it says of each satellite."""

import numpy as np
import pandas as pd

from disposal.orbits.orbit import MAX_CR_AREA_MASS, TYPICAL_DRAG, TYPICAL_REFLECTIVITY, optional_column
from disposal.runtime.errors import InputError
from disposal.runtime.jit import Array

CR_AREA_MASS, CD_AREA_MASS = RATIOS = "cr_area_mass_m2_kg", "cd_area_mass_m2_kg"
BODY_COLUMNS = (
    *RATIOS, "mass_kg", "area_m2", "drag_coefficient", "reflectivity", "drag_area_m2", "solar_area_m2",
    "area_mass_m2_kg",
)  # fmt: skip
_PARTS = {
    CR_AREA_MASS: ("reflectivity", TYPICAL_REFLECTIVITY, "solar_area_m2"),
    CD_AREA_MASS: ("drag_coefficient", TYPICAL_DRAG, "drag_area_m2"),
}


def stated(table: pd.DataFrame, column: str) -> Array:
    """A column's numbers, with NaN where there are none."""
    return optional_column(table, column, np.full(len(table), np.nan))


def filled(table: pd.DataFrame, column: str, values: Array | float) -> pd.DataFrame:
    """The table with `values` in the gaps of a column, which is added if need be."""
    if np.isnan(values).all():
        return table
    return table.assign(**{column: optional_column(table, column, np.full(len(table), values))})


def with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Cr·A/m, Cd·A/m and `radius_m`, where they are missing and the mass and the areas give them."""
    table = filled(table, "area_m2", np.fmax(stated(table, "drag_area_m2"), stated(table, "solar_area_m2")))
    mass, area = stated(table, "mass_kg"), stated(table, "area_m2")
    if (mass == 0).any():
        raise InputError(f"{table['name'][mass == 0].iloc[0]}: mass_kg: must be above zero")
    for ratio, (coefficient, typical, own_area) in _PARTS.items():
        area_mass = optional_column(table, own_area, area) / mass
        area_mass = np.where(np.isnan(area_mass), stated(table, "area_mass_m2_kg"), area_mass)
        table = filled(table, ratio, optional_column(table, coefficient, np.full(len(table), typical)) * area_mass)
    if (light := stated(table, CR_AREA_MASS) > MAX_CR_AREA_MASS).any():
        raise InputError(f"{table['name'][light].iloc[0]}: Cr·A/m is over {MAX_CR_AREA_MASS:g} m²/kg; check the units")
    return filled(table, "radius_m", np.sqrt(area / np.pi))

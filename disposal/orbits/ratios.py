"""A table's area-to-mass ratios and sizes, from whatever it says of each satellite."""

import numpy as np
import pandas as pd

from disposal.orbits.orbit import MAX_CR_AREA_MASS, TYPICAL_DRAG, TYPICAL_REFLECTIVITY, optional_column
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError

CR_AREA_MASS, CD_AREA_MASS = RATIOS = "cr_area_mass_m2_kg", "cd_area_mass_m2_kg"
FORCE_COLUMNS = {CR_AREA_MASS: ("reflectivity", "solar_area_m2"), CD_AREA_MASS: ("drag_coefficient", "drag_area_m2")}
"""For each ratio, the columns of its coefficient and of the area that only its force sees."""
TYPICAL_COEFFICIENTS = {CR_AREA_MASS: TYPICAL_REFLECTIVITY, CD_AREA_MASS: TYPICAL_DRAG}


def stated(table: pd.DataFrame, column: str) -> Array:
    """A column's numbers, with NaN where there are none."""
    return optional_column(table, column, np.full(len(table), np.nan))


def filled(table: pd.DataFrame, column: str, values: Array | float) -> pd.DataFrame:
    """The table with `values` in the gaps of a column, which is added if need be."""
    if np.isnan(values).all():
        return table
    return table.assign(**{column: optional_column(table, column, np.full(len(table), values))})


def area_over_mass(table: pd.DataFrame, ratio: str) -> Array:
    """The A/m behind one of the `RATIOS`, or NaN where the table does not give it.

    Passivation should empty the tank. Sunlight, and so the IADC's formula, is reckoned on the dry mass, while drag is
    reckoned on the whole mass: each is the safer of the two.
    """
    mass = stated(table, "mass_kg")
    if ratio == CR_AREA_MASS:
        mass = optional_column(table, "dry_mass_kg", mass)
    area = optional_column(table, FORCE_COLUMNS[ratio][1], stated(table, "area_m2"))
    return np.where(np.isnan(area / mass), stated(table, "area_mass_m2_kg"), area / mass)


def with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Cr·A/m, Cd·A/m, the mass, the area and `radius_m`, where they are missing and the other columns give them."""
    table = filled(table, "mass_kg", dry := stated(table, "dry_mass_kg"))
    mass = stated(table, "mass_kg")
    _refuse(table, (mass == 0) | (dry == 0), "mass_kg and dry_mass_kg: must be above zero")
    _refuse(table, dry > mass * (1 + 1e-9), "dry_mass_kg: is more than mass_kg, which includes the propellant")
    table = filled(table, "area_m2", np.fmax(stated(table, "drag_area_m2"), stated(table, "solar_area_m2")))
    table = filled(table, "area_m2", stated(table, "area_mass_m2_kg") * mass)
    for ratio, (coefficient, _) in FORCE_COLUMNS.items():
        coefficients = optional_column(table, coefficient, np.full(len(table), TYPICAL_COEFFICIENTS[ratio]))
        table = filled(table, ratio, coefficients * area_over_mass(table, ratio))
    too_light = stated(table, CR_AREA_MASS) > MAX_CR_AREA_MASS
    _refuse(table, too_light, f"Cr·A/m is over {MAX_CR_AREA_MASS:g} m²/kg; check the units")
    return filled(table, "radius_m", np.sqrt(stated(table, "area_m2") / np.pi))


def _refuse(table: pd.DataFrame, rows: Array, cause: str) -> None:
    if rows.any():
        raise InputError(f"{table['name'][rows].iloc[0]}: {cause}")

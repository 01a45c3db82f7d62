"""The satellites that a problem picks from an orbit file, on the date of their disposal."""

import warnings
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from disposal.dynamics.assumptions import some
from disposal.dynamics.drag_fit import estimate_drag
from disposal.dynamics.forces.settings import Forces
from disposal.dynamics.propagation import orbit_on
from disposal.dynamics.trajectories import Body
from disposal.orbits.constants import YEAR
from disposal.orbits.orbit import Epoch, Orbit
from disposal.orbits.ratios import CD_AREA_MASS
from disposal.orbits.regions import CONSTELLATIONS
from disposal.orbits.spacecraft import MOST_DRAG_COEFFICIENT, Spacecraft
from disposal.risk.populations.traffic import classify_catalogue
from disposal.runtime.checked import Checked
from disposal.runtime.errors import AssumptionWarning, InputError, InputWarning, require_choice

_STALE_YEARS = 1.0


class Selection(Checked):
    """Satellites in an orbit file: one by `norad` or `name`, or a fleet."""

    file: str = Field(description="A file of orbits from which to take the satellite.")
    norad: int | tuple[int, ...] | None = Field(
        default=None, description="The satellite's catalogue number, or a list of numbers for a fleet."
    )
    name: str | None = Field(default=None, description="The satellite's name in the file.")
    name_contains: str | None = Field(
        default=None, description="A text that selects, as a fleet, every satellite whose name contains it."
    )
    constellation: str | None = Field(
        default=None,
        description='A navigation system, such as `"galileo"`, whose working satellites are taken as a fleet.',
    )
    epoch: Epoch | None = Field(
        default=None,
        description="The start of disposal, in UTC, if it is later than the element set. The satellite drifts until "
        "then.",
    )
    osculating: bool = Field(
        default=False,
        description="Whether the elements are osculating and not mean. It also goes with elements given in the "
        "problem itself.",
    )
    drag_from: Literal["bstar", "fit"] | None = Field(
        default=None, description="Takes Cd·A/m from the element set's B*, or fits it to the satellite's element sets."
    )

    @property
    def is_fleet(self) -> bool:
        return isinstance(self.norad, tuple) or self.name_contains is not None or self.constellation is not None


def _numbers(table: pd.DataFrame) -> pd.Series:
    return table["norad"] if "norad" in table else pd.Series(pd.NA, table.index, "Int64")


def newest_sets(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each catalogue number or, lacking that, each name."""
    identity = _numbers(table).astype(object).where(_numbers(table).notna(), table["name"])
    return table.sort_values("epoch", kind="stable").groupby(identity, sort=False).tail(1).sort_index()


def select(table: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The newest element set of each satellite that is selected."""
    among = f"the {len(table):,} objects of {selection.file}"
    numbers, rows = _numbers(table), newest_sets(table)
    if selection.constellation is not None:
        require_choice("constellation", selection.constellation.lower(), CONSTELLATIONS)
        grouped = classify_catalogue(rows.assign(row=rows.index))
        rows = rows.loc[grouped.row[grouped.group == selection.constellation.lower()]]
    if selection.name_contains is not None:
        rows = rows[rows["name"].str.contains(selection.name_contains, case=False, regex=False)]
    if selection.norad is not None:
        wanted = selection.norad if isinstance(selection.norad, tuple) else (selection.norad,)
        if missing := [number for number in wanted if not numbers.isin([number]).any()]:
            raise InputError(f"norad: {missing[0]} is not among {among}")
        rows = rows[numbers[rows.index].isin(wanted)]
    elif selection.name is not None and not selection.is_fleet and len(rows) > 1:
        rows = rows[rows["name"] == selection.name]
        if rows.empty:
            raise InputError(f"name: {selection.name!r} is not among {among}")
    if rows.empty:
        raise InputError(f"file: none of {among} is selected")
    if "decay_date" in rows and len(down := rows["name"][rows["decay_date"].notna()]):
        warnings.warn(f"{some(down)}: has decayed, by the date in {selection.file}", InputWarning, stacklevel=2)
    if len(rows) > 1 and not selection.is_fleet:
        key = "norad" if "norad" in rows else "name"
        raise InputError(f"{key}: is needed to choose among {len(rows):,} objects of {selection.file}")
    return rows if selection.is_fleet or selection.name is None else rows.assign(name=selection.name)


def with_estimated_drag(
    craft: Spacecraft, section: dict[str, Any], row: pd.Series, sets: pd.DataFrame, method: str, forces: Forces
) -> Spacecraft:
    """With the drag coefficient that gives the Cd·A/m which the satellite's element sets show."""
    if "drag_coefficient" in section:
        raise InputError("drag_from: would replace spacecraft.drag_coefficient; give one or the other")
    own = sets[_numbers(sets).eq(row.get("norad")).fillna(False)] if method == "fit" else sets.loc[[row.name]]
    ratio = estimate_drag(own.drop(columns=CD_AREA_MASS, errors="ignore"), method, forces=forces)[CD_AREA_MASS].iloc[0]
    coefficient = ratio * craft.mass_kg / (craft.drag_area_m2 or craft.area_m2)
    found = f"Cd·A/m is {ratio:.3g} m²/kg by {method}, a drag coefficient of {coefficient:.3g} for this mass and area"
    if coefficient > MOST_DRAG_COEFFICIENT:
        raise InputError(f"drag_from: {row['name']}: {found}, which no satellite has; is the area too small?")
    warnings.warn(f"{row['name']}: {found}", AssumptionWarning, stacklevel=2)
    return craft.replace(drag_coefficient=coefficient, drag_fitted=method == "fit")


def on_date(orbit: Orbit, selection: Selection, craft: Spacecraft, forces: Forces) -> Orbit:
    """The orbit on the date that the selection gives, to which it drifts freely."""
    orbit = orbit.replace(cr_area_mass_m2_kg=None)
    if selection.epoch is None:
        return orbit
    years = (selection.epoch - orbit.epoch).total_seconds() / YEAR
    if years < -1 / YEAR:
        raise InputError(
            f"epoch: is before that of {orbit.name}'s elements, {orbit.epoch:%Y-%m-%dT%H:%M}; leave it out"
        )
    if years > _STALE_YEARS:
        warnings.warn(
            f"{orbit.name}: the elements are {years:.1f} years older than the disposal date, and were "
            "carried there with no station keeping; use newer ones before you fly the plan",
            InputWarning,
            stacklevel=2,
        )
    return orbit_on(orbit, selection.epoch, Body.of(craft), forces)

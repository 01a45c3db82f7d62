"""The missions and the hardware that the columns of an orbit table describe."""

import warnings

import numpy as np
import pandas as pd

from disposal.dynamics.assumptions import some
from disposal.dynamics.flight import Body
from disposal.dynamics.forces.settings import Forces
from disposal.missions.mission_flight import Missions
from disposal.missions.plans import Errors
from disposal.missions.settings.mission import LONGEST_MISSION_YEARS, Mission
from disposal.orbits.constants import YEAR
from disposal.orbits.orbit import elements_of, flagged, optional_column, seconds_of
from disposal.orbits.ratios import stated
from disposal.rules.operations import Operations
from disposal.runtime.compiler.jit import floats
from disposal.runtime.errors import AssumptionWarning, InputError, require_range


def with_missions(
    table: pd.DataFrame, forces: Forces, mission: Mission | None, can_manoeuvre: bool | None, reliability: float | None
) -> pd.DataFrame:
    """The table with those settings where its rows have none, and with no mission that outlasts its orbit."""
    defaults: dict[str, object] = {"can_manoeuvre": can_manoeuvre, "reliability": reliability}
    if reliability is not None:
        require_range("reliability", reliability, 0, 1)
    if mission is not None:
        if not isinstance(mission, Mission):
            raise InputError(f"mission: expected a disposal.Mission, not {mission!r}")
        if mission.station_keeping_kg_per_year is not None:
            raise InputError("mission.station_keeping_kg_per_year: bears on no orbit's verdict; use evaluate")
        years = [mission.years_from(epoch.to_pydatetime()) for epoch in table["epoch"]]
        defaults |= {"years_to_disposal": years, "holds_orbit": mission.holds_orbit}
    for key, default in defaults.items():
        if default is not None:
            table = table.assign(**{key: optional_column(table, key, floats(default, len(table)))})
    for key, most in (("years_to_disposal", LONGEST_MISSION_YEARS), ("reliability", 1.0)):
        if (over := stated(table, key) > most).any():
            raise InputError(f"{table['name'][over].iloc[0]}: {key}: must be at most {most:g}")

    missions = missions_of(table)
    if not missions.years.any():
        return table
    unsaid = (missions.years > 0) & np.isnan(stated(table, "holds_orbit")) & (stated(table, "can_manoeuvre") != 0)
    if unsaid.any():
        text = "is taken to drift through its mission; if it keeps its orbit, give holds_orbit, or --holds-orbit"
        warnings.warn(f"{some(table['name'][unsaid])}: {text}", AssumptionWarning, stacklevel=4)
    possible = missions.ended_before_falling(table["name"].tolist(), Body.of_rows(table), forces)
    return table.assign(years_to_disposal=possible.years)


def missions_of(table: pd.DataFrame) -> Missions:
    start, years = seconds_of(table), np.nan_to_num(stated(table, "years_to_disposal"))
    return Missions(elements_of(table), start, start + years * YEAR, flagged(table, "holds_orbit"))


def operations_of_rows(table: pd.DataFrame, missions: Missions, body: Body, errors: Errors | None) -> Operations:
    """A table does not say how much of its `active_years` was a wait, so all of them count as one."""
    active_years, rate = np.nan_to_num(stated(table, "active_years")), stated(table, "failures_per_year")
    reliability = stated(table, "reliability") * np.exp(-np.nan_to_num(rate) * active_years)
    return Operations(
        missions=missions.with_errors(errors),
        body=body,
        radius_m=floats(table["radius_m"]),
        can_manoeuvre=flagged(table, "can_manoeuvre") | missions.holds_orbit,
        wait_years=active_years,
        only_drifts=active_years == 0,
        needs_hardware=reliability < 1,
        reliability=reliability,
        has_failure_rate=~np.isnan(rate),
        meets_goal=np.ones(len(table), bool),
        cycle_year=None if errors is None else errors.cycle_year,
    )

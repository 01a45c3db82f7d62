"""New problem files, with the usual settings explained."""

import json
import os
from dataclasses import replace
from pathlib import Path

from disposal.files.orbits.orbit_files import read_orbits
from disposal.files.problems.satellites import Selection, select, spacecraft_of
from disposal.missions.presets import PRESETS, preset
from disposal.missions.scenario import Scenario
from disposal.orbits.orbit import orbit_at
from disposal.orbits.regions import HOME_REACH_KM
from disposal.runtime.errors import InputError

_ELEMENTS = """\
[orbit]                       # mean elements in GCRS; or: file = "gnss.tle" and norad = 38857
name = {name}
epoch = {orbit.epoch:%Y-%m-%dT%H:%M:%S}   # UTC
a_km = {orbit.a_km}
e = {orbit.e}
i_deg = {orbit.i_deg}
raan_deg = {orbit.raan_deg}
argp_deg = {orbit.argp_deg}
mean_anomaly_deg = {orbit.mean_anomaly_deg}
"""
_FROM_FILE = """\
[orbit]
file = {file}
{choice}
# epoch = {orbit.epoch:%Y-%m-%dT%H:%M:%S}   # UTC; a later date lets the orbit drift until then
"""
_REST = """
[spacecraft]                  # typical values: put in your own
{mass:<29} # at the start of disposal
{area:<29} # mean cross-section, tumbling
{reflectivity:<29} # Cr
# propellant_kg = 25          # usable, and part of mass_kg; default: no limit
# casualty_area_m2 = 4.5      # from a demise analysis; default: a range estimated from the mass
# parts = "parts.csv"         # in its place: a parts list of DAS or DRAMA, or a table
chemical = {{ isp_s = {isp:g} }}
# electric = {{ isp_s = 3000, max_thrust_n = 0.05 }}
# sail = {{ max_area_mass_m2_kg = 12 }}

[search]
{horizon:<29} # how long a graveyard must hold, and risk is counted
{success:<29} # under execution errors; 0 searches nominal designs only
{rules:<29} # to be met: iadc, nasa, fcc, esa, france, five_year, twenty_five_year, navigation
{deadline}
{keep_out}
# strategies = ["graveyard"]  # default: all that the hardware allows
# max_delta_v_m_s = 100       # default: no limit
# max_wait_years = 0          # how long the first burn may be put off
# clearance_km = 100          # a graveyard stays this far from its own constellation's altitude
# followers = "usual"         # what later satellites do; default: "design", they follow this one
# effort = 1                  # less for a quick look, more for a final answer
# objectives = ["delta_v_m_s", "e_max"]  # any numeric columns of front.csv; default: mass, risk and time to re-entry
# limits = {{ e_max = {{ max = 0.002 }} }}
# bounds = {{ delta_a_km = [0, inf] }}     # only graveyards above

# [[design]]                  # one of your own, for evaluate; optimise shows it beside the front
# name = "plus 500"
# strategy = "graveyard"
# variables = {{ delta_a_km = 500, e0 = 0, argp0_deg = 0 }}

# [population]                # default: the built-in model
# file = "catalogue.tle"
"""
_NO_KEEP_OUT = "# keep_out = [{ offset_km = [-350, -200] }]  # shells that a graveyard must avoid; or altitude_km"


def _quoted(text: str) -> str:
    """A TOML string; JSON's escapes are TOML's too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def problem_text(source: str, norad: int | None, folder: Path) -> str:
    """A problem file for a preset, or for a satellite in an orbit file, to be saved in `folder`."""
    if source.lower() in PRESETS and not Path(source).is_file():
        if norad is not None:
            raise InputError("norad: goes with an orbit file, not with a preset")
        scenario = preset(source.lower())
        return _ELEMENTS.format(name=_quoted(scenario.orbit.name), orbit=scenario.orbit) + _rest(scenario)
    if not Path(source).suffix and not Path(source).exists():
        preset(source)  # names the nearest preset
    row = select(read_orbits(source), Selection(file=source, norad=norad))
    orbit = orbit_at(row, 0)
    nearest = min(map(preset, PRESETS), key=lambda s: abs(s.orbit.a_km - orbit.a_km) / 1e4 + abs(s.orbit.e - orbit.e))
    if abs(orbit.a_km - nearest.orbit.a_km) + orbit.a_km * orbit.e > HOME_REACH_KM:
        # The preset's shells lie about its own constellation.
        nearest = replace(nearest, search=nearest.search.replace(keep_out=()))
    own = spacecraft_of(row.iloc[0], {}) if row.reindex(columns=["mass_kg", "area_m2"]).gt(0).all(axis=None) else None
    if own:
        nearest = replace(nearest, spacecraft=own.replace(chemical=nearest.spacecraft.chemical))
    try:
        path = Path(os.path.relpath(source, folder))
    except ValueError:  # on another drive
        path = Path(source).resolve()
    choice = f"name = {_quoted(orbit.name)}" if norad is None else f"norad = {norad}"
    return _FROM_FILE.format(file=_quoted(path.as_posix()), choice=choice, orbit=orbit) + _rest(nearest)


def _rest(scenario: Scenario) -> str:
    craft, search = scenario.spacecraft, scenario.search
    deadline = (
        f"max_reentry_years = {search.max_reentry_years:g}" if search.max_reentry_years else "# max_reentry_years = 100"
    )
    shells = [
        f"{{ offset_km = [{shell.offset_km[0]:g}, {shell.offset_km[1]:g}], why = {_quoted(shell.why)} }}"
        for shell in search.keep_out
        if shell.offset_km
    ]
    return _REST.format(
        mass=f"mass_kg = {craft.mass_kg:g}",
        area=f"area_m2 = {craft.area_m2:g}",
        reflectivity=f"reflectivity = {craft.reflectivity:g}",
        isp=craft.chemical.isp_s if craft.chemical else 220,
        horizon=f"horizon_years = {search.horizon_years:g}",
        success=f"min_success = {search.min_success:g}",
        rules=f"rules = {json.dumps(search.rules)}",
        deadline=f"{deadline:<29} # default: the horizon",
        keep_out=f"keep_out = [{', '.join(shells)}]" if shells else _NO_KEEP_OUT,
    )

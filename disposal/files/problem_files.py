"""Problem files: TOML with the sections orbit, spacecraft, search, forces, dispersion and population."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from disposal.dynamics.assumptions import Need
from disposal.dynamics.conversions import mean_table, to_mean_elements
from disposal.dynamics.forces import Forces
from disposal.files.orbit_files import read_orbits_for
from disposal.files.satellites import Selection, on_date, select, spacecraft_of
from disposal.files.text import read_toml
from disposal.missions.presets import PRESETS, preset
from disposal.missions.scenario import Dispersion, Scenario, Search
from disposal.orbits.orbit import Orbit, orbit_at
from disposal.orbits.spacecraft import Spacecraft
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError, hint, require_choice

_SETTINGS: dict[str, type[Checked]] = {
    "spacecraft": Spacecraft,
    "search": Search,
    "forces": Forces,
    "dispersion": Dispersion,
}
_RECORDS: dict[str, type[Checked]] = {"orbit": Orbit, **_SETTINGS}
_SECTIONS = (*_RECORDS, "population")


class _PopulationFile(Checked):
    file: str


@contextmanager
def _within(prefix: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def read_problem(problem: str | PathLike[str], *, skip_bad_rows: bool = False) -> Scenario:
    """A problem file, or a preset's name. Paths in the file are relative to it, or else to the current folder."""
    scenarios, is_fleet = read_scenarios(problem, skip_bad_rows)
    if is_fleet:
        raise InputError(f"{problem}: orbit: selects a fleet, where one satellite is needed; give one norad")
    return scenarios[0]


def read_fleet(problem: str | PathLike[str], *, skip_bad_rows: bool = False) -> list[Scenario]:
    """A scenario for each satellite that a problem file selects."""
    return read_scenarios(problem, skip_bad_rows)[0]


def read_scenarios(problem: str | PathLike[str], skip_bad_rows: bool) -> tuple[list[Scenario], bool]:
    """The scenarios, and whether they were asked for as a fleet."""
    path = Path(problem)
    if isinstance(problem, str) and problem.lower() in PRESETS and not path.is_file():
        return [preset(problem.lower())], False
    if not path.suffix and not path.exists():
        raise InputError(f"{path}: no such file or preset; {hint(str(path), PRESETS)}")
    content = read_toml(path)
    with _within(f"{path}: "):
        return _scenarios(_with_preset(content), path.parent, skip_bad_rows)


def _with_preset(content: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The sections, checked, with a preset's values under the file's own."""
    for key, section in content.items():
        if key not in _SECTIONS:
            home = next((name for name, kind in _RECORDS.items() if key in kind.model_fields), None)
            raise InputError(
                f"{key}: belongs under [{home}]" if home else f"{key}: unknown section; {hint(key, _SECTIONS)}"
            )
        if not isinstance(section, dict):
            raise InputError(f"{key}: must be a section, headed [{key}]")
    if "orbit" not in content:
        raise InputError("orbit: the section is required")
    given, craft = dict(content["orbit"]), content.get("spacecraft", {})
    if "preset" not in given:
        return content
    require_choice("orbit.preset", name := str(given.pop("preset")).lower(), PRESETS)
    if "file" in given:
        raise InputError("orbit.preset: give either a preset or a file, not both")
    typical = preset(name)
    # Naming any hardware replaces all of the preset's.
    hardware = {"chemical"} if any(isinstance(value, dict) for value in craft.values()) else set()
    return content | {
        "orbit": typical.orbit.model_dump(exclude_none=True) | given,
        "spacecraft": typical.spacecraft.model_dump(exclude=hardware, exclude_none=True) | craft,
        "search": typical.search.model_dump(exclude_defaults=True) | content.get("search", {}),
    }


def _scenarios(content: dict[str, dict[str, Any]], folder: Path, skip_bad_rows: bool) -> tuple[list[Scenario], bool]:
    def read(need: Need, file: str, osculating: bool = False) -> pd.DataFrame:
        found = folder / file if (folder / file).exists() or not Path(file).exists() else Path(file)
        with _within("file: "):
            return read_orbits_for(need, found, skip_bad_rows, osculating, ratios_needed=False)

    def setting(name: str) -> Any:
        with _within(f"{name}."):
            return _SETTINGS[name](**content.get(name, {}))

    given = dict(content["orbit"])
    with _within("orbit."):
        for key in given:
            if key not in (known := ["preset", *Selection.model_fields, *Orbit.model_fields]):
                raise InputError(f"{key}: unknown key; {hint(key, dict.fromkeys(known))}")
        if "cr_area_mass_m2_kg" in given:
            raise InputError("cr_area_mass_m2_kg: follows from [spacecraft], so leave it out")
        if given.keys() & {"file", "norad", "name_contains", "constellation"}:
            if clash := next((key for key in given if key not in Selection.model_fields), None):
                raise InputError(f"{clash}: give either a file or elements, not both")
            selection = Selection(**given)
            table = select(read("evolution", selection.file, selection.osculating), selection)
        else:
            selection, osculating = None, given.pop("osculating", False)
            if not isinstance(osculating, bool):
                raise InputError(f"osculating: must be true or false, not {osculating!r}")
            orbit = Orbit(**given)
    settings = {name: setting(name) for name in _SETTINGS if name != "spacecraft"}
    if "population" in content:
        with _within("population."):
            settings["population"] = read("shape", _PopulationFile(**content["population"]).file)
    if selection is None:
        craft = setting("spacecraft")
        # Either way, an angle that was left out is warned of.
        mean = to_mean_elements(orbit, craft.cr_area_mass_m2_kg) if osculating else mean_table(orbit)
        return [Scenario(orbit_at(mean, 0) if osculating else orbit, spacecraft=craft, **settings)], False

    scenarios = []
    for place, (_, row) in enumerate(table.iterrows()):
        with _within("spacecraft."):
            craft = spacecraft_of(row, content.get("spacecraft", {}))
        with _within("orbit."):
            orbit = on_date(orbit_at(table, place), selection, craft, settings["forces"])
        number = None if pd.isna(row.get("norad")) else int(row["norad"])
        scenarios.append(Scenario(orbit, spacecraft=craft, norad=number, **settings))
    return scenarios, selection.is_fleet

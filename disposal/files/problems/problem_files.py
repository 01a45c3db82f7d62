"""Problem files: TOML with a section for each part of a scenario."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from disposal.analyses.sweeps import set_key
from disposal.dynamics.assumptions import Need
from disposal.dynamics.conversions import mean_table, to_mean_elements
from disposal.dynamics.forces import Forces
from disposal.files.orbits.orbit_files import read_orbits_for
from disposal.files.parts.parts_files import read_parts
from disposal.files.problems.satellites import Selection, on_date, select, spacecraft_of, with_estimated_drag
from disposal.files.solar.solar_files import read_solar_activity
from disposal.files.text import read_toml
from disposal.missions.dispersion_settings import Dispersion
from disposal.missions.mission import Mission
from disposal.missions.presets import PRESETS, preset
from disposal.missions.scenario import ChosenDesign, Scenario
from disposal.missions.search_settings import Search
from disposal.orbits.orbit import ELEMENT_COLUMNS, Orbit, orbit_at
from disposal.orbits.spacecraft import Spacecraft
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError, hint, require_choice

_RECORDS: dict[str, type[Checked]] = {
    "orbit": Orbit,
    "spacecraft": Spacecraft,
    "search": Search,
    "forces": Forces,
    "dispersion": Dispersion,
    "mission": Mission,
}
_SECTIONS = (*_RECORDS, "population", "design")
_SELECTING = {"file", "norad", "name_contains", "constellation", "drag_from"}


class _PopulationFile(Checked):
    file: str


@contextmanager
def _within(prefix: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def read_problem(problem: str | PathLike[str], *, skip_bad_rows: bool = False) -> Scenario:
    """Read a problem file or a preset.

    Args:
        problem: A TOML file, or one of "galileo", "gps", "glonass", "beidou" and "geo". A path in the file is looked
            for beside it, and then in the current folder.
        skip_bad_rows: Whether a row of orbits that cannot be read gets a warning, in place of an error.

    Returns:
        The scenario that it describes.

    Example:
        >>> disposal.read_problem("galileo").spacecraft.mass_kg
        700.0
    """
    return ProblemFile(problem, skip_bad_rows).scenario()


def read_fleet(problem: str | PathLike[str], *, skip_bad_rows: bool = False) -> list[Scenario]:
    """Read a problem file that selects several satellites from a file of orbits.

    Args:
        problem: A TOML file, as for `read_problem`.
        skip_bad_rows: Whether a row of orbits that cannot be read gets a warning, in place of an error.

    Returns:
        A scenario for each satellite that it selects.
    """
    return ProblemFile(problem, skip_bad_rows).scenarios()[0]


def is_problem(path: Path) -> bool:
    """Whether an argument that may also be a file of orbits names a problem."""
    return path.suffix.lower() == ".toml" or (str(path).lower() in PRESETS and not path.exists())


class ProblemFile:
    """A problem file or a preset. The files that it names are read once, however many variations of it are made."""

    def __init__(self, problem: str | PathLike[str], skip_bad_rows: bool) -> None:
        self._path, self._skip_bad_rows = Path(problem), skip_bad_rows
        self._read_orbits, self._read_sun = cache(self._orbits), cache(read_solar_activity)
        self._read_parts = cache(read_parts)
        if isinstance(problem, str) and problem.lower() in PRESETS and not self._path.is_file():
            self._content: dict[str, Any] = {"orbit": {"preset": problem}}
        elif not self._path.suffix and not self._path.exists():
            raise InputError(f"{self._path}: no such file or preset; {hint(str(self._path), PRESETS)}")
        else:
            self._content = read_toml(self._path)

    def takes_from_orbit_file(self, key: str) -> bool:
        orbit = self._content.get("orbit")
        return isinstance(orbit, dict) and "file" in orbit and key in [f"orbit.{name}" for name in ELEMENT_COLUMNS]

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        scenarios, is_fleet = self.scenarios(changes)
        if is_fleet:
            raise InputError(f"{self._path}: orbit: selects a fleet, where one satellite is needed; give one norad")
        return scenarios[0]

    def scenarios(self, changes: Mapping[str, Any] | None = None) -> tuple[list[Scenario], bool]:
        """The scenarios, with some dotted keys changed, and whether they were asked for as a fleet."""
        with _within(f"{self._path}: "):
            content, changes = deepcopy(self._content), dict(changes or {})
            if "orbit.preset" in changes:
                set_key(content, "orbit.preset", changes.pop("orbit.preset"))
            content = _with_preset(_in_sections(content))
            for key, value in changes.items():  # after the preset, whose hardware they would otherwise replace
                set_key(content, key, value)
            return self._scenarios(_in_sections(content))

    def _place(self, file: Any) -> Path:
        if not isinstance(file, str):
            raise InputError(f"should be a path in quotes, not {file!r}")
        beside = self._path.parent / file
        return beside if beside.exists() or not Path(file).exists() else Path(file)

    def _orbits(self, need: Need, file: str, osculating: bool = False) -> pd.DataFrame:
        with _within("file: "):
            return read_orbits_for(need, self._place(file), self._skip_bad_rows, osculating, ratios_needed=False)

    def _with_parts(self, section: dict[str, Any]) -> dict[str, Any]:
        """The spacecraft's section with the parts themselves, in place of the files that hold them."""
        section = dict(section)
        with _within("spacecraft.materials: "):
            materials = self._place(section.pop("materials")) if "materials" in section else None
            if materials and "parts" not in section:
                raise InputError("are those of a parts list, so give parts too")
        if "parts" in section:
            with _within("spacecraft.parts: "):
                section["parts"] = self._read_parts(self._place(section["parts"]), materials)
        return section

    def _settings(self, content: dict[str, Any]) -> dict[str, Any]:
        """A scenario's fields, but for the orbit and the spacecraft."""
        sections = {name: dict(content.get(name, {})) for name in ("search", "forces", "dispersion")}
        if "solar_file" in sections["forces"]:
            with _within("forces.solar_file: "):
                sections["forces"]["solar_series"] = self._read_sun(self._place(sections["forces"].pop("solar_file")))
        settings: dict[str, Any] = {"designs": []}
        for name, section in sections.items():
            with _within(f"{name}."):
                settings[name] = _RECORDS[name](**section)
        if "mission" in content:
            with _within("mission."):
                settings["mission"] = Mission(**content["mission"])
        if "population" in content:
            with _within("population."):
                settings["population"] = self._read_orbits("shape", _PopulationFile(**content["population"]).file)
        for number, table in enumerate(content.get("design", []), 1):
            with _within(f"design {number}: "):
                settings["designs"].append(ChosenDesign(**table))
        return settings

    def _scenarios(self, content: dict[str, Any]) -> tuple[list[Scenario], bool]:
        given, section = dict(content["orbit"]), self._with_parts(content.get("spacecraft", {}))
        with _within("orbit."):
            _require_orbit_keys(given)
            if given.keys() & _SELECTING:
                selection = Selection(**given)
                sets = self._read_orbits("evolution", selection.file, selection.osculating)
                table = select(sets, selection)
            else:
                selection, osculating = None, given.pop("osculating", False)
                orbit = Orbit(**given)
        settings = self._settings(content)
        if selection is None:
            with _within("spacecraft."):
                craft = Spacecraft(**section)
            # Either way, an angle that was left out is warned of.
            mean = to_mean_elements(orbit, craft.cr_area_mass_m2_kg) if osculating else mean_table(orbit)
            return [Scenario(orbit_at(mean, 0) if osculating else orbit, spacecraft=craft, **settings)], False

        scenarios = []
        for place, (_, row) in enumerate(table.iterrows()):
            with _within("spacecraft."):
                craft = spacecraft_of(row, section)
            with _within("orbit."):
                if selection.drag_from:
                    craft = with_estimated_drag(craft, section, row, sets, selection.drag_from, settings["forces"])
                orbit = on_date(orbit_at(table, place), selection, craft, settings["forces"])
            number = None if pd.isna(row.get("norad")) else int(row["norad"])
            scenarios.append(Scenario(orbit, spacecraft=craft, norad=number, **settings))
        return scenarios, selection.is_fleet


def _in_sections(content: dict[str, Any]) -> dict[str, Any]:
    for key, section in content.items():
        if key not in _SECTIONS:
            home = next((name for name, kind in _RECORDS.items() if key in kind.model_fields), None)
            raise InputError(
                f"{key}: belongs under [{home}]" if home else f"{key}: unknown section; {hint(key, _SECTIONS)}"
            )
        if key == "design":
            if not isinstance(section, list) or not all(isinstance(table, dict) for table in section):
                raise InputError("design: each must be headed [[design]], with two brackets")
        elif not isinstance(section, dict):
            raise InputError(f"{key}: must be a section, headed [{key}]")
    if "orbit" not in content:
        raise InputError("orbit: the section is required")
    return content


def _with_preset(content: dict[str, Any]) -> dict[str, Any]:
    """With a preset's values under the file's own."""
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


def _require_orbit_keys(given: dict[str, Any]) -> None:
    for key in given:
        if key not in (known := ["preset", *Selection.model_fields, *Orbit.model_fields]):
            raise InputError(f"{key}: unknown key; {hint(key, dict.fromkeys(known))}")
    if "cr_area_mass_m2_kg" in given:
        raise InputError("cr_area_mass_m2_kg: follows from [spacecraft], so leave it out")
    if given.keys() & _SELECTING and (clash := next((key for key in given if key not in Selection.model_fields), None)):
        raise InputError(f"{clash}: give either a file or elements, not both")
    if not isinstance(given.get("osculating", False), bool):
        raise InputError(f"osculating: must be true or false, not {given['osculating']!r}")

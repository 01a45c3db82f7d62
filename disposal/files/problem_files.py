"""Problem files: TOML with the sections orbit, spacecraft, search, forces, dispersion and population."""

import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from disposal.dynamics.flight import Body
from disposal.dynamics.forces import Forces
from disposal.dynamics.propagation import orbit_on, to_mean
from disposal.files.orbit_files import read_orbits
from disposal.files.text import read_text
from disposal.orbits.constants import YEAR
from disposal.orbits.orbit import Epoch, Orbit, orbit_at
from disposal.orbits.regions import CONSTELLATIONS
from disposal.orbits.spacecraft import Spacecraft
from disposal.problems.presets import PRESETS, preset
from disposal.risk.traffic import classify
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError, InputWarning, hint, require_choice
from disposal.strategies.scenario import Dispersion, Scenario, Search

_SETTINGS: dict[str, type[Checked]] = {
    "spacecraft": Spacecraft,
    "search": Search,
    "forces": Forces,
    "dispersion": Dispersion,
}
_RECORDS: dict[str, type[Checked]] = {"orbit": Orbit, **_SETTINGS}
_SECTIONS = (*_RECORDS, "population")
_STALE_YEARS = 1.0


class Selection(Checked):
    """Satellites in an orbit file: one by `norad` or `name`, or a fleet."""

    file: str
    norad: int | tuple[int, ...] | None = None
    name: str | None = None
    name_contains: str | None = None
    constellation: str | None = None
    epoch: Epoch | None = None
    osculating: bool = False

    @property
    def is_fleet(self) -> bool:
        return isinstance(self.norad, tuple) or self.name_contains is not None or self.constellation is not None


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


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None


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
    def read(file: str, **options: Any) -> pd.DataFrame:
        found = folder / file if (folder / file).exists() or not Path(file).exists() else Path(file)
        with _within("file: "):
            return read_orbits(found, skip_bad_rows=skip_bad_rows, **options)

    def setting(name: str) -> Any:
        with _within(f"{name}."):
            return _SETTINGS[name](**content.get(name, {}))

    given, is_fleet = dict(content["orbit"]), False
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
            table, is_fleet = (
                select(read(selection.file, osculating=selection.osculating), selection),
                selection.is_fleet,
            )
        else:
            selection, osculating = None, given.pop("osculating", False)
            if not isinstance(osculating, bool):
                raise InputError(f"osculating: must be true or false, not {osculating!r}")
            orbit = Orbit(**given)
    settings = {name: setting(name) for name in _SETTINGS}
    craft = settings["spacecraft"]
    if "population" in content:
        with _within("population."):
            settings["population"] = read(_PopulationFile(**content["population"]).file)
    if selection is None:
        return [
            Scenario(orbit_at(to_mean(orbit, craft.cr_area_mass_m2_kg), 0) if osculating else orbit, **settings)
        ], False

    numbers = [None if pd.isna(number) else int(number) for number in table.get("norad", [None] * len(table))]
    with _within("orbit."):
        orbits = [_on_date(orbit_at(table, row), selection, craft, settings["forces"]) for row in range(len(table))]
    return [Scenario(orbit, norad=number, **settings) for orbit, number in zip(orbits, numbers)], is_fleet


def select(table: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The newest element set of each satellite that is selected."""
    among = f"the {len(table):,} objects of {selection.file}"
    numbers = table["norad"] if "norad" in table else pd.Series(pd.NA, table.index, "Int64")
    identity = numbers.astype(object).where(numbers.notna(), table["name"])
    rows = table.sort_values("epoch", kind="stable").groupby(identity, sort=False).tail(1).sort_index()
    if selection.constellation is not None:
        require_choice("constellation", selection.constellation.lower(), CONSTELLATIONS)
        rows = rows[classify(rows).group.to_numpy() == selection.constellation.lower()]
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
    if len(rows) > 1 and not selection.is_fleet:
        raise InputError(f"norad: is needed to choose among {len(rows):,} objects of {selection.file}")
    return rows if selection.is_fleet or selection.name is None else rows.assign(name=selection.name)


def _on_date(orbit: Orbit, selection: Selection, craft: Spacecraft, forces: Forces) -> Orbit:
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

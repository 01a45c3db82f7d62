"""Problem files: TOML with the sections orbit, spacecraft, search and population."""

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
from disposal.orbits.spacecraft import Spacecraft
from disposal.problems.presets import PRESETS, preset
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError, InputWarning, hint, require_choice
from disposal.strategies.registry import strategies_for
from disposal.strategies.scenario import Scenario, Search

_SECTIONS = ("orbit", "spacecraft", "search", "forces", "population")
_STALE_YEARS = 1.0


class _OrbitInFile(Checked):
    file: str
    norad: int | None = None
    name: str | None = None
    epoch: Epoch | None = None
    osculating: bool = False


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
    path = Path(problem)
    if isinstance(problem, str) and problem.lower() in PRESETS and not path.is_file():
        return preset(problem.lower())
    if not path.suffix and not path.exists():
        raise InputError(f"{path}: no such file or preset; {hint(str(path), PRESETS)}")
    content = read_toml(path)
    with _within(f"{path}: "):
        return _scenario(content, path.parent, skip_bad_rows)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None


def _scenario(content: dict[str, Any], folder: Path, skip_bad_rows: bool) -> Scenario:
    for key, section in content.items():
        if key not in _SECTIONS:
            raise InputError(f"{key}: unknown section; {hint(key, _SECTIONS)}")
        if not isinstance(section, dict):
            raise InputError(f"{key}: must be a section, headed [{key}]")
    if "orbit" not in content:
        raise InputError("orbit: the section is required")
    given, craft = dict(content["orbit"]), content.get("spacecraft", {})

    def read(file: str, **options: Any) -> pd.DataFrame:
        found = folder / file if (folder / file).exists() or not Path(file).exists() else Path(file)
        with _within("file: "):
            return read_orbits(found, skip_bad_rows=skip_bad_rows, **options)

    if "preset" in given:
        require_choice("orbit.preset", name := str(given.pop("preset")).lower(), PRESETS)
        orbit, typical = PRESETS[name]
        given = orbit.model_dump(exclude_none=True) | given
        # Naming any hardware replaces all of the preset's.
        kept = ("mass_kg", "area_m2", "reflectivity") if any(isinstance(v, dict) for v in craft.values()) else None
        craft = typical.model_dump(include=kept and set(kept), exclude_none=True) | craft
    with _within("spacecraft."):
        spacecraft = Spacecraft(**craft)
    with _within("search."):
        search = Search(**content.get("search", {}))

    with _within("forces."):
        forces = Forces(**content.get("forces", {}))

    norad = None
    with _within("orbit."):
        for key in given:
            if key not in (known := ["preset", *_OrbitInFile.model_fields, *Orbit.model_fields]):
                raise InputError(f"{key}: unknown key; {hint(key, dict.fromkeys(known))}")
        if "cr_area_mass_m2_kg" in given:
            raise InputError("cr_area_mass_m2_kg: follows from [spacecraft], so leave it out")
        if "file" in given or "norad" in given:
            if clash := next((key for key in given if key not in _OrbitInFile.model_fields), None):
                raise InputError(f"{clash}: give either a file or elements, not both")
            source = _OrbitInFile(**given)
            orbit, norad = _pick(read(source.file, osculating=source.osculating), source, spacecraft, forces)
        else:
            if not isinstance(osculating := given.pop("osculating", False), bool):
                raise InputError(f"osculating: must be true or false, not {osculating!r}")
            orbit = Orbit(**given)
            if osculating:
                orbit = orbit_at(to_mean(orbit, spacecraft.cr_area_mass_m2_kg), 0)

    population = None
    if "population" in content:
        with _within("population."):
            population = read(_PopulationFile(**content["population"]).file)
    scenario = Scenario(orbit, spacecraft, search, forces, population, norad)
    strategies_for(scenario)
    return scenario


def _pick(
    table: pd.DataFrame, source: _OrbitInFile, spacecraft: Spacecraft, forces: Forces
) -> tuple[Orbit, int | None]:
    """The satellite's newest element set, carried to the date of disposal if one is given."""
    if source.norad is not None:
        rows = table[table["norad"].eq(source.norad).fillna(False)] if "norad" in table else table[:0]
        if rows.empty:
            raise InputError(f"norad: {source.norad} is not among the {len(table):,} objects of {source.file}")
    elif table["name"].nunique() == 1:
        rows = table
    elif source.name is None:
        raise InputError(f"norad: is needed to choose among the {len(table):,} objects of {source.file}")
    else:
        rows = table[table["name"] == source.name]
        if rows.empty:
            raise InputError(f"name: {source.name!r} is not in {source.file}")
        if "norad" in rows and rows["norad"].nunique() > 1:
            raise InputError(f"name: several objects are called {source.name!r}; give norad instead")
    rows = rows.sort_values("epoch", kind="stable")
    orbit = orbit_at(rows, -1)
    orbit = orbit.replace(name=source.name or orbit.name, cr_area_mass_m2_kg=None)
    if source.epoch is not None:
        years = (source.epoch - orbit.epoch).total_seconds() / YEAR
        if years < 0:
            raise InputError(
                f"epoch: is before the elements' own, {orbit.epoch:%Y-%m-%dT%H:%M}; leave it out to use that"
            )
        if years > _STALE_YEARS:
            warnings.warn(
                f"{orbit.name}: the elements are {years:.1f} years older than the disposal date, and were "
                "carried there with no station keeping; use newer ones before you fly the plan",
                InputWarning,
                stacklevel=2,
            )
        orbit = orbit_on(
            orbit, source.epoch, Body(spacecraft.cr_area_mass_m2_kg, spacecraft.cd_area_mass_m2_kg), forces
        )
    number = rows["norad"].iloc[-1] if "norad" in rows else None
    return orbit, None if pd.isna(number) else int(number or 0)

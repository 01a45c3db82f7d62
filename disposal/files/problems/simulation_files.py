"""Simulation files: TOML whose keys are those of `Simulation`, with a catalogue's path as `population`."""

from os import PathLike
from pathlib import Path

from disposal.environment.settings import Simulation
from disposal.files.orbits.orbit_files import read_orbits
from disposal.files.text import read_toml
from disposal.runtime.errors import InputError


def read_simulation(path: str | PathLike[str], *, skip_bad_rows: bool = False) -> Simulation:
    """Read a simulation's settings from a TOML file, whose keys are the fields of `Simulation`.

    Args:
        path: The file. A catalogue that it names is looked for beside it, and then in the current folder.
        skip_bad_rows: Whether a row of orbits that cannot be read gets a warning, in place of an error.

    Returns:
        The settings, for `simulate`.
    """
    path = Path(path)
    content = read_toml(path)
    try:
        if (file := content.get("population")) is not None:
            if not isinstance(file, str):
                raise InputError('population: must be a path, as in population = "catalogue.tle"')
            beside = path.parent / file
            found = beside if beside.exists() or not Path(file).exists() else file
            content["population"] = read_orbits(found, skip_bad_rows=skip_bad_rows)
        return Simulation(**content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

"""What a program can rely on: public names, parameters, flags, problem keys and columns.

`python tests/released/surface.py FILE` records them for a release.
"""

import dataclasses
import inspect
import json
import sys
import tempfile
import typing
from contextlib import chdir
from pathlib import Path

import pandas as pd
import typer
from pydantic import BaseModel
from typer.testing import CliRunner

import disposal
from disposal.cli import app

_INPUTS = {
    "orbits.csv": "name,epoch,a_km,e,i_deg,raan_deg\nA,2030-01-01,29900,0.001,56,20\nB,2030-01-01,6790,0.002,51,0\n",
    "one.toml": '[orbit]\npreset = "galileo"\n[search]\neffort = 0.01\nhorizon_years = 3\n',
    "fleet.toml": '[orbit]\nfile = "orbits.csv"\nname_contains = "A"\n[spacecraft]\nmass_kg = 700\narea_m2 = 10\n'
    "chemical = { isp_s = 220 }\n[search]\neffort = 0.01\nhorizon_years = 3\n",
    "near.cdm": (Path(__file__).parents[2] / "problems/conjunction.cdm").read_text(),
}
_EVERYWHERE = ("Orbit", "Spacecraft", "Search", "Forces", "Design")  # recorded once, under their own names
_RUNS = [
    "optimise one.toml --out optimise",
    "optimise fleet.toml --out fleet",
    "verify optimise --out verify.csv",
    "check orbits.csv --out check.csv",
    "propagate orbits.csv --years 1 --out history.csv --summary summary.csv",
    "risk orbits.csv --out risk.csv",
    "map one.toml --x e0=0:0.1:2 --y i=50:60:2 --quantity risk --out map",
    "deorbit one.toml --years 1 --arc-deg 90 --grid-deg 180 --out deorbit",
    "conjunction near.cdm --out conjunction.csv",
    "simulate --scenario usual --years 1 --runs 1 --out simulate",
    "breakup explosion --orbit galileo --years 1 --out breakup",
    "survivability 1000:90:40/5 --out survivability",
    "impacts orbits.csv --out impacts",
    "uncatalogued orbits.csv --count 5 --out uncatalogued.csv",
]


def _parameters(function):
    """Each parameter as [name, whether it may be given by position, whether it is required]."""
    return [
        [p.name, p.kind is p.POSITIONAL_OR_KEYWORD, p.default is p.empty]
        for p in inspect.signature(function).parameters.values()
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.name != "self"
    ]


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("disposal")


def _classes_in(annotation):
    if inspect.isclass(annotation) and _is_ours(annotation):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _classes_in(part)


def _walk(path, thing, calls, attributes, seen=()):
    """Records are found by the way that leads to them, such as Design.burns, so that their classes may be renamed."""
    if not inspect.isclass(thing):
        for kind in _classes_in(inspect.unwrap(thing).__annotations__.get("return")):
            _walk(f"{path}()", kind, calls, attributes, (thing,))
        calls[path] = _parameters(thing)
        return
    if issubclass(thing, BaseModel):
        fields = {name: field.annotation for name, field in thing.model_fields.items()}
        if not seen:
            calls[path] = [[name, False, field.is_required()] for name, field in thing.model_fields.items()]
    else:
        fields = {f.name: f.type for f in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else {}
        if not seen and not issubclass(thing, Exception):
            calls[path] = _parameters(thing)
    own = {name: value for base in thing.__mro__[::-1] if _is_ours(base) for name, value in vars(base).items()}
    attributes[path] = sorted(name for name in {*fields, *own} if not name.startswith(("_", "model_")))
    if not seen:
        for name in attributes[path]:
            if inspect.isfunction(own.get(name)):
                calls[f"{path}.{name}"] = _parameters(own[name])
    for name, annotation in fields.items():
        for kind in _classes_in(annotation):
            if issubclass(kind, BaseModel) and len(seen) < 2 and kind.__name__ not in _EVERYWHERE:
                _walk(f"{path}.{name}", kind, calls, attributes, (*seen, thing))


def python_api():
    calls, attributes = {}, {}
    for name in disposal.__all__:
        _walk(name, getattr(disposal, name), calls, attributes)
    return {"calls": calls, "attributes": attributes}


def commands():
    """For each command: its arguments as `_parameters` has them, and its flags."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        positional = [p for p in command.params if p.param_type_name == "argument"]
        flags = [[flag, False, p.required] for p in command.params if p not in positional for flag in p.opts]
        found[name] = [[f"argument {k}", True, p.required] for k, p in enumerate(positional, 1)] + flags
    return found


def columns(folder):
    """The files that each command writes, with the columns of those that are tables."""
    with chdir(folder):
        for name, text in _INPUTS.items():
            Path(name).write_text(text)
        for line in _RUNS:
            done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
            assert done.exit_code in (0, 1), done.output
        written = [path for path in sorted(Path().rglob("*.*")) if str(path) not in _INPUTS]
        return {path.as_posix(): list(pd.read_csv(path)) if path.suffix == ".csv" else [] for path in written}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        surface = python_api() | {"commands": commands(), "columns": columns(scratch)}
    parts = (
        f' "{part}": {{\n' + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in entries.items()) + "\n }"
        for part, entries in surface.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(parts) + "\n}\n")

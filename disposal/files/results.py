"""`result.json`: a whole result of any kind, under a format version."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from disposal.analyses.fleet import Fleet, Member
from disposal.analyses.maps import OrbitMap
from disposal.analyses.trades import Trades
from disposal.designs.records import Result
from disposal.files.simulation_results import SIMULATION_FILE, read_simulation_result
from disposal.files.text import read_text
from disposal.orbits.orbit import Orbit
from disposal.runtime.errors import InputError

FORMAT_VERSION = 1
Stored = Result | OrbitMap | Trades | Fleet
_KINDS = {Result: "front", OrbitMap: "map", Trades: "trades", Fleet: "fleet"}


def result_bytes(result: Stored) -> bytes:
    content = {"format_version": FORMAT_VERSION, "kind": _KINDS[type(result)], **_plain(result)}
    return json.dumps(content, default=_plain, ensure_ascii=False, allow_nan=False).encode()


def _plain(value: Any) -> dict[str, Any]:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, pd.DataFrame):
        table = value.astype({"date": str}) if "date" in value else value
        return {column: table[column].astype(object).where(table[column].notna(), None).tolist() for column in table}
    return dict(vars(value))


def _table(columns: dict[str, list[Any]]) -> pd.DataFrame:
    kinds = {key: float for key, values in columns.items() if not any(isinstance(value, str) for value in values)}
    return pd.DataFrame(columns).astype(kinds | ({"date": "datetime64[us]"} if "date" in columns else {}))


def _build(kind: str, content: dict[str, Any]) -> Stored:
    if kind == "front":
        return Result(**content)
    if kind == "map":
        return OrbitMap(**content | {"orbit": Orbit(**content["orbit"]), "table": _table(content["table"])})
    if kind == "trades":
        studies = {name: _table(columns) for name, columns in content["studies"].items()}
        return Trades(**content | {"studies": studies, "shortfalls": tuple(content["shortfalls"])})
    if kind == "fleet":
        return Fleet(tuple(Member(**m | {"result": m["result"] and Result(**m["result"])}) for m in content["members"]))
    raise InputError(f"kind: {kind!r} is not one that this release knows")


def read_result(path: str | PathLike[str]) -> Any:
    """What `optimise`, `optimise_fleet`, `map_orbits`, `deorbit` or `simulate` gave, from its file or its folder."""
    file = Path(path)
    if file.is_dir():
        saved = [file / name for name in ("result.json", SIMULATION_FILE) if (file / name).exists()]
        if len(saved) > 1:
            raise InputError(f"{file}: holds two results; name result.json or {SIMULATION_FILE}")
        file = saved[0] if saved else file / "result.json"
    if file.suffix == ".npz":
        return read_simulation_result(file)
    try:
        content = json.loads(read_text(file))
    except json.JSONDecodeError as error:
        raise InputError(f"{file}: line {error.lineno}: is not valid JSON ({error.msg})") from None
    if not isinstance(content, dict) or "format_version" not in content:
        raise InputError(f"{file}: is not a saved result: it has no format_version")
    if (found := content.pop("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{file}: has format version {found}, but this release reads {FORMAT_VERSION}; upgrade disposal"
        )
    try:
        return _build(content.pop("kind"), content)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file}: is damaged ({error!r})") from None

"""Finished pieces of a long run, kept on disk so that it can go on after a stop.

A resumed run starts again from the top, and finds each piece instead of computing it. So it ends
exactly as an unbroken run would, and nothing but arrays is ever stored.
"""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from disposal.runtime.errors import InputError
from disposal.runtime.jit import Array
from disposal.runtime.writing import write_files

FORMAT_VERSION = 1
Arrays = dict[str, Array]
Folder = str | PathLike[str] | None
_INDEX = "checkpoint.json"


def fingerprint(*inputs: Any) -> str:
    """A digest of records, tables, arrays and plain values."""
    return hashlib.sha256(json.dumps(inputs, default=_plain, sort_keys=True).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        # Without defaults, so that a setting added later leaves old fingerprints as they were.
        return value.model_dump(mode="json", exclude_defaults=True)
    if is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in fields(value) if getattr(value, f.name) is not None}
    if isinstance(value, pd.DataFrame):
        return value.to_csv(index=False)
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    return str(value)


class Journal:
    """A checkpoint folder for the run that `inputs` define. With no folder, it keeps nothing."""

    def __init__(self, folder: Folder = None, resume: bool = False, inputs: Any = None) -> None:
        self._folder = None if folder is None else Path(folder)
        if self._folder is None:
            if resume:
                raise InputError("resume: needs a checkpoint folder")
            return
        index = self._folder / _INDEX
        own = {"format_version": FORMAT_VERSION, "release": version("disposal"), "inputs": fingerprint(inputs)}
        if resume and index.exists():
            _require_same_run(index, own)
        else:
            discard(self._folder)
            write_files({index: json.dumps(own).encode()})

    def recall(self, key: str) -> Arrays | None:
        if self._folder is None:
            return None
        try:
            with (self._folder / f"{key}.piece.npz").open("rb") as file, np.load(file, allow_pickle=False) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None  # missing, or damaged by a power cut: it is computed again

    def keep(self, key: str, arrays: Arrays) -> None:
        if self._folder is not None:
            buffer = io.BytesIO()
            np.savez(buffer, allow_pickle=False, **arrays)
            write_files({self._folder / f"{key}.piece.npz": buffer.getvalue()}, durable=False)

    def remember(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        arrays = self.recall(key)
        if arrays is None:
            arrays = compute()
            self.keep(key, arrays)
        return arrays


def _require_same_run(index: Path, own: dict[str, Any]) -> None:
    afresh = "run without --resume to start afresh"
    try:
        found = json.loads(index.read_text())
        stored_version, inputs = found["format_version"], found["inputs"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{index}: is damaged; {afresh}") from None
    if stored_version != FORMAT_VERSION:
        raise InputError(f"{index}: has format version {stored_version}, but this release reads {FORMAT_VERSION}")
    if inputs != own["inputs"]:
        raise InputError(f"{index.parent}: the checkpoint is of a run with other inputs or another seed; {afresh}")


def discard(folder: Path) -> None:
    """Remove a checkpoint, and nothing else that may lie in its folder."""
    if folder.is_dir():
        for path in folder.iterdir():
            if re.fullmatch(r".*\.piece\.npz|checkpoint\.json|\.[0-9a-f]{32}\.part", path.name):
                path.unlink()
        with suppress(OSError):
            folder.rmdir()

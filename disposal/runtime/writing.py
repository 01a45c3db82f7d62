"""Output that is either all there or not there at all."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from disposal.runtime.errors import InputError


def require_writable(path: Path, folder: bool = False) -> None:
    """Refuse a bad destination before the work that would fill it."""
    try:
        if path.exists() and path.is_dir() != folder:
            raise InputError(f"{path}: is {'not ' if folder else ''}a folder")
        existing = next(p for p in (path.absolute(), *path.absolute().parents) if p.exists())
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    if not (os.access(existing, os.W_OK) and (existing.is_dir() or existing == path.absolute())):
        raise InputError(f"{path}: cannot be written, because of {existing}")


def write_files(contents: Mapping[Path, bytes], durable: bool = True) -> None:
    """Write each file beside its place, and move them in only once all are whole on disk."""
    staged: dict[Path, Path] = {}
    streams = [path for path in contents if path.exists() and not (path.is_file() or path.is_dir())]
    try:
        for path in contents:
            if path not in streams:
                require_writable(path)
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                staged[target] = target.with_name(f".{uuid.uuid4().hex}.part")
                with staged[target].open("wb") as file:
                    file.write(contents[path])
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
        for path in streams:  # such as /dev/stdout, which must not be replaced
            path.write_bytes(contents[path])
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink(missing_ok=True)

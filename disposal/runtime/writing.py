"""Output that is either all there or not there at all."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from disposal.runtime.errors import InputError, WriteFailed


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
    if os.name == "nt" and path.is_file():
        with _blaming(path):
            path.open("r+b").close()  # fails while Excel holds it


def write_files(contents: Mapping[Path, bytes], durable: bool = True) -> None:
    """Write all of the files, or raise WriteFailed and leave all as they were."""
    staged: dict[Path, Path] = {}
    try:
        streams = []
        for path, content in contents.items():
            with _blaming(path):
                if _is_stream(path):
                    streams.append(path)
                    continue
                require_writable(path)
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                staged[target] = target.with_name(f".{uuid.uuid4().hex}.part")
                with staged[target].open("wb") as file:
                    file.write(content)
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
        for path in streams:
            with _blaming(path):
                path.write_bytes(contents[path])
        _move_in(staged)
    except InputError as error:
        raise WriteFailed(str(error), contents) from None
    finally:
        _remove(staged.values())


def _is_stream(path: Path) -> bool:
    """Whether a path is a device or a pipe, such as /dev/stdout, which must not be replaced."""
    with suppress(OSError):
        return path.exists() and not (path.is_file() or path.is_dir())
    return False


def _move_in(staged: dict[Path, Path]) -> None:
    """Every old file leaves before any new one arrives, so that not even a kill leaves the two side by side."""
    old = {path: path.with_name(f".{path.name[:50]}{part.stem}.old") for path, part in staged.items() if path.exists()}
    if len(staged) == 1:
        old = {}  # one file is replaced in one step
    try:
        for path, aside in old.items():
            with _blaming(path):
                path.replace(aside)
        for path, part in staged.items():
            with _blaming(path):
                part.replace(path)
    except BaseException:
        if len(staged) > 1:
            _remove(path for path, part in staged.items() if not part.exists())
        for path, aside in old.items():
            with suppress(OSError):  # it never left; or else it stays under its other name
                aside.replace(path)
        raise
    _remove(old.values())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Turn a failure of the system into an error that names the path."""
    try:
        yield
    except BrokenPipeError:
        raise  # its reader has had enough, which is no failure of the disk
    except OSError as error:
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written ({error.strerror}{hint})") from None


def write_elsewhere(contents: Mapping[Path, bytes]) -> Path | None:
    """Put files that could not take their places in a new folder, beside those or else a temporary one."""
    files = {path.absolute(): content for path, content in contents.items() if not _is_stream(path)}
    if not files:
        return None
    home = next(iter(files)).parent
    # What lay outside that folder keeps its name, behind a number that tells it from a namesake.
    names = [p.relative_to(home) if p.is_relative_to(home) else f"{k}-{p.name}" for k, p in enumerate(files, 1)]
    for parent in (home, None):
        with suppress(OSError):
            folder = Path(tempfile.mkdtemp(prefix="unsaved-", dir=parent))
            try:
                write_files({folder / name: content for name, content in zip(names, files.values())})
                return folder
            except WriteFailed:
                shutil.rmtree(folder)
    return None

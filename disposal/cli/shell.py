"""What surrounds a command: where its output goes, and errors turned into exit statuses."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Any

import typer

from disposal.cli.terminal import say
from disposal.runtime.errors import InputError, InputWarning, ModelWarning, NoFeasibleDesign


def command(function: Callable[..., None]) -> Callable[..., None]:
    @wraps(function)
    def run(**options: Any) -> None:
        from disposal.runtime.executor import use_scheduler
        from disposal.runtime.threads import use_threads

        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")  # an old console may have no Δ
        try:
            with warnings.catch_warnings(), use_threads(options.get("threads")):
                for kind in (InputWarning, ModelWarning):
                    warnings.simplefilter("default", kind)
                warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}", err=True)
                with use_scheduler(options.get("scheduler")):
                    function(**options)
        except (InputError, NoFeasibleDesign) as error:
            say(f"error: {error}", err=True)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    return run


def results_folder(problem: str, *kind: str) -> Path:
    return Path("results") / "-".join([Path(problem).stem, *kind])


@contextmanager
def checkpoint_in(folder: Path) -> Iterator[Path]:
    """Check an output folder, and give a checkpoint's place in it. That is kept only if the run is stopped."""
    from disposal.runtime.checkpoints import discard
    from disposal.runtime.writing import require_writable

    require_writable(folder, folder=True)
    checkpoint = folder / ".checkpoint"
    new = [path for path in (checkpoint, folder, *folder.parents) if not path.exists()]
    try:
        yield checkpoint
    except (InputError, NoFeasibleDesign):
        if checkpoint in new:
            discard(checkpoint)
            for path in new[1:]:
                with suppress(OSError):
                    path.rmdir()
        raise
    except KeyboardInterrupt:
        say("Stopped. Add --resume to the same command to go on.", err=True)
        raise typer.Exit(130) from None
    discard(checkpoint)


def table_writer(*paths: Path | None, inputs: Sequence[Path | None] = ()) -> Callable[..., None]:
    """Check the destinations now, and return what writes one DataFrame to each of them later."""
    from disposal.files.tables import csv_bytes
    from disposal.runtime.writing import require_writable, write_files

    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, paths):
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path}: is already an input or an output of this command")
        taken.append(path.resolve())
    return lambda *tables: write_files({path: csv_bytes(table) for path, table in zip(paths, tables) if path})

"""What the commands share: options, the terminal, and errors turned into exit statuses."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.runtime.errors import InputError, InputWarning, ModelWarning, NoFeasibleDesign

OrbitsFile = Annotated[Path, typer.Argument(metavar="ORBITS", help="A TLE, OMM or CSV file, gzipped or not.")]
Problem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A TOML file, or a preset such as galileo, gps, glonass, beidou, geo.")
]
Population = Annotated[Path | None, typer.Option(help="A catalogue, in place of the built-in population.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use; all cores by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the work on.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint that a stopped run left.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Warn of unreadable rows and go on.")]
Osculating = Annotated[bool, typer.Option("--osculating", help="The table's elements are osculating, not mean.")]
CrAreaMass = Annotated[float | None, typer.Option(help="Cr·A/m in m²/kg, where the file has none (else 0.02).")]


def printable(text: object) -> str:
    """Text with no control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def say(text: object, err: bool = False) -> None:
    typer.echo(printable(text), err=err)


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


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Preparing (a first run compiles)", total=1.0)
        yield lambda share, label: bar.update(task, completed=share, description=printable(label))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in (cells[0], ["-" * width for width in widths], *cells[1:]):
        padded = (c.ljust(w) if k < text_columns else c.rjust(w) for k, (c, w) in enumerate(zip(row, widths)))
        say("  ".join(padded).rstrip())


def print_frame(table: Any, most: int = 20, digits: int = 6) -> None:
    """The first rows of a DataFrame, and a word on any that were left off."""

    def cell(value: object) -> object:
        return ("" if value != value else f"{value:.{digits}g}") if isinstance(value, float) else value

    print_table(list(table), ([cell(value) for value in row] for row in table.head(most).itertuples(index=False)))
    if len(table) > most:
        say(f"... and {len(table) - most:,} more rows")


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

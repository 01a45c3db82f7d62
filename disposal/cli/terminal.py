"""Text, tables and progress on the terminal."""

import codecs
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

_AS_ASCII = {"Δ": "d", "·": "*", "×": "x", "²": "2", "³": "3", "±": "+-", "°": " deg", "–": "-", "≤": "<=", "≥": ">="}


def tolerate_narrow_encodings() -> None:
    """Windows gives a pipe its local code page, which may have no Δ or ²: spell out what that lacks."""

    def spell(error: Any) -> tuple[str, int]:
        return "".join(_AS_ASCII.get(c, ascii(c)[1:-1]) for c in error.object[error.start : error.end]), error.end

    codecs.register_error("disposal", spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="disposal")


def printable(text: object) -> str:
    """Text with no control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def say(text: object, err: bool = False) -> None:
    typer.echo(printable(text), err=err)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yield a function that shows the share of the work that is done. It shows nothing without a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda share, label: None
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Preparing (a first run compiles)", total=1.0)
        yield lambda share, label: bar.update(task, completed=share, description=printable(label))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1, ends_with_text: bool = False
) -> None:
    """Numbers are set to the right. The first `text_columns`, and the last if it is text, are set to the left."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    left = {*range(text_columns), *([len(header) - 1] if ends_with_text else [])}
    for row in (cells[0], ["-" * width for width in widths], *cells[1:]):
        padded = (c.ljust(w) if k in left else c.rjust(w) for k, (c, w) in enumerate(zip(row, widths)))
        say("  ".join(padded).rstrip())


def print_frame(table: Any, most: int = 20, digits: int = 6) -> None:
    """The first rows of a DataFrame, and a word on any that were left off."""

    def cell(value: object) -> object:
        return ("" if value != value else f"{value:.{digits}g}") if isinstance(value, float) else value

    print_table(list(table), ([cell(value) for value in row] for row in table.head(most).itertuples(index=False)))
    if len(table) > most:
        say(f"... and {len(table) - most:,} more rows")

"""The command that takes conjunction data messages."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.failures import BAD_INPUT
from disposal.cli.shell import table_writer
from disposal.cli.terminal import print_frame, say
from disposal.runtime.errors import InputError, require_range

_COLUMNS = ["file", "collision_probability", "warning", "tca", "miss_distance_m", "relative_speed_m_s", "radius_m"]
_NORAD_COLUMNS = ["norad_1", "norad_2"]


def conjunction(
    messages: Annotated[list[Path], typer.Argument(metavar="CDM...", help="CCSDS messages: KVN, XML, JSON or CSV.")],
    radius_m: Annotated[float | None, typer.Option(help="The sum of both radii, in place of the message's.")] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file with a row for each message.")] = None,
) -> None:
    """Give each conjunction's probability of collision.

    A message that cannot be read is named and gets an empty probability; the exit status is then 2.
    """
    import pandas as pd

    from disposal.files.ccsds.conjunction_messages import read_conjunctions
    from disposal.risk.conjunctions.conjunction import MAX_RADIUS_M, MIN_RADIUS_M

    if radius_m is not None:
        require_range("--radius-m", radius_m, MIN_RADIUS_M, MAX_RADIUS_M)
    write = table_writer(out, inputs=messages)
    rows: list[tuple[object, ...]] = []
    failures = 0
    for path in messages:
        name = str(path).encode(errors="replace").decode()  # a file's name need not be valid text
        conjunctions = read_conjunctions(path, radius_m)
        for number, found in enumerate(conjunctions, 1):
            if isinstance(found, InputError):
                say(f"error: {found}", err=True)
                failures += 1
                rows.append((name, float("nan"), f"not read: {str(found).removeprefix(f'{path}: ')}", *[None] * 6))
                continue
            if warning := "; ".join(found.warnings):
                where = f"{path}: message {number}" if len(conjunctions) > 1 else path
                say(f"warning: {where}: {warning}", err=True)
            geometry = found.epoch, found.miss_distance_m, found.relative_speed_m_s, found.radius_m
            rows.append((name, found.collision_probability, warning, *geometry, found.first.norad, found.second.norad))
    if failures < len(rows):
        table = pd.DataFrame(rows, columns=_COLUMNS + _NORAD_COLUMNS).astype(dict.fromkeys(_NORAD_COLUMNS, "Int64"))
        write(table)
        print_frame(table[["file", "collision_probability", "miss_distance_m", "radius_m"]])
    if failures:
        raise typer.Exit(BAD_INPUT)

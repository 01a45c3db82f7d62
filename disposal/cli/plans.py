"""Commands that take one design of a saved result further."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.design import Saved
from disposal.cli.shell import table_writer
from disposal.cli.terminal import print_frame, progress_bar, say


def verify(
    saved: Saved,
    design: Annotated[
        str | None, typer.Argument(metavar="[DESIGN]", help="Its name; the recommended one by default.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the comparison.")] = None,
    population: Annotated[Path | None, typer.Option(help="The catalogue that the search used, if any.")] = None,
) -> None:
    """Replay a design with boinor and at full fidelity."""
    from disposal import api

    write = table_writer(out, inputs=[saved, population])
    result = api.read_result(saved.parent if saved.suffix == ".csv" and saved.is_file() else saved)
    with progress_bar() as progress:
        progress(0.0, "Replaying the design")
        table = api.verify(result, design, population=api.read_orbits(population) if population else None)
    write(table)
    for check, rows in table.groupby("check", sort=False):
        say(f"{design or result.recommended_name}: {check}")
        print_frame(rows.drop(columns="check").assign(agrees=rows.agrees.map({True: "yes", False: "NO"})), most=100)
        say("")
    if not table.agrees.all():
        say(f"It differs from what was promised in: {', '.join(table.quantity[~table.agrees])}.")
        raise typer.Exit(1)
    say("Everything agrees with what was promised.")

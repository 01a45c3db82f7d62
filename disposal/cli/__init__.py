"""The command line. Each command imports its work only when it runs, so that help is instant."""

import logging
import sys
from typing import Annotated

import typer

from disposal.cli import (
    breakup,
    catalogues,
    conjunctions,
    design,
    environment,
    orbits,
    plans,
    studies,
    survivability,
    sweeps,
    verdicts,
)
from disposal.cli.failures import exit_statuses
from disposal.cli.shell import command
from disposal.cli.terminal import tolerate_narrow_encodings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"disposal {version('disposal')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Design how a satellite ends its life.

    Exit status: 0 done, 1 no feasible design or a rule failed, 2 bad input,
    3 could not finish (memory, disk, cluster).
    """


for _function in (
    design.new,
    design.optimise,
    design.evaluate,
    sweeps.sweep,
    plans.verify,
    plans.export,
    design.report,
    studies.deorbit,
    orbits.propagate,
    orbits.risk,
    verdicts.check,
    conjunctions.conjunction,
    environment.simulate,
    breakup.breakup,
    survivability.survivability,
    catalogues.impacts,
    catalogues.uncatalogued,
):
    app.command()(command(_function))
app.command("map")(command(studies.map_))
app.command("optimize", hidden=True)(command(design.optimise))


def main() -> None:
    tolerate_narrow_encodings()
    logging.disable()  # we log nothing, and Dask logs pages about a failure that we give in one line
    try:
        with exit_statuses():
            app(prog_name="disposal")
    except typer.Exit as end:
        sys.exit(end.exit_code)

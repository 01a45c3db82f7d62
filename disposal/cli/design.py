"""Commands that design a disposal."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.cli.shell import SkipBadRows, Threads, print_table, progress_bar, say

Problem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A TOML file, or a preset: galileo, gps, glonass, beidou, geo.")
]
Saved = Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")]


def optimise(
    problem: Problem,
    out: Annotated[Path | None, typer.Option(help="The folder for the results; results/PROBLEM by default.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same front.")] = 1,
    population: Annotated[Path | None, typer.Option(help="A catalogue, in place of the built-in population.")] = None,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Find the Pareto front of cost against risk and time to re-entry."""
    from disposal import api
    from disposal.runtime.writing import require_writable

    folder = out or Path("results") / Path(problem).stem
    require_writable(folder, folder=True)
    with progress_bar() as progress:
        scenario = api.read_problem(problem, skip_bad_rows=skip_bad_rows)
        if population:
            scenario = replace(scenario, population=api.read_orbits(population, skip_bad_rows=skip_bad_rows))
        result = api.optimise(scenario, seed=seed, progress=progress)
        progress(1.0, "Writing the report")
        api.save(result, folder)
    _summarise(result, folder)


def report(
    saved: Saved,
    out: Annotated[Path | None, typer.Option(help="The folder to write to; the result's own by default.")] = None,
) -> None:
    """Write a saved result's table, figures and page again, without searching."""
    from disposal import api

    result, folder = api.read_result(saved), out or (saved if saved.is_dir() else saved.parent)
    api.save(result, folder)
    _summarise(result, folder)


def _summarise(result: Any, folder: Path) -> None:
    from disposal.report.front_page import highlights
    from disposal.runtime.wording import chance, duration

    shown = highlights(result)
    say(f"{result.orbit.name}: {len(shown)} of the {len(result.designs)} designs on the front, and the baselines")
    say("")
    rows = [
        (
            d.name + " *" * (d.name == result.recommended_name),
            f"{d.delta_v_m_s:,.1f}",
            f"{d.propellant_kg:,.1f}",
            chance(d.collision_probability),
            duration(d.reentry_years),
        )
        for d in (*shown, *result.baselines)
    ]
    print_table(("design", "Δv m/s", "propellant kg", "collision risk", "re-entry"), rows)
    say("")
    say(f"* {result.reason}")
    for note in result.notes:
        say(f"Not on the front. {note}")
    say(f"Report: {folder / 'report.html'}")

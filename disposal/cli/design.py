"""Commands that design a disposal."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.cli.options import Population, Problem, Resume, Scheduler, Seed, SkipBadRows, Threads
from disposal.cli.shell import checkpoint_in, results_folder, table_writer
from disposal.cli.terminal import print_frame, print_table, progress_bar, say
from disposal.runtime.errors import InputError
from disposal.runtime.wording import chance, duration

Saved = Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")]


def optimise(
    problem: Problem,
    out: Annotated[Path | None, typer.Option(help="The folder for the results; results/PROBLEM by default.")] = None,
    seed: Seed = 1,
    population: Population = None,
    resume: Resume = False,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the Pareto front of a satellite, or of each of a fleet."""
    from disposal import api
    from disposal.files.problem_files import read_scenarios

    folder = out or results_folder(problem)
    with checkpoint_in(folder) as checkpoint, progress_bar() as progress:
        scenarios, is_fleet = read_scenarios(problem, skip_bad_rows)
        if population:
            catalogue = api.read_orbits(population, skip_bad_rows=skip_bad_rows)
            scenarios = [replace(scenario, population=catalogue) for scenario in scenarios]
        options: dict[str, Any] = {"seed": seed, "checkpoint": checkpoint, "resume": resume, "progress": progress}
        result = api.optimise_fleet(scenarios, **options) if is_fleet else api.optimise(scenarios[0], **options)
        progress(1.0, "Writing the report")
        api.save(result, folder)
    if isinstance(result, api.Result):
        _summarise(result, folder)
        return
    print_table(
        ("satellite", "design", "Δv m/s", "risk", "re-entry", "rules failed"),
        map(_fleet_row, result.members),
        text_columns=2,
    )
    say(f"Report: {folder / 'report.html'}")
    if failed := [member for member in result.members if member.failure]:
        for member in failed:
            say(f"error: {member.name}: {member.failure}", err=True)
        raise typer.Exit(1)


def report(
    saved: Saved,
    out: Annotated[Path | None, typer.Option(help="The folder to write to; the result's own by default.")] = None,
) -> None:
    """Write a saved result's table, figures and page again."""
    from disposal import api

    result, folder = api.read_result(saved), out or (saved if saved.is_dir() else saved.parent)
    api.save(result, folder)
    if isinstance(result, api.Result):
        _summarise(result, folder)
    else:
        say(f"Wrote the tables and figures to {folder}")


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


def new(
    source: Annotated[str, typer.Argument(metavar="PRESET|ORBITS", help="A preset's name, or a TLE or OMM file.")],
    norad: Annotated[int | None, typer.Option(help="Which satellite of the file.")] = None,
    out: Annotated[Path, typer.Option(help="The problem file to write.")] = Path("problem.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented problem file."""
    from disposal.files.templates import problem_text
    from disposal.runtime.writing import write_files

    if out.is_file() and not force:
        raise InputError(f"{out}: exists already; give another --out, or --force")
    write_files({out: problem_text(source, norad, out.parent).encode()})
    say(f"Wrote {out}. Put in your spacecraft's values, then run: disposal optimise {out}")


def _fleet_row(member: Any) -> tuple[str, ...]:
    from disposal.rules.summaries import in_brief

    if member.result is None:
        return member.name, "none", "", "", "", ""
    d = member.result.recommended
    figures = f"{d.delta_v_m_s:,.1f}", chance(d.collision_probability), duration(d.reentry_years)
    return member.name, d.name, *figures, in_brief(d.verdicts)


def _summarise(result: Any, folder: Path) -> None:
    from disposal.designs.records import is_riskier
    from disposal.report.front_page import highlights
    from disposal.rules.summaries import in_brief, left_open

    shown = highlights(result)
    say(f"{result.orbit.name}: {len(shown)} of the {len(result.designs)} designs on the front, and the baselines")
    say("")
    rows = [
        (
            d.name + " *" * (d.name == result.recommended_name),
            f"{d.delta_v_m_s:,.1f}",
            f"{d.mass_kg:,.1f}",
            chance(d.collision_probability) + " !" * is_riskier(d, result.baselines[0]),
            duration(d.reentry_years),
            f"{d.robustness.successes}/{d.robustness.draws}" if d.robustness else "",
            in_brief(d.verdicts),
        )
        for d in (*shown, *result.baselines)
    ]
    mass = "propellant+sail kg" if result.spacecraft.sail else "propellant kg"
    print_table(("design", "Δv m/s", mass, "risk", "re-entry", "success", "rules failed"), rows)
    say("")
    say(f"* {result.reason}")
    say(f"  {left_open(result.recommended.verdicts, result.rule_sets)}")
    if any(is_riskier(d, result.baselines[0]) for d in (*shown, *result.baselines)):
        say("! Riskier than doing nothing.")
    for note in result.notes:
        say(f"Not on the front. {note}")
    say(f"Report: {folder / 'report.html'}")

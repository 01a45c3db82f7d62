"""The command that simulates whole constellations."""

from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.cli.options import Folder, Population, Resume, Scheduler, Seed, SkipBadRows, Threads
from disposal.cli.shell import checkpoint_in
from disposal.cli.terminal import print_table, progress_bar, say


def simulate(
    settings: Annotated[
        Path | None, typer.Argument(metavar="[SIMULATION]", help="A TOML file; without one, the defaults.")
    ] = None,
    out: Folder = Path("results/simulation"),
    scenario: Annotated[list[str] | None, typer.Option(help="Run only this scenario; may be repeated.")] = None,
    years: Annotated[float | None, typer.Option(help="How long; the file's, or else 200.")] = None,
    runs: Annotated[int | None, typer.Option(help="Monte Carlo runs; the file's, or else 25.")] = None,
    population: Population = None,
    seed: Seed = 1,
    resume: Resume = False,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare disposal policies by what they do over centuries to MEO, and to LEO and GEO."""
    from disposal import api

    with checkpoint_in(out) as checkpoint, progress_bar() as progress:
        simulation = api.read_simulation(settings, skip_bad_rows=skip_bad_rows) if settings else api.Simulation()
        if scenario:
            simulation = simulation.only(*scenario)
        catalogue = api.read_orbits(population, skip_bad_rows=skip_bad_rows) if population else None
        changes = {"years": years, "runs": runs, "population": catalogue}
        simulation = simulation.replace(**{key: value for key, value in changes.items() if value is not None})
        result = api.simulate(simulation, seed=seed, checkpoint=checkpoint, resume=resume, progress=progress)
        progress(1.0, "Writing the report")
        api.save(result, out)
    _summarise(result, out)


def _summarise(result: Any, folder: Path) -> None:
    factor = result.confidence_factor
    estimates = {
        "total_collisions": "collisions at all altitudes",
        "resident_collisions": "among MEO's residents",
        "working_collisions": "with working satellites",
        "manoeuvres_per_satellite_year": "manoeuvres a satellite-year",
        "casualties": "casualties on the ground",
    }
    rows = [
        (
            row["scenario"],
            *(f"{row[key]:.3g} ± {factor * row[f'{key}_error']:.2g}" for key in estimates),
            f"{row['delta_v_m_s'] / 1e3:,.1f}",
        )
        for row in result.summary.to_dict("records")
    ]
    say(f"Expected over {result.simulation.years:g} years, with 95% confidence intervals")
    say("")
    print_table(("scenario", *estimates.values(), "Δv km/s"), rows)
    say("")
    for note in result.notes:
        say(f"Note. {note}")
    say(f"Report: {folder / 'report.html'}")

"""Commands that take a file of orbits."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.options import CrAreaMass, OrbitsFile, Osculating, Population, SkipBadRows, Threads
from disposal.cli.shell import table_writer
from disposal.cli.terminal import print_frame, print_table, say

SolarActivity = Annotated[str, typer.Option(help="The solar cycles to come: low, mean or high.")]
_MOST_VERDICTS = 60


def propagate(
    orbits: OrbitsFile,
    years: Annotated[float, typer.Option(help="How long, from each orbit's own epoch.")],
    fidelity: Annotated[str, typer.Option(help="fast, precise or full.")] = "precise",
    out: Annotated[Path | None, typer.Option(help="A CSV file for the history of the elements.")] = None,
    summary: Annotated[Path | None, typer.Option(help="A CSV file for the extremes and the re-entry.")] = None,
    every_years: Annotated[float, typer.Option(help="The time between rows of the history.")] = 1.0,
    no_drag: Annotated[bool, typer.Option("--no-drag", help="Leave out the atmosphere.")] = False,
    no_shadow: Annotated[bool, typer.Option("--no-shadow", help="Leave out the Earth's shadow.")] = False,
    solar_activity: SolarActivity = "mean",
    reentry_altitude_km: Annotated[float, typer.Option(help="The perigee that counts as re-entry.")] = 120.0,
    osculating: Osculating = False,
    cr_area_mass: CrAreaMass = None,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Follow orbits for years or centuries."""
    from disposal import api

    write = table_writer(out, summary, inputs=[orbits])
    table = api.read_orbits(orbits, osculating=osculating, cr_area_mass_m2_kg=cr_area_mass, skip_bad_rows=skip_bad_rows)
    result = api.propagate(
        table,
        years,
        fidelity=fidelity,
        forces=api.Forces(drag=not no_drag, shadow=not no_shadow, solar_activity=solar_activity),
        every_years=every_years if out else None,
        reentry_altitude_km=reentry_altitude_km,
    )
    write(result.history, result.summary)
    print_frame(result.summary)


def risk(
    orbits: OrbitsFile,
    population: Annotated[Path | None, typer.Option(help="A catalogue; only its objects then count.")] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the fluxes.")] = None,
    osculating: Osculating = False,
    cr_area_mass: CrAreaMass = None,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Give the impacts per m² and year on each orbit as it is now."""
    from disposal import api

    write = table_writer(out, inputs=[orbits, population])
    table = api.read_orbits(orbits, osculating=osculating, cr_area_mass_m2_kg=cr_area_mass, skip_bad_rows=skip_bad_rows)
    result = api.debris_flux(table, api.read_orbits(population, skip_bad_rows=skip_bad_rows) if population else None)
    write(result)
    print_frame(result)


def check(
    orbits: OrbitsFile,
    rules: Annotated[
        list[str] | None, typer.Option(help="iadc, nasa, five_year, twenty_five_year, navigation; all by default.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the verdicts.")] = None,
    area_m2: Annotated[float, typer.Option(help="The cross-section, where the file has no radius_m.")] = 10.0,
    clearance_km: Annotated[float, typer.Option(help="The gap to keep from each constellation's altitude.")] = 100.0,
    fidelity: Annotated[str, typer.Option(help="fast, precise or full.")] = "precise",
    solar_activity: SolarActivity = "mean",
    population: Population = None,
    osculating: Osculating = False,
    cr_area_mass: CrAreaMass = None,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Judge orbits, or a front, by the disposal rules."""
    from disposal import api
    from disposal.runtime.wording import figure

    orbits = orbits / "front.csv" if orbits.is_dir() else orbits
    write = table_writer(out, inputs=[orbits, population])
    table = api.check(
        api.read_orbits(orbits, osculating=osculating, cr_area_mass_m2_kg=cr_area_mass, skip_bad_rows=skip_bad_rows),
        [name.strip() for names in rules or [] for name in names.split(",")],
        area_m2=area_m2,
        clearance_km=clearance_km,
        population=api.read_orbits(population, skip_bad_rows=skip_bad_rows) if population else None,
        forces=api.Forces(solar_activity=solar_activity),
        fidelity=fidelity,
    )
    write(table)
    failed = table[table.verdict == "failed"]
    shown = table if len(table) <= _MOST_VERDICTS else failed[:_MOST_VERDICTS]
    rows = [
        (
            r.name,
            r.rule_set,
            r.criterion,
            r.verdict,
            *(f"{figure(x)} {r.unit}" * (x == x) for x in (r.value, r.limit, r.margin)),
        )
        for r in shown.itertuples()
    ]
    if rows:
        print_table(("name", "rules", "criterion", "verdict", "value", "limit", "margin"), rows, text_columns=4)
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in table.verdict.value_counts().items())
    say(
        f"{counts or 'None of these rules applies'}."
        + " Only failures are shown; --out has them all." * (len(shown) < len(table))
    )
    if len(failed):
        raise typer.Exit(1)

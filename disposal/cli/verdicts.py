"""The command that judges orbits by the disposal rules."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.options import CrAreaMass, OrbitsFile, Osculating, Population, SkipBadRows, SolarActivity, Threads
from disposal.cli.shell import table_writer
from disposal.cli.terminal import print_table, say

_MOST_VERDICTS = 60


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

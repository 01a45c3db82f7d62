"""The command that judges orbits by the disposal rules."""

from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.cli.options import CrAreaMass, OrbitsFile, Osculating, Population, SkipBadRows, SolarActivity, Threads
from disposal.cli.shell import table_writer
from disposal.cli.terminal import print_table, say

_MOST_VERDICTS = 60


def check(
    orbits: OrbitsFile,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            help="iadc, nasa, five_year, twenty_five_year and navigation by default; or fcc, esa, france, all."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the verdicts.")] = None,
    area_m2: Annotated[float, typer.Option(help="The cross-section, where the file has no radius_m.")] = 10.0,
    clearance_km: Annotated[float, typer.Option(help="The gap to keep from each constellation's altitude.")] = 100.0,
    fidelity: Annotated[str, typer.Option(help="fast, precise or full.")] = "precise",
    solar_activity: SolarActivity = "mean",
    mission_years: Annotated[float | None, typer.Option(help="How long it worked, for the French rules.")] = None,
    draws: Annotated[
        int | None, typer.Option(help="Flights with errors for an uncertain orbit; 64 by default.")
    ] = None,
    population: Population = None,
    osculating: Osculating = False,
    cr_area_mass: CrAreaMass = None,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Judge orbits, or a front, by the disposal rules."""
    from disposal import api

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
        dispersion=api.Dispersion(draws=draws),
        mission_years=mission_years,
    )
    write(table)
    _print_verdicts(table)
    if not rules:
        say("Not checked, since they were not named: fcc, esa, france.")
    if (table.verdict == "failed").any():
        raise typer.Exit(1)


def _print_verdicts(table: Any) -> None:
    from disposal.runtime.wording import duration, figure

    wording = table.verdict.mask(table.doubtful, "passed, doubtful")
    worrying = wording.isin(["failed", "passed, doubtful"])
    shown = table.assign(verdict=wording)[worrying | (len(table) <= _MOST_VERDICTS)][:_MOST_VERDICTS]
    rows = [
        (
            r.name,
            r.rule_set,
            r.criterion,
            r.verdict,
            *(f"{figure(x)} {r.unit}" * (x == x) for x in (r.value, r.limit, r.margin)),
            f"{r.probability:.2f}" * (r.probability == r.probability),
        )
        for r in shown.itertuples()
    ]
    if rows:
        header = "name", "rules", "criterion", "verdict", "value", "limit", "margin", "probability"
        print_table(header, rows, text_columns=4)
    lifetimes = shown[["name", *shown.filter(like="lifetime_years")]].dropna(thresh=2).drop_duplicates()
    for name, *years in lifetimes.itertuples(index=False):
        soon, median, late = ("over 200 years" if x != x else duration(x) for x in years)
        say(f"{name}: the median lifetime is {median}; nine flights in ten last from {soon} to {late}.")
    say(
        f"Criteria: {'; '.join(f'{count:,} {verdict}' for verdict, count in wording.value_counts().items()) or 'none'}."
    )
    if len(shown) < len(table):
        say("Only failures and doubtful passes are shown; --out has them all.")
        if len(unassessed := table.criterion[table.verdict == "not assessed"].unique()):
            say(f"Not assessed: {'; '.join(unassessed)}.")

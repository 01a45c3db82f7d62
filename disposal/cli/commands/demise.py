"""The command that finds which of a satellite's parts reach the ground."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.options import Folder
from disposal.cli.terminal import print_table, say
from disposal.runtime.errors import InputError

_MOST_PARTS_SHOWN = 10


def demise(
    parts: Annotated[
        Path, typer.Argument(metavar="PARTS", help="DAS's reentry.csv, DRAMA's objects.xml, or a CSV or .xlsx table.")
    ],
    inclination_deg: Annotated[float, typer.Option(help="The inclination of the last orbit.")],
    out: Folder = Path("results/demise"),
    materials: Annotated[Path | None, typer.Option(help="Your own materials: a table, or DRAMA's list.")] = None,
    speed_km_s: Annotated[float | None, typer.Option(help="The inertial speed at 122 km; circular by default.")] = None,
    angle_deg: Annotated[float | None, typer.Option(help="The flight-path angle there; -0.1 by default.")] = None,
) -> None:
    """Find which parts reach the ground, and their casualty area."""
    from disposal import api
    from disposal.report.demise_page import entry_words, headline, risks
    from disposal.runtime.wording import chance, figure
    from disposal.runtime.writing import require_writable

    require_writable(out, folder=True)
    for given in filter(None, (parts, materials)):
        if given.resolve() in ((out / "parts.csv").resolve(), (out / "summary.csv").resolve()):
            raise InputError(f"{given}: would be overwritten by the results; give --out another folder")
    result = api.demise(parts, inclination_deg, speed_km_s=speed_km_s, angle_deg=angle_deg, materials=materials)
    api.save(result, out)
    say(headline(result))
    say(entry_words(result))
    may_land = result.parts[result.parts.casualty_area_m2_high > 0]
    shown = may_land.nlargest(_MOST_PARTS_SHOWN, ["casualty_area_m2", "casualty_area_m2_high"])
    rows = []
    for part in shown.itertuples():
        numbers = part.impact_energy_j, part.casualty_area_m2, part.casualty_area_m2_high
        rows.append((part.name, part.fate, f"{part.quantity:,}", *map(figure, numbers)))
    if rows:
        print_table(("part", "likely fate", "items", "energy J", "area m²", "at most m²"), rows, text_columns=2)
    if len(may_land) > len(shown):
        say(f"The other {len(may_land) - len(shown):,} parts that may land are in parts.csv.")
    for row in risks(result).iloc[[0, -1]].itertuples():
        risk = chance(row.likely)
        if row.low < row.high:
            risk += f" ({chance(row.low)} to {chance(row.high)})"
        limit = f"the limit of 1e-4, or {row.allowed_m2:g} m², is {row.limit}"
        say(f"With no aim in {row.year} the risk is {risk}; {limit}.")
    say(f"Report: {out / 'report.html'}")

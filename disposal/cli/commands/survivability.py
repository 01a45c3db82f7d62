"""The command on a constellation that loses one of its own satellites."""

from pathlib import Path
from typing import Annotated

import typer

from disposal.cli.options import CONSTELLATION_HELP, Folder, Years, parse_walker
from disposal.cli.terminal import say


def survivability(
    constellation: Annotated[str, typer.Argument(metavar="CONSTELLATION", help=CONSTELLATION_HELP)],
    out: Folder = Path("results/survivability"),
    kind: Annotated[str, typer.Option(help="collision or explosion.")] = "collision",
    mass_kg: Annotated[float, typer.Option(help="The mass of each satellite.")] = 500.0,
    area_m2: Annotated[float | None, typer.Option(help="The cross-section of each; 8, or 40 for geo.")] = None,
    shield_g: Annotated[float, typer.Option(help="The heaviest fragment that the shields stop.")] = 1.0,
    years: Years = 20.0,
    star: Annotated[bool, typer.Option("--star", help="The nodes span 180°, not 360°.")] = False,
    solar_activity: Annotated[str, typer.Option(help="low, mean or high.")] = "mean",
) -> None:
    """Give the chance that one satellite's breakup hits another of its constellation."""
    from disposal import api
    from disposal.runtime.wording import chance
    from disposal.runtime.writing import require_writable

    require_writable(out, folder=True)
    walker = parse_walker(constellation)
    area_m2 = walker.area_m2 if area_m2 is None else area_m2
    walker = walker.replace(area_m2=area_m2, node_spread_deg=180 if star else 360)
    threat = api.Threat(kind=kind, mass_kg=mass_kg, shield_g=shield_g, years=years, solar_activity=solar_activity)
    result = api.survivability(walker, threat)
    api.save(result, out)
    say(f"{walker.name}: one satellite's {kind} makes {result.lethal_fragments:,.0f} lethal fragments")
    say(f"Chance that any satellite is hit within {years:g} years: {chance(result.hit_probability)}")
    say(f"The band of Crowther's paper, which leaves out relative speed, gives {chance(result.paper_hit_probability)}")
    say(f"First encounter after {result.first_encounter_min:.2f} minutes")
    say(f"Critical probability: {result.critical_per_km2:.3g} per km² in one passage")
    say(f"Report: {out / 'report.html'}")

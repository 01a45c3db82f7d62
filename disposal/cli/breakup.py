"""Commands on breakups and small debris."""

from pathlib import Path
from typing import Annotated, Any

import typer

from disposal.cli.shell import OrbitsFile, Seed, SkipBadRows, Threads, print_frame, progress_bar, say, table_writer
from disposal.runtime.errors import InputError

Folder = Annotated[Path, typer.Option(help="The folder for the results.")]
Years = Annotated[float, typer.Option(help="How long to follow the fragments.")]
Pick = Annotated[str | None, typer.Option("--object", help="Which of the file's orbits: a name or a catalogue number.")]
_PATTERN = "A preset (gps, glonass, galileo, beidou, geo), or ALTITUDE_KM:I_DEG:SATELLITES/PLANES[:RAAN_DEG]."


def breakup(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="explosion or collision.")],
    orbit: Annotated[str, typer.Option(help="A preset, a problem file, a file of orbits, or a folder of results.")],
    out: Folder = Path("results/breakup"),
    pick: Pick = None,
    mass_kg: Annotated[float | None, typer.Option(help="The parent's mass; a problem or a design has one.")] = None,
    body: Annotated[str, typer.Option(help="spacecraft or rocket.")] = "spacecraft",
    min_size_m: Annotated[float, typer.Option(help="The smallest fragment.")] = 0.01,
    projectile_kg: Annotated[float, typer.Option(help="The other body of a collision.")] = 10.0,
    impact_speed_km_s: Annotated[float, typer.Option(help="The speed of a collision.")] = 10.0,
    scale: Annotated[float, typer.Option(help="The factor on an explosion's count.")] = 1.0,
    model: Annotated[str, typer.Option(help="nasa, or crowther for the older laws.")] = "nasa",
    sample: Annotated[int | None, typer.Option(help="At most this many rows; small fragments get weights.")] = None,
    years: Years = 20.0,
    constellation: Annotated[list[str] | None, typer.Option(help=f"{_PATTERN} Repeat it for more.")] = None,
    population: Annotated[Path | None, typer.Option(help="A catalogue, in place of the built-in background.")] = None,
    no_matrix: Annotated[bool, typer.Option("--no-matrix", help="Do not repeat it in each constellation.")] = False,
    fidelity: Annotated[str, typer.Option(help="fast or precise.")] = "fast",
    seed: Seed = 1,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
) -> None:
    """Fragment a satellite, and follow the cloud's flux on constellations."""
    from disposal import api
    from disposal.breakup.walker import WORKING
    from disposal.files.parents import read_parent
    from disposal.runtime.writing import require_writable

    require_writable(out, folder=True)
    walkers = [_walker(text) for text in constellation or WORKING]
    parent, own_mass_kg = read_parent(orbit, pick, skip_bad_rows)
    if mass_kg is None and own_mass_kg is None:
        raise InputError(f"mass_kg: {orbit} does not give one; add --mass-kg")
    event = api.Breakup(
        kind=kind,
        mass_kg=own_mass_kg if mass_kg is None else mass_kg,
        body=body,
        min_size_m=min_size_m,
        projectile_kg=projectile_kg,
        impact_speed_km_s=impact_speed_km_s,
        scale=scale,
        model=model,
        sample=sample,
        seed=seed,
    )
    with progress_bar() as progress:
        cloud = api.follow_cloud(
            event,
            parent,
            years=years,
            constellations=walkers,
            background=api.read_orbits(population, skip_bad_rows=skip_bad_rows) if population else None,
            matrix=not no_matrix and len(walkers) > 1,
            fidelity=fidelity,
            progress=progress,
        )
        progress(1.0, "Writing the report")
        api.save(cloud, out)
    count = {key: f"{value:,.0f}" for key, value in cloud.counts.items()}
    say(f"{parent.name}: {count['made']} fragments, with {cloud.source.mass_kg:.4g} kg of the {event.available_kg:.4g}")
    if cloud.source.removed:
        say(f"The heaviest {cloud.source.removed:,.0f} were removed to keep within that mass.")
    say(f"At once, {count['reenter_at_once']} re-enter and {count['escape_at_once']} escape; they are in lost.csv.")
    say(f"After {years:g} years, {count['left']} are in orbit.")
    _finish(cloud.summary, out)


def survivability(
    constellation: Annotated[str, typer.Argument(metavar="CONSTELLATION", help=_PATTERN)],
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
    walker = _walker(constellation)
    walker = walker.replace(area_m2=walker.area_m2 if area_m2 is None else area_m2, node_spread_deg=360 - 180 * star)
    threat = api.Threat(kind=kind, mass_kg=mass_kg, shield_g=shield_g, years=years, solar_activity=solar_activity)
    result = api.survivability(walker, threat)
    api.save(result, out)
    say(f"{walker.name}: {result.lethal_fragments:,.0f} lethal fragments")
    say(f"First encounter after {result.first_encounter_min:.2f} minutes")
    say(f"Critical probability: {result.critical_per_km2:.3g} per km² in one passage")
    say(f"In the band: {result.band_per_km2_orbit:.3g} per km² in one revolution")
    say(f"Chance that any satellite is hit within {years:g} years: {chance(result.hit_probability)}")
    say(f"Report: {out / 'report.html'}")


def impacts(
    orbits: OrbitsFile,
    out: Folder = Path("results/impacts"),
    target: Annotated[str, typer.Option(help="iss, ALTITUDE_KM:I_DEG[:RAAN_DEG], or as --orbit of breakup.")] = "iss",
    pick: Pick = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Show from where, and how fast, a population strikes a circular orbit."""
    from disposal import api
    from disposal.files.parents import read_parent
    from disposal.orbits.constants import EARTH_RADIUS
    from disposal.runtime.writing import require_writable

    require_writable(out, folder=True)
    table = api.read_orbits(orbits, skip_bad_rows=skip_bad_rows)
    chosen: Any = target
    if ":" in target and not Path(target).exists():
        altitude, i, *node = _numbers("target", target, "ALTITUDE_KM:I_DEG[:RAAN_DEG]", 2)
        circle = {"a_km": EARTH_RADIUS + altitude, "e": 0, "i_deg": i, "raan_deg": sum(node)}
        chosen = api.Orbit(name=target, epoch=table.epoch.max(), **circle)
    elif target != "iss":
        chosen = read_parent(target, pick, skip_bad_rows)[0]
    result = api.impacts(table, chosen)
    api.save(result, out)
    say(f"{result.target.name}: {result.bands.objects.sum():,} of {result.objects:,} objects reach its altitude")
    _finish(result.bands, out)


def uncatalogued(
    orbits: OrbitsFile,
    out: Annotated[Path, typer.Option(help="A CSV file, to give as --population.")],
    count: Annotated[int | None, typer.Option(help="How many; by default, as the completeness factor says.")] = None,
    min_size_m: Annotated[float, typer.Option(help="The smallest, with --count.")] = 0.1,
    alone: Annotated[bool, typer.Option("--alone", help="Leave the catalogue's own objects out.")] = False,
    seed: Seed = 1,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Add to a catalogue the objects that it is likely to miss."""
    import pandas as pd

    from disposal import api

    write = table_writer(out, inputs=[orbits])
    table = api.read_orbits(orbits, skip_bad_rows=skip_bad_rows)
    made = api.uncatalogued(table, count=count, min_size_m=min_size_m, seed=seed)
    write(made if alone else pd.concat([table, made]))
    say(f"{len(made):,} objects synthesised from {len(table):,}: {out}")


def _finish(table: Any, folder: Path) -> None:
    say("")
    print_frame(table)
    say("")
    say(f"Report: {folder / 'report.html'}")


def _numbers(field: str, text: str, form: str, least: int) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("/", ":").split(":")]
    except ValueError:
        numbers = []
    if not least <= len(numbers) <= least + 1:
        raise InputError(f"{field}: expected {form}, not {text!r}")
    return numbers


def _walker(text: str) -> Any:
    from disposal import api

    if ":" not in text:
        return api.Walker.preset(text)
    numbers = _numbers("constellation", text, "ALTITUDE_KM:I_DEG:SATELLITES/PLANES[:RAAN_DEG]", 4)
    return api.Walker(name=text, **dict(zip(("altitude_km", "i_deg", "satellites", "planes", "raan_deg"), numbers)))

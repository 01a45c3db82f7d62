"""The options that the commands on debris share, and their shorthand for constellations and circular orbits."""

from typing import Annotated, Any

import typer

from disposal.runtime.errors import InputError

_WALKER_FORM = "ALTITUDE_KM:I_DEG:SATELLITES/PLANES[:RAAN_DEG]"
CIRCLE_FORM = "ALTITUDE_KM:I_DEG[:RAAN_DEG]"
CONSTELLATION_HELP = f"A preset (gps, glonass, galileo, beidou, geo), or {_WALKER_FORM}."

Years = Annotated[float, typer.Option(help="How long to follow the fragments.")]
Pick = Annotated[str | None, typer.Option("--object", help="Which of the file's orbits: a name or a catalogue number.")]


def parse_walker(text: str) -> Any:
    from disposal import api

    if ":" not in text:
        return api.Walker.preset(text)
    numbers = _numbers("constellation", text, _WALKER_FORM, 4)
    return api.Walker(name=text, **dict(zip(("altitude_km", "i_deg", "satellites", "planes", "raan_deg"), numbers)))


def parse_circle(field: str, text: str, epoch: Any) -> Any:
    from disposal import api
    from disposal.orbits.constants import EARTH_RADIUS

    altitude_km, i_deg, raan_deg, *_ = *_numbers(field, text, CIRCLE_FORM, 2), 0.0
    return api.Orbit(name=text, epoch=epoch, a_km=EARTH_RADIUS + altitude_km, e=0, i_deg=i_deg, raan_deg=raan_deg)


def _numbers(field: str, text: str, form: str, least: int) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("/", ":").split(":")]
    except ValueError:
        numbers = []
    if not least <= len(numbers) <= least + 1:
        raise InputError(f"{field}: expected {form}, not {text!r}")
    return numbers

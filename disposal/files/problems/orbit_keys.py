"""A problem's [orbit] section, which takes whatever a row of a table takes, or else names a file."""

import math
from typing import Any

from disposal.files.problems.satellites import Selection
from disposal.orbits.orbit import Orbit
from disposal.orbits.reading.columns import ANOMALIES, NODES, column_named, may_hold, suggestion
from disposal.orbits.reading.layouts import APOGEES, EPOCHS, PERIGEES, layout_of
from disposal.orbits.reading.reader import Reading, read_records, record_of_values
from disposal.runtime.errors import InputError, hint

_SELECTING = {"file", "name_contains", "constellation", "drag_from"}
_USUAL_KEYS = [*Orbit.model_fields, "perigee_alt_km", "apogee_alt_km", "ltan", "preset", *Selection.model_fields]
_EASILY_MISTAKEN = ("raan_deg", "argp_deg", "mean_anomaly_deg", "cd_area_mass_m2_kg", "cr_area_mass_m2_kg", "area_m2")
# The keys of each group say the same thing in different ways.
_ALTERNATIVES = (
    EPOCHS[:-1],
    NODES,
    ANOMALIES,
    PERIGEES,
    APOGEES,
    ("a_km", "altitude_km"),
    ("area_m2", "area_mass_m2_kg"),
)


def selects_from_file(section: dict[str, Any]) -> bool:
    """Whether the section picks satellites from a file. It may then hold nothing else."""
    others = [key for key in section if key not in Selection.model_fields]
    if not (section.keys() & _SELECTING or ("norad" in section and not others)):
        return False
    if others and _meaning(others[0]):
        raise InputError(f"orbit.{others[0]}: give either a file or elements, not both")
    if others:
        raise InputError(f"orbit.{_unknown(others[0])}")
    return True


def read_orbit_section(section: dict[str, Any]) -> Reading:
    """The section's one satellite. A key that would not be used is an error, as it is anywhere in a problem."""
    section = section if "name" in map(_meaning, section) else {"name": "satellite"} | section
    for key, value in section.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{key}: should be a finite number, not {value}")
    record = record_of_values("", section.items())
    if unused := layout_of(record.headings).unused:
        key = unused[0]
        raise InputError(f"{key}: is not used, since other keys give the same" if _meaning(key) else _unknown(key))
    if len(nodes := [key for key in section if _meaning(key) in NODES]) > 1:
        raise InputError(f"{nodes[1]}: give either it or {nodes[0]}, not both")
    return read_records([record])


def varied(section: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """The section with one key set by a sweep. It must be our own name, which heads a column of results."""
    if key not in _USUAL_KEYS:
        raise InputError(f"orbit.{key}: is no key that can be varied; {hint(key, dict.fromkeys(_USUAL_KEYS))}")
    return overridden(section, {key: value})


def _meaning(key: str) -> str | None:
    column = column_named(key)
    return column.key if column else key if key in Orbit.model_fields else None


def _unknown(key: str) -> str:
    meant = next((known for known in _EASILY_MISTAKEN if may_hold(known, [key])), None)
    advice = suggestion(meant, meant) if meant else hint(key, dict.fromkeys(_USUAL_KEYS))
    return f"{key}: unknown key; {advice}"


def overridden(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A section with some keys changed, and without those that said the same under another name.

    Where the base has `a_km` and `e`, a new altitude of one apsis leaves the other where it is.
    """
    changed = {_meaning(key) for key in changes} - {None}
    if changed & {*PERIGEES, *APOGEES} and not changed & {"a_km", "e"} and {"a_km", "e"} <= base.keys():
        size = Orbit(epoch="2000-01-01", a_km=base["a_km"], e=base["e"], i_deg=0, raan_deg=0, suborbital=True)
        base = {key: value for key, value in base.items() if key not in ("a_km", "e")}
        base |= {"perigee_alt_km": size.perigee_alt_km, "apogee_alt_km": size.apogee_alt_km}
    for group in _ALTERNATIVES:
        if changed & set(group):
            changed |= set(group)
    return {key: value for key, value in base.items() if _meaning(key) not in changed} | changes

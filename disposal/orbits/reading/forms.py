"""One row's orbit, whichever form it takes. What the user must hear of it is added to `notes`."""

import math
from datetime import datetime
from typing import Any

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.element_sets import epoch_of, fly_revolution
from disposal.orbits.elements import elements_from_state, mean_from_true, shape_from_state, state_from_elements
from disposal.orbits.frames import require_frame, state_in_gcrs
from disposal.orbits.orbit import ELEMENT_COLUMNS, Orbit, element_columns
from disposal.orbits.reading.cells import is_bare_mjd, unguard
from disposal.orbits.reading.columns import ANOMALIES, refuse_if_held
from disposal.orbits.reading.element_sets import from_omm, from_tle
from disposal.orbits.reading.layouts import APOGEES, PERIGEES, STATE_COLUMNS
from disposal.orbits.reading.rows import Row
from disposal.runtime.errors import AssumptionWarning, InputError, InputWarning
from disposal.runtime.jit import Array

Notes = dict[str, type[Warning]]
# An OPM's elements may be rounded, and rest on another GM.
_ELEMENT_TOLERANCES = {"a_km": 5.0, "e": 1e-3, "i_deg": 0.05}


def read_row(row: Row, osculating: bool, notes: Notes) -> dict[str, Any]:
    """An element set gives the `revolution` to be averaged; the other forms give elements."""
    form = row.layout.form
    if (centre := row.text("centre")).upper() not in ("", "EARTH"):
        raise InputError(f"{row.label('centre')}: must be EARTH, not {centre}")
    found: dict[str, Any] = {"name": unguard(row.text("name")), "norad": row.norad()}
    for key in row.layout.amounts:
        found[key] = _amount(row, key)
    if row.text("decay_date"):
        found["decay_date"] = row.date("decay_date")
    if form == "tle":
        satellite = from_tle(row.text("tle_line1"), row.text("tle_line2"))
        found |= {"norad": satellite.satnum, "epoch": epoch_of(satellite)}
    else:
        found["epoch"] = epoch = row.epoch()
        if is_bare_mjd(row.text("epoch") or row.text("date")):
            notes["the epochs are plain numbers, which were read as modified Julian dates"] = AssumptionWarning
        if form != "omm":
            elements: dict[str, Any] = (
                _from_state(row, epoch, notes) if form == "state" else _from_elements(row, found, notes)
            )
            given = {key: found[key] for key in ["cr_area_mass_m2_kg"] if not math.isnan(found.get(key, math.nan))}
            Orbit(epoch=epoch, **elements, **given, suborbital=found.get("suborbital") == 1)
            said = row.flag("osculating") if row.text("osculating") else osculating
            return found | elements | {"osculating": form == "state" or said}
        satellite = from_omm(row, epoch)
    found["bstar"], found["revolution"] = satellite.bstar, fly_revolution(satellite)
    return found


def _amount(row: Row, key: str) -> float:
    if key in ("suborbital", "from_leo"):
        return float(row.flag(key)) if row.text(key) else math.nan
    value = row.number(key, math.nan)
    if (value < 0 and key != "bstar") or (value == 0 and key == "mass_kg"):
        raise InputError(f"{row.label(key)}: must be above zero, not {value:g}")
    return value


def _frame(row: Row, epoch: datetime) -> tuple[str | None, datetime]:
    """The frame that the row names, and the date of its axes."""
    frame = require_frame(row.label("frame"), row.text("frame")) if row.text("frame") else row.layout.frame
    return frame, row.date("frame_epoch") if row.text("frame_epoch") and frame != "ITRF" else epoch


def _elements_at(state: Array) -> dict[str, float]:
    return {key: float(value[0]) for key, value in element_columns(elements_from_state(state[None])).items()}


def _from_state(row: Row, epoch: datetime, notes: Notes) -> dict[str, float]:
    given = np.array([row.number(key) for key in STATE_COLUMNS])
    frame, date = _frame(row, epoch)
    if frame is None:
        refuse_if_held("frame", row.layout.unused)
        notes["no frame is named, so the states are taken to be in GCRF; add a column `frame`"] = AssumptionWarning
    with np.errstate(all="ignore"):
        state = state_in_gcrs(given, frame or "GCRF", date)
        shape = shape_from_state(state)
    if not (np.linalg.norm(shape[:3]) < 1 - 1e-9 and shape[-1] > 0):
        raise InputError("the state is on no closed orbit; are the units km and km/s, and is the frame right?")
    if frame != "ITRF" and any(map(row.text, _ELEMENT_TOLERANCES)):
        own = _elements_at(given)
        for key, tolerance in _ELEMENT_TOLERANCES.items():
            if abs(row.number(key, own[key]) - own[key]) > tolerance:
                clash = f"{row.label(key)} is {row.text(key)}, but the state, which is used, gives {own[key]:.6g}"
                notes[clash] = InputWarning
    return _elements_at(state)


def _from_elements(row: Row, found: dict[str, Any], notes: Notes) -> dict[str, float]:
    a, e = _size(row, notes)
    i, node = row.number("i_deg"), row.number("raan_deg")
    # The last two columns may be left out, but an empty cell is no zero.
    argp = row.number("argp_deg") if "argp_deg" in row.layout.places else 0.0
    key = row.layout.first(ANOMALIES)
    anomaly = row.number(key) if key else 0.0
    found |= {"no argp_deg": "argp_deg" not in row.layout.places, "no mean_anomaly_deg": key is None}
    if key in ANOMALIES[1:] and 0 <= e < 1:
        true = anomaly - argp * (key == "latitude_argument_deg")
        anomaly = float(np.degrees(mean_from_true(np.radians(true), np.array(e))))
    elements: dict[str, Any] = dict(zip(ELEMENT_COLUMNS, (a, e, i, node, argp, anomaly)))
    frame, date = _frame(row, found["epoch"])
    if frame == "ITRF":
        raise InputError("elements cannot be in a frame that turns with the Earth; give a position and a velocity")
    # EME2000's axes are within 0.03″ of GCRF's, and turning by that would scramble the node of a flat orbit.
    if frame in (None, "GCRF", "EME2000"):
        return elements
    Orbit(epoch=found["epoch"], **elements, suborbital=True)
    state = state_from_elements(np.array([a, e, *np.radians([i, node, argp, anomaly])]))
    return _elements_at(state_in_gcrs(state, frame, date)) | {"a_km": a, "e": e}


def _size(row: Row, notes: Notes) -> tuple[float, float]:
    """The semi-major axis and the eccentricity, from any two of those, the perigee and the apogee."""
    places = row.layout.places
    if "altitude_km" in places:
        if "e" not in places:
            refuse_if_held("e", row.layout.unused)
            notes["no e is given beside the altitude, so the orbits are taken as circular"] = AssumptionWarning
        return EARTH_RADIUS + row.number("altitude_km"), row.number("e") if "e" in places else 0.0
    low, high = row.layout.first(PERIGEES), row.layout.first(APOGEES)
    radii = {key: row.number(key) + EARTH_RADIUS * ("radius" not in key) for key in (low, high) if key}
    if not radii:
        return row.number("a_km"), row.number("e")
    if radii.keys() & {"perigee_km", "apogee_km"} and min(radii.values()) > 2 * EARTH_RADIUS:
        notes["perigee and apogee are taken as altitudes; for radii, name them rp_km and ra_km"] = AssumptionWarning
    if min(radii.values()) <= 0:
        raise InputError(f"{row.label(next(iter(radii)))}: the orbit would pass through the Earth's centre")
    if low and high:
        if radii[low] > radii[high]:
            raise InputError(f"{row.label(low)}: is above {row.label(high)}")
        return (radii[low] + radii[high]) / 2, (radii[high] - radii[low]) / (radii[high] + radii[low])
    (radius,), side = radii.values(), -1 if low else 1
    if "a_km" in places:
        return row.number("a_km"), side * (radius / max(row.number("a_km"), 1.0) - 1)
    if "e" not in places:
        raise row.missing("apogee_alt_km" if low else "perigee_alt_km")
    e = row.number("e")
    return radius / (1 + side * e) if 0 <= e < 1 else radius, e

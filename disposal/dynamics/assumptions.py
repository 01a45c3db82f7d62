"""Defaults that stand in for what an orbit table lacks. Each is said once, and only where it changes the answer."""

import warnings
from collections.abc import Collection, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from disposal.dynamics.tesseral import resonant_above
from disposal.orbits.orbit import TYPICAL_CR_AREA_MASS, TYPICAL_DRAG, TYPICAL_REFLECTIVITY
from disposal.orbits.ratios import CD_AREA_MASS, CR_AREA_MASS, stated
from disposal.orbits.reading.columns import may_hold, refuse_if_held
from disposal.orbits.regions import LEO_CEILING
from disposal.runtime.errors import AssumptionWarning
from disposal.runtime.jit import Array

Need = Literal["shape", "evolution", "place"]
"""What a job needs of an orbit: its size and tilt, how it evolves, or also where on it the satellite is."""
OPTIONAL_ANGLES = ("argp_deg", "mean_anomaly_deg")
# From this eccentricity, the Sun and the Moon can bring a high perigee down into the air.
_ECCENTRIC = 0.1


def some(names: pd.Series) -> str:
    return f"{names.iloc[0]}" + f" and {len(names) - 1:,} more" * (len(names) > 1)


def _say(table: pd.DataFrame, rows: Array, text: str) -> None:
    if rows.any():
        warnings.warn(f"{some(table['name'][rows])}: {text}", AssumptionWarning, stacklevel=3)


def settle_angles(table: pd.DataFrame, absent: Mapping[str, Array], unused: Collection[str], need: Need) -> None:
    """Warn of the rows whose angles are `absent` and taken as 0, or refuse if an `unused` column may hold one."""
    if need == "shape" or not any(rows.any() for rows in absent.values()):
        return
    eccentric = table.e.to_numpy() > 0
    # Elsewhere the place along the orbit averages out.
    placed = np.array([need == "place" or e > resonant_above(a) for a, e in zip(table.a_km, table.e)])
    argp, anomaly = (absent[key] for key in OPTIONAL_ANGLES)
    for key, rows in zip(OPTIONAL_ANGLES, (argp & (eccentric | placed), anomaly)):
        if rows.any():
            refuse_if_held(key, unused)
    _say(table, argp & eccentric, "no argp_deg is given, so the argument of perigee is taken as 0°")
    _say(table, anomaly & placed, "no mean_anomaly_deg is given, so the satellite's place on the orbit is taken as 0°")


def require_no_hidden_ratios(table: pd.DataFrame, unused: Collection[str]) -> None:
    """Refuse where a ratio would take its default, though the `unused` columns may give it."""
    if not unused:
        return
    perigee, apogee = _apsides(table)
    matters = {CD_AREA_MASS: (perigee < LEO_CEILING) | (table.e > _ECCENTRIC), CR_AREA_MASS: apogee > LEO_CEILING}
    for ratio, rows in matters.items():
        if (lacking := rows & np.isnan(stated(table, ratio))).any():
            refuse_if_held(ratio, unused)
            parts = [key for key in ("mass_kg", "area_m2") if np.isnan(stated(table, key)[lacking]).any()]
            if parts and all(may_hold(key, unused) for key in parts):
                refuse_if_held(parts[0], unused)


def _apsides(table: pd.DataFrame) -> tuple[Array, Array]:
    a, e = table.a_km.to_numpy(), table.e.to_numpy()
    return a * (1 - e), a * (1 + e)


def warn_of_defaults(
    table: pd.DataFrame, *, lowest: Array | None = None, drag: bool = True, area_m2: float | None = None
) -> None:
    """Say which orbits are flown with a default Cd·A/m or Cr·A/m, or are sized by the default `area_m2`.

    `lowest` is the least perigee radius that each reaches, if that is known.
    """
    perigee, apogee = _apsides(table)
    in_air = drag & (np.fmin(perigee, perigee if lowest is None else lowest) < LEO_CEILING)
    no_cr, no_cd = np.isnan(stated(table, CR_AREA_MASS)), np.isnan(stated(table, CD_AREA_MASS))
    remedy, share = "give mass_kg and area_m2, or", TYPICAL_DRAG / TYPICAL_REFLECTIVITY
    typical = f"drag rests on the default Cd·A/m of {TYPICAL_CR_AREA_MASS * share:.2g} m²/kg"
    _say(table, in_air & no_cd & no_cr, f"{typical}; {remedy} --cd-area-mass")
    _say(table, in_air & no_cd & ~no_cr, f"Cd·A/m is taken as {share:.2f} times Cr·A/m; {remedy} --cd-area-mass")
    typical = f"sunlight's push rests on the default Cr·A/m of {TYPICAL_CR_AREA_MASS:g} m²/kg"
    _say(table, no_cr & (apogee > LEO_CEILING), f"{typical}; {remedy} --cr-area-mass")
    if area_m2 is not None:
        typical = f"the risk of collision rests on the default cross-section of {area_m2:g} m²"
        _say(table, np.isnan(stated(table, "radius_m")), f"{typical}; give area_m2, or --area-m2")

"""Fragments given their first orbits."""

import numpy as np
import pandas as pd

from disposal.breakup.models.fragments import KICK_COLUMNS
from disposal.orbits.constants import BREAKUP_ALTITUDE, EARTH_RADIUS, MAX_APOGEE_RADIUS, MU_EARTH
from disposal.orbits.elements import elements_from_state, state_from_elements
from disposal.orbits.orbit import (
    MAX_CR_AREA_MASS,
    TYPICAL_DRAG,
    TYPICAL_REFLECTIVITY,
    Orbit,
    as_table,
    element_columns,
    elements_of,
)
from disposal.risk.conjunctions.tracking import rtn_axes

IN_ORBIT, REENTERS, ESCAPES = FATES = ("in orbit", "re-enters", "escapes")


def release(fragments: pd.DataFrame, parent: Orbit) -> pd.DataFrame:
    """The fragments with the ORBITS columns and their `fate` in the first revolution.

    Only those in orbit have elements. To pass the Moon's distance counts as escape.
    """
    position, velocity = state_from_elements(elements_of(as_table(parent))).reshape(2, 3)
    radius, axes = np.linalg.norm(position), rtn_axes(position, velocity)
    velocities = velocity + fragments[KICK_COLUMNS].to_numpy() / 1e3 @ axes

    # In this form the apsides hold for open orbits too.
    speed_squared, v_radial = np.vecdot(velocities, velocities), velocities @ axes[0]
    semi_latus = radius**2 * (speed_squared - v_radial**2) / MU_EARTH
    e = np.sqrt(np.maximum(1 - semi_latus * (2 / radius - speed_squared / MU_EARTH), 0.0))
    leaves = semi_latus >= MAX_APOGEE_RADIUS * (1 - e)
    falls = (semi_latus <= (EARTH_RADIUS + BREAKUP_ALTITUDE) * (1 + e)) & ~(leaves & (v_radial > 0))
    fate = np.select([falls, leaves], [FATES.index(REENTERS), FATES.index(ESCAPES)], FATES.index(IN_ORBIT))

    stays = ~(falls | leaves)
    elements = np.full((len(fragments), 6), np.nan)
    elements[stays] = elements_from_state(np.hstack([np.tile(position, (stays.sum(), 1)), velocities[stays]]))
    area_mass = fragments.area_m2 / fragments.mass_kg
    orbits = {
        "name": [f"fragment {k + 1}" for k in range(len(fragments))],
        "epoch": np.datetime64(parent.epoch, "us"),
        **element_columns(elements),
        "cr_area_mass_m2_kg": np.minimum(TYPICAL_REFLECTIVITY * area_mass, MAX_CR_AREA_MASS),
        "cd_area_mass_m2_kg": TYPICAL_DRAG * area_mass,
        "radius_m": np.sqrt(fragments.area_m2 / np.pi),
    }
    return pd.concat([pd.DataFrame(orbits), fragments], axis=1).assign(fate=pd.Categorical.from_codes(fate, FATES))

"""The navigation constellations as they are kept up, and the satellites that they retire."""

from functools import cache, reduce
from operator import add

import numpy as np
import pandas as pd
from scipy.special import ndtri

from disposal.dynamics.trajectories import Body, propagate_elements
from disposal.orbits.constants import TAU, YEAR
from disposal.orbits.elements import ANOMALY, RAAN, SMA, from_vector_elements
from disposal.orbits.orbit import TYPICAL_CR_AREA_MASS, Orbits
from disposal.orbits.regions import CONSTELLATIONS, Constellation
from disposal.risk.populations.population import (
    DEBRIS_RADIUS_M,
    GROUPS,
    PAYLOAD_RADIUS_M,
    Population,
    from_catalogue,
    objects_in_orbit,
    population_of,
    radii_m,
)
from disposal.runtime.compiler.jit import Array
from disposal.runtime.sampling import even_points

_SLOT_KM, _SLOT_E, _SLOT_DEG = 5.0, 0.03, 3.0
_SAMPLES = 64
_RETIREMENT = 30 * YEAR  # the date from which the sample of retired satellites is aged
_AGES_YEARS = 130.0  # a risk summed over 200 years meets them at a mean age of 67


def classify_catalogue(catalogue: Orbits) -> pd.DataFrame:
    """Show how the risk model classes each object of a catalogue.

    Element sets do not say which satellites work, so a constellation's working satellites are taken to be the newest
    payloads in its slots.

    Args:
        catalogue: The objects, as `read_orbits` gives them.

    Returns:
        The catalogue, with each object's `group` and `radius_m`.
    """
    table = objects_in_orbit(catalogue)
    objects = from_catalogue(table)
    group = np.array(list(GROUPS), object)[objects.group]
    intact = (radii_m(table["name"]) == PAYLOAD_RADIUS_M) & (objects.radius_m > DEBRIS_RADIUS_M) & (objects.count == 1)
    launch_order = table["norad"].fillna(0).to_numpy(float) if "norad" in table else np.arange(len(table))
    for key, system in CONSTELLATIONS.items():
        in_slot = (abs(table.a_km - system.a_km) < _SLOT_KM) & (abs(table.i_deg - system.i_deg) < _SLOT_DEG)
        rows = np.flatnonzero(in_slot & (table.e < _SLOT_E) & intact)
        group[rows[np.argsort(launch_order[rows], kind="stable")][-system.satellites :]] = key
    return table.assign(group=group, radius_m=objects.radius_m)


def _members(system: Constellation) -> Array:
    """Elements spread as a working constellation's are."""
    u = even_points(_SAMPLES, 5)
    e = system.typical_e * np.sqrt(-4 / np.pi * np.log1p(-u[:, 0]))  # Rayleigh's law, with that mean
    i = np.radians(system.i_deg + ndtri(u[:, 1]))
    return np.column_stack([np.full(_SAMPLES, system.a_km), e, i, TAU * u[:, 2], TAU * u[:, 3], u[:, 4]])


@cache
def working_constellations() -> Population:
    """The working navigation satellites, as a sample of orbits for each system."""
    parts = []
    for key, system in CONSTELLATIONS.items():
        a, e, i = _members(system).T[:RAAN]
        parts.append(population_of(a, e, i, PAYLOAD_RADIUS_M, system.satellites / _SAMPLES).in_group(key))
    return reduce(add, parts)


@cache
def future_graveyards() -> Population:
    """Each year's retirements, in the orbits that the Sun and the Moon will have given them."""
    parts = []
    for system in CONSTELLATIONS.values():
        elements = _members(system)
        elements[:, SMA] += np.interp(elements[:, ANOMALY], [0, 1], system.graveyard_km)
        end = _RETIREMENT + _AGES_YEARS * YEAR
        every = _AGES_YEARS * YEAR / 7
        body = Body(TYPICAL_CR_AREA_MASS, 0.0)
        trajectories = propagate_elements(
            elements, _RETIREMENT, end, body, fidelity="fast", every=every, resonances=False
        )
        a, e, i = from_vector_elements(trajectories.history[trajectories.sampled()]).T[:RAAN]
        growth = system.satellites / system.lifetime_years / trajectories.history[..., 0].size
        parts.append(population_of(a, e, i, PAYLOAD_RADIUS_M, 0.0, growth).in_group("meo"))
    return reduce(add, parts)

"""The collisions between a dead satellite and the working satellites of its own constellation.

The constellation is a shell at the mission's a, e and i, with its nodes and phases taken as random, and it is kept up
for as long as the dead satellite stays in orbit. In LEO it avoids all but `AVOIDANCE_FAILURE` of these collisions, as
the other constellations there do.
"""

from functools import lru_cache

import numpy as np

from disposal.dynamics.trajectories import Trajectories
from disposal.orbits.regions import LEO_CEILING
from disposal.risk.flux.shells import CHANNELS
from disposal.risk.flux.table import FluxTable
from disposal.risk.populations.population import AVOIDANCE_FAILURE, population_of
from disposal.runtime.compiler.jit import Array

_CELLS = 700  # of radius


@lru_cache(maxsize=8)
def _flux_of_one(a_km: float, e: float, i: float) -> FluxTable:
    satellite = population_of(np.array([a_km]), np.array([e]), np.array([i]), 0.0, 1.0)
    return FluxTable.of(satellite, np.ones((1, CHANNELS)), grows=False, cells=_CELLS)


def own_constellation_hits(
    trajectories: Trajectories, shell: Array, satellites: Array | float, contact_radius_m: Array | float
) -> Array:
    """The hits to expect along each trajectory, which needs its history.

    `shell` is the constellation's a in km, e and i in rad. `contact_radius_m` is the sum of the two radii.
    """
    a_km, e, _ = shell
    fluence_per_m2 = _flux_of_one(*shell).integrate(trajectories, trajectories.start)[:, 0, 0]
    unavoided = AVOIDANCE_FAILURE if a_km * (1 - e) < LEO_CEILING else 1.0
    return unavoided * np.maximum(satellites - 1, 0) * np.pi * contact_radius_m**2 * fluence_per_m2

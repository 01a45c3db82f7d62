"""A choice of forces and fidelity, turned into the tables and switches that kernels read."""

import numpy as np

from disposal.dynamics.atmosphere import ALTITUDES, msis_air, still_air
from disposal.dynamics.forces import Forces
from disposal.dynamics.records import World
from disposal.dynamics.sky import sky_table

_NO_AIR = still_air(np.zeros(len(ALTITUDES)))


def make_world(forces: Forces, fidelity: str, start: float, end: float) -> World:
    """A world with no floor and no sampling, good from `start` to `end`."""
    complete = forces.model == "complete"
    return World(
        sky=sky_table(start, end, fidelity, complete),
        air=msis_air() if forces.drag else _NO_AIR,
        floor=0.0,
        every=0.0,
        fast=fidelity == "fast",
        complete=complete,
        drag=forces.drag,
        shadow=forces.shadow,
        resonances=complete,
    )

"""A choice of forces and fidelity, turned into the tables and switches that kernels read."""

import numpy as np

from disposal.dynamics.atmosphere import ALTITUDES, msis_air, still_air
from disposal.dynamics.fidelity import FIDELITIES
from disposal.dynamics.forces import Forces
from disposal.dynamics.records import ForceModel
from disposal.dynamics.solar import steady_sun, sun_of
from disposal.dynamics.third_bodies import ephemeris_table
from disposal.runtime.jit import Array

_NO_AIR = still_air(np.zeros(len(ALTITUDES)))


def force_model(forces: Forces, fidelity: str, starts: Array, end: float) -> ForceModel:
    """A force model with no floor and no sampling, for flights from the `starts` to `end`."""
    complete = forces.model == "complete"
    return ForceModel(
        ephemeris=ephemeris_table(starts.min(), max(end, starts.max()), fidelity, complete),
        air=msis_air() if forces.drag else _NO_AIR,
        sun=sun_of(forces, starts) if forces.drag else steady_sun((0.0, 0.0)),
        floor=0.0,
        real_fall=False,
        every=0.0,
        accuracy=FIDELITIES[fidelity].accuracy,
        complete=complete,
        drag=forces.drag,
        shadow=forces.shadow,
        resonances=complete,
    )

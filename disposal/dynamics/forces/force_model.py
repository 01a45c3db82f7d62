"""A choice of forces and fidelity, turned into the tables and switches that kernels read."""

import numpy as np

from disposal.dynamics.fidelity import FIDELITIES
from disposal.dynamics.forces.atmosphere import ALTITUDES, msis_air, still_air
from disposal.dynamics.forces.settings import Forces
from disposal.dynamics.forces.third_bodies import ephemeris_table
from disposal.dynamics.integrators.records import ForceModel
from disposal.dynamics.space_weather.solar import steady_sun, sun_of
from disposal.runtime.compiler.jit import Array

_NO_AIR = still_air(np.zeros(len(ALTITUDES)))


def force_model(forces: Forces, fidelity: str, starts: Array, end: float) -> ForceModel:
    """The tables for propagations from the `starts` to `end`. The caller sets the re-entry radius and the sampling."""
    complete = forces.model == "complete"
    return ForceModel(
        ephemeris=ephemeris_table(starts.min(), max(end, starts.max()), fidelity, complete),
        air=msis_air() if forces.drag else _NO_AIR,
        sun=sun_of(forces, starts) if forces.drag else steady_sun((0.0, 0.0)),
        reentry_radius=0.0,
        real_fall=False,
        every=0.0,
        accuracy=FIDELITIES[fidelity].accuracy,
        complete=complete,
        drag=forces.drag,
        shadow=forces.shadow,
        resonances=complete,
    )

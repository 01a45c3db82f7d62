"""Solar activity."""

import numpy as np

from disposal.dynamics.atmosphere import PEAK_FLUX, QUIET_FLUX
from disposal.dynamics.forces import Forces
from disposal.runtime.jit import Array


def drawn_suns(forces: Forces, normals: Array, spread: float) -> Array:
    """A Sun for each standard normal number, as `Body.sun` takes it. `spread` is `Dispersion.solar_activity`."""
    return np.maximum(PEAK_FLUX[forces.solar_activity] * np.exp(spread * normals), QUIET_FLUX)

"""TLE and OMM element sets, turned into mean elements in GCRS."""

from collections.abc import Sequence

import erfa
import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from disposal.orbits.constants import DAY
from disposal.orbits.elements import averaging_offsets, mean_from_states
from disposal.orbits.epochs import J2000_JD, to_seconds
from disposal.runtime.errors import InputError
from disposal.runtime.jit import Array
from disposal.runtime.threads import map_slices

_JD_OF_1970 = 2440587.5


def teme_to_gcrs(seconds: Array) -> Array:
    """Rotation matrices. TEME has the true equator, but the mean equinox."""
    days = seconds / DAY
    to_true = erfa.rz(-erfa.ee00b(J2000_JD, days), np.eye(3))
    return np.swapaxes(erfa.pnm00b(J2000_JD, days), -1, -2) @ to_true


def epoch_of(satellite: Satrec) -> np.datetime64:
    days = round(satellite.jdsatepoch - _JD_OF_1970)
    return np.datetime64(days * 86_400_000_000 + round(satellite.jdsatepochF * DAY * 1e6), "us")


def fly_revolution(satellite: Satrec) -> Array:
    """SGP4's states in TEME over a revolution either side of the epoch."""
    if satellite.error:
        raise InputError(f"SGP4 rejects the elements: {SGP4_ERRORS[satellite.error]}")
    a = np.array([satellite.a * satellite.radiusearthkm])
    # A quick pass through perigee needs close samples.
    days = averaging_offsets(a, 8 if satellite.ecco < 0.1 else 128)[0] / DAY
    codes, position, velocity = satellite.sgp4_array(
        np.full(len(days), satellite.jdsatepoch), satellite.jdsatepochF + days
    )
    if codes.any():
        raise InputError(f"SGP4 fails at the epoch: {SGP4_ERRORS[codes.max()]}")
    return np.concatenate([position, velocity], axis=1)


def mean_from_revolutions(epochs: Sequence[np.datetime64], revolutions: Sequence[Array]) -> Array:
    """Mean elements from what `fly_revolution` gave for each element set.

    Averaging SGP4's own states takes out just the short-period terms that SGP4 put in. Taking one
    state as osculating would also remove the Sun's and the Moon's, which SGP4 does not have.
    """
    elements = np.empty((len(revolutions), 6))
    sizes = np.array([len(states) for states in revolutions])
    seconds = to_seconds(epochs)

    def average(part: slice) -> None:
        for size in set(sizes[part]):
            rows = part.start + np.flatnonzero(sizes[part] == size)
            vectors = np.array([revolutions[row] for row in rows]).reshape(len(rows), -1, 3)
            rotated = vectors @ np.swapaxes(teme_to_gcrs(seconds[rows]), -1, -2)
            elements[rows] = mean_from_states(rotated.reshape(len(rows), size, 6))

    map_slices(average, len(revolutions), 1024)
    return elements

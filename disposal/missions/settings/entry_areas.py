"""The part of the sea at which a controlled re-entry may be aimed, as the user gives it."""

from collections.abc import Sequence

import numpy as np

Corners = Sequence[Sequence[float]]
# The box that is commonly used for the South Pacific Ocean Uninhabited Area. We know of no official corners.
NAMED_AREAS: dict[str, Corners] = {"south_pacific": ((-29.0, -175.0), (-29.0, -85.0), (-60.0, -85.0), (-60.0, -175.0))}


def corners_of(area: str | Corners) -> Corners:
    return NAMED_AREAS[area] if isinstance(area, str) else area


def checked_area(given: object) -> str | Corners:
    """A known name, or the corners of a polygon as pairs of latitude and longitude."""
    form = f"should be {' or '.join(map(repr, NAMED_AREAS))}, or three or more corners as [[latitude, longitude], ...]"
    if isinstance(given, str):
        if given not in NAMED_AREAS:
            raise ValueError(f"{form}, not {given!r}")
        return given
    try:
        corners = np.array(given, float)
    except (TypeError, ValueError):
        raise ValueError(f"{form}, not {given!r}") from None
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise ValueError(f"{form}, not {given!r}")
    for latitude, longitude in corners:
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            raise ValueError(f"[{latitude:g}, {longitude:g}] is no place; give the latitude first, in degrees")
    latitudes, longitudes = np.vstack([corners, corners[:1]]).T
    longitudes = np.unwrap(longitudes, period=360)
    if abs(longitudes[-1] - longitudes[0]) > 180:
        raise ValueError("its edges go round the Earth; each takes the shorter way, so add corners along a long one")
    if _crosses_itself(longitudes + 1j * latitudes):
        raise ValueError("its edges cross each other; give the corners in their order round the area")
    if abs(np.diff(longitudes) @ (latitudes[1:] + latitudes[:-1])) < 1e-9:
        raise ValueError("its corners lie on one line, so they enclose nothing")
    return tuple((latitude, longitude) for latitude, longitude in corners.tolist())


def _crosses_itself(ring: np.ndarray) -> bool:
    """For a closed ring of points in the complex plane."""
    sides = ((ring - ring[:-1, None]) * np.diff(ring).conj()[:, None]).imag
    straddles = sides[:, :-1] * sides[:, 1:] < -1e-9
    return bool((straddles & straddles.T).any())

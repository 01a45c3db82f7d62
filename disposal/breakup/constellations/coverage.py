"""Whether a Walker delta pattern keeps the ground in view."""

import numpy as np
from scipy.spatial import ConvexHull

from disposal.orbits.constants import EARTH_RADIUS, TAU
from disposal.orbits.elements import in_plane
from disposal.runtime.compiler.jit import Array

_MOMENTS = 5
_EDGE_POINTS = 24


def footprint(a: Array, elevation: float) -> Array:
    """The angle at the Earth's centre within which a satellite stands above an elevation."""
    return np.arccos(EARTH_RADIUS / a * np.cos(elevation)) - elevation


def widest_gap(i: float, planes: int, per_plane: int, latitude: float) -> float:
    """The farthest that a place within ±latitude ever is from a satellite, with a phasing of 1.

    The place is the centre of an empty circle through three satellites, which is a face of their
    convex hull, or else it is on the edge of the zone.
    """
    total = planes * per_plane
    plane, slot = np.divmod(np.arange(total), per_plane)
    # The pattern repeats, one plane further on, after 2π / total of a revolution. The second half of that time mirrors
    # the first, so only the first is sampled.
    moments = np.linspace(0, np.pi / total, _MOMENTS)[:, None]
    places = in_plane(np.asarray(i), TAU * plane / planes, TAU * (slot / per_plane + plane / total) + moments)
    widest = 0.0
    if latitude < np.pi / 2:
        longitude = np.linspace(0, TAU, _EDGE_POINTS * int(np.sqrt(total) + 1), endpoint=False)
        edge = in_plane(np.asarray(np.pi / 2), longitude, np.array([[-latitude], [latitude]])).reshape(-1, 3)
        widest = np.arccos((places @ edge.T).max(axis=1).min().clip(-1, 1))
    for satellites in places:
        faces = ConvexHull(satellites, qhull_options="QJ").equations  # joggled, as the points may share a plane
        inside = abs(faces[:, 2]) <= np.sin(latitude) + 1e-9
        widest = max(widest, np.arccos(np.clip(-faces[inside, 3], -1, 1)).max(initial=0.0))
    return float(widest)

"""A cloud's presence in the GEO protected region."""

import math

from disposal.orbits.elements import A, E, J
from disposal.orbits.regions import GEO_CEILING, GEO_FLOOR, GEO_LATITUDE_DEG
from disposal.orbits.vectors import clip, cross, dot, norm, vector_at
from disposal.runtime.compiler.jit import Array, inline, kernel

_SIN_GEO_LATITUDE = math.sin(math.radians(GEO_LATITUDE_DEG))
_ANOMALY_STEP = 0.02


@inline
def _share_inside(vectors: Array) -> float:
    """The share of a revolution that is spent in the region."""
    a, e, j = vectors[A], vector_at(vectors, E), vector_at(vectors, J)
    ecc = max(norm(e), 1e-12)
    if a * (1 - ecc) >= GEO_CEILING or a * (1 + ecc) <= GEO_FLOOR:
        return 0.0
    enters = math.acos(clip((1 - GEO_FLOOR / a) / ecc, -1.0, 1.0))
    leaves = math.acos(clip((1 - GEO_CEILING / a) / ecc, -1.0, 1.0))
    if j[0] ** 2 + j[1] ** 2 < _SIN_GEO_LATITUDE**2 * dot(j, j):
        return (leaves - enters - ecc * (math.sin(leaves) - math.sin(enters))) / math.pi
    # The height above the equator along the two arcs, by eccentric anomaly.
    by_cosine, by_sine = e[2] / ecc, cross(j, e)[2] / ecc
    if norm(e) < ecc:  # a circle has no perigee, so count from its node
        by_cosine, by_sine = 0.0, math.hypot(j[0], j[1])
    nodes = int((leaves - enters) / _ANOMALY_STEP) + 2
    step, total = (leaves - enters) / nodes, 0.0
    for k in range(nodes):
        anomaly = enters + (k + 0.5) * step
        radius = 1 - ecc * math.cos(anomaly)
        even, odd = by_cosine * (math.cos(anomaly) - ecc), by_sine * math.sin(anomaly)
        total += radius * (
            int(abs(even + odd) < _SIN_GEO_LATITUDE * radius) + int(abs(even - odd) < _SIN_GEO_LATITUDE * radius)
        )
    return total * step / (2 * math.pi)


@kernel
def add_census(history: Array, samples: Array, weight: Array, out: Array) -> None:
    """Add to out[time]: the fragments in orbit, those that cross the region, and the mean number in it."""
    for k in range(len(history)):
        for t in range(samples[k]):
            share = _share_inside(history[k, t])
            out[t, 0] += weight[k]
            out[t, 1] += weight[k] * (share > 0)
            out[t, 2] += weight[k] * share

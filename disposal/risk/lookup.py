"""The flux table, read and summed along the paths of orbits."""

import numpy as np

from disposal.dynamics.records import SAIL_TIME, eccentricity
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import A, J
from disposal.orbits.vectors import blend, clip, vector_at
from disposal.risk.grid import PAIRS, inclination_position, pair_index, radius_position
from disposal.risk.population import GROUPS
from disposal.runtime.jit import Array, inline, kernel

# The table's channels, so ordered that most questions need only the first few. They are the yearly growth of the
# flux, all of it from intact satellites; the hits on the body today; the flux weighted by 1 and by the other's
# radius; and the hits on the body from each group.
GROWTH, BODY, FLUX, RIM, BY_GROUP = range(5)
CHANNELS = BY_GROUP + len(GROUPS)
_CELLS_PER_LOOKUP = 2.0
# Where a look-up reads: for each corner of a cell in perigee and apogee, a place in the flat table and a weight.
Corners = tuple[tuple[int, int, int, int], tuple[float, float, float, float]]


@inline
def _locate(state: Array, out: Array) -> None:
    """A state's place in the table: its perigee, apogee and inclination as fractional indices."""
    a, e = state[A], eccentricity(state)
    out[0], out[1] = radius_position(a * (1 - e)), radius_position(a * (1 + e))
    out[2] = inclination_position(vector_at(state, J))


@inline
def _corners(perigee: float, apogee: float) -> Corners:
    m, n = int(perigee), int(apogee)
    x, y = perigee - m, apogee - n
    # On the diagonal there is half a cell: the corner with its perigee above its apogee does not exist.
    weights = (1 - y, y - x, 0.0, x) if m >= n else ((1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y)
    low, high = pair_index(m, n), pair_index(m, n + 1)
    return (low * CHANNELS, high * CHANNELS, (low + 1) * CHANNELS, (high + 1) * CHANNELS), weights


@inline
def _read(values: Array, corners: Corners, i: float, channel: int) -> float:
    (pairs, weights), first = corners, int(i) * PAIRS * CHANNELS + channel
    below = above = 0.0
    for k in range(4):
        below += weights[k] * values[np.uint64(first + pairs[k])]
        above += weights[k] * values[np.uint64(first + pairs[k] + PAIRS * CHANNELS)]
    return below + (i - int(i)) * (above - below)


@inline
def _accumulate(table: tuple[Array, ...], path: Array, final: Array, times: Array, places: Array, out: Array) -> None:
    """The midpoint rule over a path, in steps that skip no shell. out[1] counts only while a sail is open."""
    values, filled, wanted = table
    age, end, every = times[0], times[1], times[2]
    # In a loop of its own, where the processor overlaps the square roots of one sample with the next.
    for sample in range(len(path)):
        _locate(path[sample], places[sample])
    _locate(final, places[len(path)])
    growth = body = 0.0
    for sample in range(len(path)):
        here, years = vector_at(places[sample], 0), max(min(every, end - age), 0.0)
        way = blend(1.0, vector_at(places[sample + 1], 0), -1.0, here)
        parts = int(max(abs(way[0]), abs(way[1])) / _CELLS_PER_LOOKUP) + 1
        for part in range(parts):
            x = (part + 0.5) / parts
            perigee, apogee, i = blend(1.0, here, x, way)
            if not (filled[np.uint32(i)] and filled[np.uint32(i + 1)]):
                wanted[int(i)] = wanted[int(i) + 1] = True
                continue
            corners, span = _corners(perigee, apogee), years / parts
            grown = (age + x * years) * _read(values, corners, i, GROWTH)
            growth, body = growth + span * grown, body + span * _read(values, corners, i, BODY)
            if out.shape[1] > FLUX:
                after = path[sample + 1] if sample + 1 < len(path) else final
                open_span = clip((after[SAIL_TIME] - path[sample, SAIL_TIME]) / YEAR, 0.0, years) / parts
                out[1, GROWTH] += open_span * grown
                for c in range(FLUX, out.shape[1]):
                    rate = _read(values, corners, i, c)
                    out[0, c] += span * rate
                    out[1, c] += open_span * rate
        age += years
    out[0, GROWTH], out[0, BODY] = growth, body


@kernel
def sum_along_paths(table: tuple[Array, ...], paths: tuple[Array, ...], times: Array, out: Array) -> None:
    history, samples, final = paths
    places = np.empty((history.shape[1] + 1, 3))
    for k in range(len(out)):
        _accumulate(table, history[k, : samples[k]], final[k], times[k], places, out[k])

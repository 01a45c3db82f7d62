"""The collisions that a satellite can expect along a propagated orbit."""

import math
from threading import Lock

import numpy as np

from disposal.dynamics.flight import Flight
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import clip, norm, vector_at
from disposal.risk.grid import inclination_position, pair_index, radius_position
from disposal.risk.population import GROUP_INDEX, GROUPS, Population
from disposal.risk.table import FluxTable
from disposal.runtime.jit import Array, floats, helper, inline, kernel
from disposal.runtime.threads import map_slices

# The table's channels: one for each group as it is today, then the yearly growth of the graveyards.
_GROWTH = len(GROUPS)
_CHANNELS = _GROWTH + 1
_CELLS_PER_LOOKUP = 2.0


@inline
def _position(state: Array) -> tuple[float, float, float]:
    e, j = norm(vector_at(state, E)), vector_at(state, J)
    inclination = math.acos(clip(j[2] / norm(j), -1.0, 1.0))
    return (radius_position(state[A] * (1 - e)), radius_position(state[A] * (1 + e)), inclination_position(inclination))


@inline
def _look_up(values: Array, q: float, apo: float, i: float, years: float, age: float, out: Array) -> None:
    k, m, n = int(i), int(q), int(apo)
    z, x, y = i - k, q - m, apo - n
    if m == n:  # half a cell: the corner with its perigee above its apogee does not exist
        w00, w01, w10, w11 = 1 - y, y - x, 0.0, x
    else:
        w00, w01, w10, w11 = (1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y
    p00, p01, p10, p11 = (pair_index(m, n), pair_index(m, n + 1), pair_index(m + 1, n), pair_index(m + 1, n + 1))
    for slab, share in ((k, years * (1 - z)), (k + 1, years * z)):
        v = values[slab]
        for c in range(_CHANNELS):
            rate = w00 * v[p00, c] + w01 * v[p01, c] + w10 * v[p10, c] + w11 * v[p11, c]
            out[c] += share * rate * (age if c == _GROWTH else 1.0)


@helper
def _accumulate(
    values: Array, filled: Array, wanted: Array, path: Array, final: Array, times: Array, out: Array
) -> None:
    """The midpoint rule over a path, in steps that skip no shell."""
    age, end, every = times[0], times[1], times[2]
    q, apo, i = _position(path[0])
    for sample in range(1, len(path) + 1):
        next_q, next_apo, next_i = _position(path[sample] if sample < len(path) else final)
        years = max(min(every, end - age), 0.0)
        parts = int(max(abs(next_q - q), abs(next_apo - apo)) / _CELLS_PER_LOOKUP) + 1
        for part in range(parts):
            x = (part + 0.5) / parts
            here = i + x * (next_i - i)
            if filled[int(here)] and filled[int(here) + 1]:
                at_q, at_apo = q + x * (next_q - q), apo + x * (next_apo - apo)
                _look_up(values, at_q, at_apo, here, years / parts, age + x * years, out)
            else:
                wanted[int(here)] = wanted[int(here) + 1] = True
        q, apo, i, age = next_q, next_apo, next_i, age + years


@kernel
def _accumulate_all(
    values: Array, filled: Array, wanted: Array, paths: tuple[Array, ...], times: Array, out: Array
) -> None:
    history, samples, final = paths
    for k in range(len(out)):
        _accumulate(values, filled, wanted, history[k, : samples[k]], final[k], times[k], out[k])


class RiskModel:
    """A population as one satellite meets it, with the cross-section π(R₁ + R₂)² of each pair."""

    def __init__(self, population: Population, radius_m: float, epoch: float) -> None:
        cross_section = np.pi * (radius_m + population.radius_m) ** 2
        weights = np.zeros((len(population), _CHANNELS))
        weights[np.arange(len(population)), population.group] = cross_section * population.count
        weights[:, _GROWTH] = cross_section * population.growth
        self._table = FluxTable(population, weights)
        self._epoch = epoch
        self._filling = Lock()

    def expected_hits(self, flight: Flight) -> Array:
        """hits[orbit, group] from the start of a flight to its stop. The flight needs a history."""
        table = self._table
        since = np.column_stack([flight.start - self._epoch, flight.stop - self._epoch])
        times = floats(np.column_stack([since, np.full(len(since), flight.every)]) / YEAR)
        final = np.where(flight.diverged[:, None], flight.history[:, 0], flight.final)

        def work(part: slice) -> None:
            paths = flight.history[part], flight.samples[part], final[part]
            _accumulate_all(table.values, filled, wanted, paths, times[part], hits[part])

        while True:
            hits = np.zeros((len(times), _CHANNELS))
            filled, wanted = table.filled.copy(), np.zeros_like(table.filled)
            map_slices(work, len(times), 128)
            if not wanted.any():
                break
            with self._filling:
                table.fill(wanted)
        hits[:, GROUP_INDEX["meo"]] += hits[:, _GROWTH]
        return hits[:, :_GROWTH]


def probability(hits: Array) -> Array:
    """The chance of at least one collision, by Poisson's law."""
    return -np.expm1(-hits)

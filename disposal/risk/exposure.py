"""The collisions that a satellite can expect along a propagated orbit."""

import math
from threading import Lock

import numpy as np
import pandas as pd

from disposal.dynamics.flight import Flight
from disposal.dynamics.records import SAIL_TIME
from disposal.orbits.constants import DAY, YEAR
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import clip, norm, vector_at
from disposal.risk.builtin import long_term_population
from disposal.risk.grid import inclination_position, pair_index, radius_position
from disposal.risk.population import GROUP_INDEX, GROUPS, PAYLOAD_RADIUS_M, Population
from disposal.risk.table import FluxTable
from disposal.runtime.checkpoints import fingerprint
from disposal.runtime.jit import Array, floats, inline, kernel
from disposal.runtime.threads import map_slices

# Off the beat of the month, the half-year and the year, which would otherwise be sampled in one phase.
SAMPLE_TIME = {"fast": 202 * DAY, "precise": 46 * DAY, "full": 46 * DAY}
SOURCES = GROUPS | {"sail": "Anything, on the sail"}

# The table's channels: hits on the body from each group as it is today, then the flux weighted by
# 1 and by the other's radius, and last the yearly growth of the flux, all of it from intact satellites.
_FLUX, _RIM, _GROWTH, _CHANNELS = range(len(GROUPS), len(GROUPS) + 4)
_CELLS_PER_LOOKUP = 2.0


@inline
def _position(state: Array) -> tuple[float, float, float]:
    e, j = norm(vector_at(state, E)), vector_at(state, J)
    inclination = math.acos(clip(j[2] / norm(j), -1.0, 1.0))
    return (radius_position(state[A] * (1 - e)), radius_position(state[A] * (1 + e)), inclination_position(inclination))


@inline
def _look_up(values: Array, q: float, apo: float, i: float, years: float, rates: Array) -> None:
    """The hits in each channel over some years at one place in the table."""
    k, m, n = int(i), int(q), int(apo)
    z, x, y = i - k, q - m, apo - n
    if m == n:  # half a cell: the corner with its perigee above its apogee does not exist
        w00, w01, w10, w11 = 1 - y, y - x, 0.0, x
    else:
        w00, w01, w10, w11 = (1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y
    p00, p01, p10, p11 = pair_index(m, n), pair_index(m, n + 1), pair_index(m + 1, n), pair_index(m + 1, n + 1)
    for c in range(_CHANNELS):
        v = values[k]
        below = w00 * v[p00, c] + w01 * v[p01, c] + w10 * v[p10, c] + w11 * v[p11, c]
        v = values[k + 1]
        above = w00 * v[p00, c] + w01 * v[p01, c] + w10 * v[p10, c] + w11 * v[p11, c]
        rates[c] = years * (below + z * (above - below))


@inline
def _accumulate(table: tuple[Array, ...], path: Array, final: Array, times: Array, rates: Array, out: Array) -> None:
    """The midpoint rule over a path, in steps that skip no shell. out[1] counts only while a sail is open."""
    values, filled, wanted = table
    age, end, every = times[0], times[1], times[2]
    q, apo, i = _position(path[0])
    for sample in range(1, len(path) + 1):
        after = path[sample] if sample < len(path) else final
        next_q, next_apo, next_i = _position(after)
        years = max(min(every, end - age), 0.0)
        opening = clip((after[SAIL_TIME] - path[sample - 1, SAIL_TIME]) / (years * YEAR), 0.0, 1.0)
        parts = int(max(abs(next_q - q), abs(next_apo - apo)) / _CELLS_PER_LOOKUP) + 1
        for part in range(parts):
            x = (part + 0.5) / parts
            here = i + x * (next_i - i)
            if filled[int(here)] and filled[int(here) + 1]:
                _look_up(values, q + x * (next_q - q), apo + x * (next_apo - apo), here, years / parts, rates)
                rates[_GROWTH] *= age + x * years
                for c in range(_CHANNELS):
                    out[0, c] += rates[c]
                for c in range(_FLUX, _CHANNELS):
                    out[1, c] += opening * rates[c]
            else:
                wanted[int(here)] = wanted[int(here) + 1] = True
        q, apo, i, age = next_q, next_apo, next_i, age + years


@kernel
def _accumulate_all(table: tuple[Array, ...], paths: tuple[Array, ...], times: Array, out: Array) -> None:
    history, samples, final = paths
    rates = np.empty(_CHANNELS)
    for k in range(len(out)):
        _accumulate(table, history[k, : samples[k]], final[k], times[k], rates, out[k])


class RiskModel:
    """A population as one satellite meets it, with the cross-section π(R₁ + R₂)² of each pair.

    Flights need their histories. The population grows from `epoch` on.
    """

    def __init__(self, population: Population, radius_m: float) -> None:
        weights = np.zeros((len(population), _CHANNELS))
        cross_section = np.pi * (radius_m + population.radius_m) ** 2
        weights[np.arange(len(population)), population.group] = cross_section * population.count
        weights[:, _FLUX], weights[:, _RIM] = population.count, population.count * population.radius_m
        weights[:, _GROWTH] = population.growth
        self._table, self._radius_m, self._filling = FluxTable(population, weights), radius_m, Lock()

    def expected_hits(
        self, flight: Flight, epoch: Array | float, sail_radius_m: Array | float = 0.0, switching: bool = False
    ) -> Array:
        """hits[orbit, source]. The sail counts throughout or, if `switching`, while the flight had it open."""
        sums = self._integrate(flight, epoch)
        return np.column_stack([self._on_body(sums[:, 0]), _on_rim(sums[:, int(switching)], 0.0, sail_radius_m)])

    def hits_on_sphere(self, flight: Flight, epoch: Array | float, radius_m: Array) -> Array:
        """All the hits on a body of any other size."""
        sums = self._integrate(flight, epoch)[:, 0]
        return np.maximum(self._on_body(sums).sum(axis=1) + _on_rim(sums, self._radius_m, radius_m), 0.0)

    def _on_body(self, sums: Array) -> Array:
        hits = sums[:, :_FLUX].copy()
        hits[:, GROUP_INDEX["meo"]] += np.pi * (self._radius_m + PAYLOAD_RADIUS_M) ** 2 * sums[:, _GROWTH]
        return hits

    def _integrate(self, flight: Flight, epoch: Array | float) -> Array:
        table = self._table
        times = np.column_stack([flight.start - epoch, flight.stop - epoch, np.full(len(flight.start), flight.every)])
        times, final = floats(times / YEAR), np.where(flight.diverged[:, None], flight.history[:, 0], flight.final)

        def work(part: slice) -> None:
            paths = flight.history[part], flight.samples[part], final[part]
            _accumulate_all((table.values, filled, wanted), paths, times[part], sums[part])

        while True:
            sums = np.zeros((len(times), 2, _CHANNELS))
            filled, wanted = table.filled.copy(), np.zeros_like(table.filled)
            map_slices(work, len(times), 64)
            if not wanted.any():
                return sums
            with self._filling:
                table.fill(wanted)


def _on_rim(sums: Array, inner_m: float, outer_m: Array | float) -> Array:
    """The hits that a body gains by growing from one radius to another."""
    flux, rim = sums[:, _FLUX] + sums[:, _GROWTH], sums[:, _RIM] + PAYLOAD_RADIUS_M * sums[:, _GROWTH]
    return np.pi * ((outer_m**2 - inner_m**2) * flux + 2 * (outer_m - inner_m) * rim)


_latest: dict[str, RiskModel] = {}


def risk_model(catalogue: pd.DataFrame | None, without_norad: int | None, radius_m: float) -> RiskModel:
    """The model over the long-term population. The last one is kept, since a study asks for it again and again."""
    key = fingerprint(catalogue, None if catalogue is None else without_norad, radius_m)
    model = _latest.get(key)
    if model is None:
        model = RiskModel(long_term_population(catalogue, without_norad), radius_m)
        _latest.clear()
        _latest[key] = model
    return model


def probability(hits: Array) -> Array:
    """The chance of at least one collision, by Poisson's law."""
    return -np.expm1(-hits)

"""The collisions that a satellite can expect along a propagated orbit."""

from threading import Lock

import numpy as np
import pandas as pd

from disposal.dynamics.flight import Flight
from disposal.dynamics.records import SAIL_TIME, eccentricity
from disposal.orbits.constants import DAY, YEAR
from disposal.orbits.elements import A, J
from disposal.orbits.vectors import blend, clip, vector_at
from disposal.risk.builtin import long_term_population
from disposal.risk.grid import PAIRS, inclination_position, pair_index, radius_position
from disposal.risk.population import GROUP_INDEX, GROUPS, PAYLOAD_RADIUS_M, Population
from disposal.risk.table import FluxTable
from disposal.runtime.checkpoints import fingerprint
from disposal.runtime.jit import Array, floats, inline, kernel
from disposal.runtime.threads import map_slices

# Off the beat of the month, the half-year and the year, which would otherwise be sampled in one phase.
SAMPLE_TIME = {"fast": 202 * DAY, "precise": 46 * DAY, "full": 46 * DAY}
SOURCES = GROUPS | {"sail": "Anything, on the sail"}

# The table's channels, so ordered that most questions need only the first few. They are the yearly growth of the
# flux, all of it from intact satellites; the hits on the body today; the flux weighted by 1 and by the other's
# radius; and the hits on the body from each group.
_GROWTH, _BODY, _FLUX, _RIM, _BY_GROUP = range(5)
_CHANNELS = _BY_GROUP + len(GROUPS)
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
    return (low * _CHANNELS, high * _CHANNELS, (low + 1) * _CHANNELS, (high + 1) * _CHANNELS), weights


@inline
def _read(values: Array, corners: Corners, i: float, channel: int) -> float:
    (pairs, weights), first = corners, int(i) * PAIRS * _CHANNELS + channel
    below = above = 0.0
    for k in range(4):
        below += weights[k] * values[np.uint64(first + pairs[k])]
        above += weights[k] * values[np.uint64(first + pairs[k] + PAIRS * _CHANNELS)]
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
            grown = (age + x * years) * _read(values, corners, i, _GROWTH)
            growth, body = growth + span * grown, body + span * _read(values, corners, i, _BODY)
            if out.shape[1] > _FLUX:
                after = path[sample + 1] if sample + 1 < len(path) else final
                open_span = clip((after[SAIL_TIME] - path[sample, SAIL_TIME]) / YEAR, 0.0, years) / parts
                out[1, _GROWTH] += open_span * grown
                for c in range(_FLUX, out.shape[1]):
                    rate = _read(values, corners, i, c)
                    out[0, c] += span * rate
                    out[1, c] += open_span * rate
        age += years
    out[0, _GROWTH], out[0, _BODY] = growth, body


@kernel
def _accumulate_all(table: tuple[Array, ...], paths: tuple[Array, ...], times: Array, out: Array) -> None:
    history, samples, final = paths
    places = np.empty((history.shape[1] + 1, 3))
    for k in range(len(out)):
        _accumulate(table, history[k, : samples[k]], final[k], times[k], places, out[k])


class RiskModel:
    """A population as one satellite meets it, with the cross-section π(R₁ + R₂)² of each pair.

    Flights need their histories. The population grows from `epoch` on.
    """

    def __init__(self, population: Population, radius_m: float) -> None:
        weights = np.zeros((len(population), _CHANNELS))
        weights[:, _GROWTH], weights[:, _FLUX] = population.growth, population.count
        weights[:, _RIM] = population.count * population.radius_m
        weights[:, _BODY] = population.count * np.pi * (radius_m + population.radius_m) ** 2
        weights[np.arange(len(population)), _BY_GROUP + population.group] = weights[:, _BODY]
        self._table, self._radius_m, self._filling = FluxTable(population, weights), radius_m, Lock()
        self._payload_section = np.pi * (radius_m + PAYLOAD_RADIUS_M) ** 2

    def total_hits(
        self, flight: Flight, epoch: Array | float, sail_radius_m: Array | float = 0.0, switching: bool = False
    ) -> Array:
        """On each orbit. The sail counts throughout or, if `switching`, while the flight had it open."""
        if not np.any(sail_radius_m):
            return self._on_body(self._integrate(flight, epoch, _FLUX)[:, 0])
        sums = self._integrate(flight, epoch, _BY_GROUP)
        return self._on_body(sums[:, 0]) + _on_rim(sums[:, int(switching)], 0.0, sail_radius_m)

    def hits_by_source(
        self, flight: Flight, epoch: Array | float, sail_radius_m: Array | float = 0.0, switching: bool = False
    ) -> Array:
        """`total_hits` as hits[orbit, source]."""
        sums = self._integrate(flight, epoch, _CHANNELS)
        hits = np.column_stack([sums[:, 0, _BY_GROUP:], _on_rim(sums[:, int(switching)], 0.0, sail_radius_m)])
        hits[:, GROUP_INDEX["meo"]] += self._payload_section * sums[:, 0, _GROWTH]
        return hits

    def hits_on_sphere(self, flight: Flight, epoch: Array | float, radius_m: Array) -> Array:
        """All the hits on a body of any other size."""
        sums = self._integrate(flight, epoch, _BY_GROUP)[:, 0]
        return np.maximum(self._on_body(sums) + _on_rim(sums, self._radius_m, radius_m), 0.0)

    def _on_body(self, sums: Array) -> Array:
        return sums[:, _BODY] + self._payload_section * sums[:, _GROWTH]

    def _integrate(self, flight: Flight, epoch: Array | float, channels: int) -> Array:
        table = self._table
        times = np.column_stack([flight.start - epoch, flight.stop - epoch, np.full(len(flight.start), flight.every)])
        times, final = floats(times / YEAR), np.where(flight.diverged[:, None], flight.history[:, 0], flight.final)

        def work(part: slice) -> None:
            paths = flight.history[part], flight.samples[part], final[part]
            _accumulate_all((table.values.ravel(), filled, wanted), paths, times[part], sums[part])

        while True:
            sums = np.zeros((len(times), 2, channels))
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
_building = Lock()


def risk_model(catalogue: pd.DataFrame | None, without_norad: int | None, radius_m: float) -> RiskModel:
    """The model over the long-term population. The last one is kept, since a study asks for it again and again."""
    key = fingerprint(catalogue, None if catalogue is None else without_norad, radius_m)
    with _building:
        if key not in _latest:
            _latest.clear()
            _latest[key] = RiskModel(long_term_population(catalogue, without_norad), radius_m)
        return _latest[key]


def probability(hits: Array) -> Array:
    """The chance of at least one collision, by Poisson's law."""
    return -np.expm1(-hits)

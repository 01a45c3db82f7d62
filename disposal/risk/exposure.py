"""The collisions that a satellite can expect along a propagated orbit."""

from threading import Lock

import numpy as np
import pandas as pd

from disposal.dynamics.flight import Flight
from disposal.orbits.constants import YEAR
from disposal.risk.builtin import long_term_population
from disposal.risk.lookup import BODY, BY_GROUP, CHANNELS, FLUX, GROWTH, RIM, sum_along_paths
from disposal.risk.population import GROUP_INDEX, GROUPS, PAYLOAD_RADIUS_M, Population
from disposal.risk.table import FluxTable
from disposal.runtime.checkpoints import fingerprint
from disposal.runtime.jit import Array, floats
from disposal.runtime.threads import map_slices

SOURCES = GROUPS | {"sail": "Anything, on the sail"}


class RiskModel:
    """A population as one satellite meets it, with the cross-section π(R₁ + R₂)² of each pair.

    Flights need their histories. The population grows from `epoch` on.
    """

    def __init__(self, population: Population, radius_m: float) -> None:
        weights = np.zeros((len(population), CHANNELS))
        weights[:, GROWTH], weights[:, FLUX] = population.growth, population.count
        weights[:, RIM] = population.count * population.radius_m
        weights[:, BODY] = population.count * np.pi * (radius_m + population.radius_m) ** 2
        weights[np.arange(len(population)), BY_GROUP + population.group] = weights[:, BODY]
        self._table, self._radius_m, self._filling = FluxTable(population, weights), radius_m, Lock()
        self._payload_section = np.pi * (radius_m + PAYLOAD_RADIUS_M) ** 2

    def total_hits(
        self, flight: Flight, epoch: Array | float, sail_radius_m: Array | float = 0.0, switching: bool = False
    ) -> Array:
        """On each orbit. The sail counts throughout or, if `switching`, while the flight had it open."""
        if not np.any(sail_radius_m):
            return self._on_body(self._integrate(flight, epoch, FLUX)[:, 0])
        sums = self._integrate(flight, epoch, BY_GROUP)
        return self._on_body(sums[:, 0]) + _on_rim(sums[:, int(switching)], 0.0, sail_radius_m)

    def hits_by_source(
        self, flight: Flight, epoch: Array | float, sail_radius_m: Array | float = 0.0, switching: bool = False
    ) -> Array:
        """`total_hits` as hits[orbit, source]."""
        sums = self._integrate(flight, epoch, CHANNELS)
        hits = np.column_stack([sums[:, 0, BY_GROUP:], _on_rim(sums[:, int(switching)], 0.0, sail_radius_m)])
        hits[:, GROUP_INDEX["meo"]] += self._payload_section * sums[:, 0, GROWTH]
        return hits

    def hits_on_sphere(self, flight: Flight, epoch: Array | float, radius_m: Array) -> Array:
        """All the hits on a body of any other size."""
        sums = self._integrate(flight, epoch, BY_GROUP)[:, 0]
        return np.maximum(self._on_body(sums) + _on_rim(sums, self._radius_m, radius_m), 0.0)

    def _on_body(self, sums: Array) -> Array:
        return sums[:, BODY] + self._payload_section * sums[:, GROWTH]

    def _integrate(self, flight: Flight, epoch: Array | float, channels: int) -> Array:
        table = self._table
        times = np.column_stack([flight.start - epoch, flight.stop - epoch, np.full(len(flight.start), flight.every)])
        times, final = floats(times / YEAR), np.where(flight.diverged[:, None], flight.history[:, 0], flight.final)

        def work(part: slice) -> None:
            paths = flight.history[part], flight.samples[part], final[part]
            sum_along_paths((table.values.ravel(), filled, wanted), paths, times[part], sums[part])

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
    flux, rim = sums[:, FLUX] + sums[:, GROWTH], sums[:, RIM] + PAYLOAD_RADIUS_M * sums[:, GROWTH]
    return np.pi * ((outer_m**2 - inner_m**2) * flux + 2 * (outer_m - inner_m) * rim)


_MODELS_KEPT = 3
_latest: dict[str, RiskModel] = {}
_building = Lock()


def risk_model(
    catalogue: pd.DataFrame | None, without_norad: int | None, radius_m: float, without_growth_of: str | None = None
) -> RiskModel:
    """The model over the long-term population. The last few are kept, since a study asks for them again and again."""
    key = fingerprint(catalogue, None if catalogue is None else without_norad, radius_m, without_growth_of)
    with _building:
        model = _latest.pop(key, None)
        _latest[key] = model or RiskModel(long_term_population(catalogue, without_norad, without_growth_of), radius_m)
        if len(_latest) > _MODELS_KEPT:
            del _latest[next(iter(_latest))]
        return _latest[key]


def probability(hits: Array) -> Array:
    """The chance of at least one collision, by Poisson's law."""
    return -np.expm1(-hits)

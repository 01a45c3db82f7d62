"""A cloud propagated batch by batch, keeping only what it does to constellations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from disposal.breakup.constellations.walker import Walker
from disposal.breakup.geo_crossings import add_census
from disposal.breakup.models.release import IN_ORBIT
from disposal.dynamics.fidelity import FIDELITIES
from disposal.dynamics.propagation import TRUSTED_APOGEE
from disposal.dynamics.trajectories import Body, propagate_elements
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import plane_normal
from disposal.orbits.epochs import to_seconds
from disposal.orbits.orbit import Orbit, elements_of
from disposal.risk.opik import add_cloud_flux, node_rate
from disposal.runtime.compiler.jit import Array, floats
from disposal.runtime.parallel.threads import map_slices

_STEPS = 240
_BATCH, _SLICE = 4096, 256


class CloudHistory(NamedTuple):
    """The sums over a cloud's fragments."""

    flux: list[Array]
    """For each constellation, as `add_cloud_flux` fills it."""
    census: Array
    """As `add_census` fills it."""
    reentered: float
    escaped: float
    beyond_trusted_apogee: float
    """Fragments that went where the Moon's pull cannot be averaged."""


@dataclass(frozen=True)
class CloudPropagator:
    """Propagates fragments, and sums their census and their flux on the constellations."""

    constellations: Sequence[Walker]
    years: float
    fidelity: str
    shell_km: float
    window: float
    energy_edges_j: Array

    @property
    def times_years(self) -> Array:
        return np.linspace(0, self.years, _STEPS + 1 if self.years else 1)

    def follow(self, released: pd.DataFrame, parent: Orbit, report: Callable[[float], None]) -> CloudHistory:
        """Propagate the fragments that `release` left in orbit. `report` is told the share that is done."""
        table = released[released.fate == IN_ORBIT]
        start, times = float(to_seconds(parent.epoch)), self.times_years * YEAR
        normals = [_normals(walker, parent.raan_deg, times) for walker in self.constellations]
        sizes = [(len(times), 3), *((*each.shape[:2], len(self.energy_edges_j) + 2) for each in normals)]
        totals, fates = [np.zeros(size) for size in sizes], np.zeros(3)
        # Tesseral resonances move `a` by far less than a cloud's width, yet near GPS they cost a hundred times more.
        resonances = FIDELITIES[self.fidelity].cloud_resonances
        propagate = partial(
            propagate_elements, fidelity=self.fidelity, resonances=resonances, every=times[-1] / _STEPS or YEAR
        )
        for first in range(0, len(table), _BATCH):
            report(first / len(table))
            batch = table.iloc[first : first + _BATCH]
            body = Body(floats(batch.cr_area_mass_m2_kg), floats(batch.cd_area_mass_m2_kg))
            trajectories = propagate(elements_of(batch), start, start + times[-1], body)
            weight = floats(batch.weight)
            cloud = trajectories.history, trajectories.samples, floats(batch.mass_kg), weight
            fates += (
                np.array([trajectories.reentered, trajectories.diverged, trajectories.max_apogee > TRUSTED_APOGEE])
                @ weight
            )
            for parts in self._measure(cloud, normals, sizes):
                for total, part in zip(totals, parts):
                    total += part
        return CloudHistory(totals[1:], totals[0], *fates.tolist())

    def _measure(
        self, cloud: tuple[Array, ...], normals: list[Array], sizes: list[tuple[int, ...]]
    ) -> list[list[Array]]:
        """For each slice of the cloud: its census, then its flux on each constellation."""

        def work(rows: slice) -> list[Array]:
            part, sums = tuple(x[rows] for x in cloud), [np.zeros(size) for size in sizes]
            history, samples, _, weight = part
            add_census(history, samples, weight, sums[0])
            for walker, planes, out in zip(self.constellations, normals, sums[1:]):
                add_cloud_flux(part, walker.a_km, planes, self.shell_km, self.window, self.energy_edges_j, out)
            return sums

        return map_slices(work, len(cloud[0]), _SLICE)


def _normals(walker: Walker, default_raan_deg: float, times: Array) -> Array:
    """normals[time, plane] of a constellation that keeps station, so that only J2 turns it."""
    i = np.radians(walker.i_deg)
    nodes = walker.nodes(default_raan_deg) + node_rate(walker.a_km, 0.0, i) * times[:, None]
    return floats(plane_normal(np.full(nodes.shape, i), nodes))

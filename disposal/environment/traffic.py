"""Launches and retirements, and the orbits in which working satellites are kept."""

import heapq
from dataclasses import dataclass

import numpy as np

from disposal.dynamics.integrators.precession import turn_rate
from disposal.environment.constellations import Upkeep
from disposal.orbits.constants import AU, MU_MOON, MU_SUN, TAU, YEAR
from disposal.orbits.elements import ECC, RAAN, SMA, mean_motion, wrap
from disposal.runtime.compiler.jit import Array

_NODE_EPOCH = 25 * YEAR  # the date of a constellation's `raan_deg`
_OBLIQUITY, _MOON_DISTANCE = np.radians(23.44), 384_400.0
_LUNISOLAR_TIDE = (MU_SUN / AU**3 + MU_MOON / _MOON_DISTANCE**3) * (1 - 1.5 * np.sin(_OBLIQUITY) ** 2)


def plane_drift(system: Upkeep) -> float:
    """The mean drift of its planes under J2, the Sun and the Moon, rad/s."""
    scale = turn_rate(system.a_km) + 0.75 * _LUNISOLAR_TIDE / mean_motion(system.a_km)
    return -np.cos(np.radians(system.i_deg)) * scale


@dataclass(frozen=True)
class Traffic:
    """One constellation's satellites, and the upper stages that brought them."""

    system: Upkeep
    launched: Array
    retired: Array
    stations: Array
    """Each satellite's elements, with its node as at the date of `raan_deg`."""
    stage_times: Array
    stages: Array

    def elements(self, rows: Array, times: Array) -> Array:
        """Plane keeping holds each satellite at its own offset from the drifting reference plane."""
        return _drifted(self.system, self.stations[rows], times)


def _drifted(system: Upkeep, elements: Array, times: Array) -> Array:
    elements[:, RAAN] = wrap(elements[:, RAAN] + plane_drift(system) * (times - _NODE_EPOCH))
    return elements


def expected_objects(system: Upkeep, years: float) -> float:
    slots = system.planes * (system.satellites_per_plane + system.spares_per_plane + system.satellites_per_launch - 1)
    return slots * (1 + years / system.lifetime_years * (1 + system.leaves_stage / system.satellites_per_launch))


def draw_traffic(system: Upkeep, start: float, end: float, rng: np.random.Generator) -> Traffic:
    """Draw a constellation's upkeep. Its planes are full at the start, with satellites of all ages."""
    satellites: list[tuple[int, float, float]] = []
    launches: list[tuple[int, float]] = []
    full = system.satellites_per_plane + system.spares_per_plane
    # Spares fill in until there is room for a whole launch; a plane is never left short.
    fewest = max(system.satellites_per_plane, full - system.satellites_per_launch + 1)

    def lifetimes(count: int) -> Array:
        return system.lifetime_years * YEAR * (1 + system.lifetime_spread * rng.uniform(-1, 1, count))

    for plane in range(system.planes):
        ends = sorted(start + lifetimes(full) * (1 - rng.random(full)))
        satellites += [(plane, start, time) for time in ends]
        while ends[0] < end:
            now = heapq.heappop(ends)
            if len(ends) < fewest:
                launches.append((plane, now))
                for time in now + lifetimes(system.satellites_per_launch):
                    heapq.heappush(ends, time)
                    satellites.append((plane, now, time))

    planes, launched, retired = np.array(satellites).T
    stations = _in_planes(system, planes, rng)
    stations[:, ECC] = rng.rayleigh(system.typical_e * np.sqrt(2 / np.pi), len(planes))
    planes, times = np.reshape(launches if system.leaves_stage else [], (-1, 2)).T
    stages = _in_planes(system, planes, rng)
    aimed = rng.uniform(*system.stage_km, len(planes))
    stages[:, SMA] += aimed + rng.normal(0, system.stage_a_3sigma_km / 3, len(planes))
    stages[:, ECC] = np.abs(rng.normal(0, system.stage_e_3sigma / 3, len(planes)))
    return Traffic(system, launched, retired, stations, times, _drifted(system, stages, times))


def _in_planes(system: Upkeep, planes: Array, rng: np.random.Generator) -> Array:
    """Circular orbits in the numbered planes, each at a random offset within the station-keeping windows."""
    tilt, turn, argp, anomaly = rng.uniform(-1, 1, (4, len(planes)))
    i = np.arccos(np.cos(np.radians(system.i_deg + system.inclination_window_deg * tilt)))
    node = np.radians(system.raan_deg + system.node_window_deg * turn) + TAU * planes / system.planes
    return np.column_stack([np.full(len(i), system.a_km), np.zeros(len(i)), i, node, np.pi * argp, np.pi * anomaly])

"""The hits along one trajectory from each object of a population."""

import numpy as np

from disposal.dynamics.trajectories import Trajectories
from disposal.orbits.regions import LEO_CEILING
from disposal.risk.flux.on_orbits import fluxes_on
from disposal.risk.flux.paths import path
from disposal.risk.populations.population import AVOIDANCE_FAILURE, DODGING_YEARS, Population, population_of
from disposal.runtime.compiler.jit import Array
from disposal.runtime.parallel.threads import map_slices
from disposal.runtime.sampling import even_points

_POINTS = 400
# A year through LEO gets this many times more points, since its hits can exceed those of a century above LEO.
_LEO_EMPHASIS = 30.0
_MARGIN_KM = 20  # allows for the flux model, which gives every orbit some thickness


def hits_by_object(
    trajectories: Trajectories, row: int, epoch: float, population: Population, radius_m: float
) -> Array:
    """The hits on a sphere that follows the trajectory in one row, summed directly at _POINTS points of its path."""
    age, perigee, apogee, inclination = path(trajectories, epoch, row)
    if not len(age):
        return np.zeros(len(population))
    emphasis = np.where(np.minimum(perigee[1:], perigee[:-1]) < LEO_CEILING, _LEO_EMPHASIS, 1.0)
    measure = np.append(0, np.cumsum(emphasis * np.diff(age)))
    # The points are jittered, since evenly spaced ones could all meet the yearly oscillation of e at one phase.
    marks = (np.arange(_POINTS) + even_points(_POINTS, 1)[:, 0]) * measure[-1] / _POINTS
    years = measure[-1] / _POINTS / emphasis[np.searchsorted(measure, marks) - 1]
    when, low, high, tilt = (np.interp(marks, measure, x) for x in (age, perigee, apogee, inclination))
    crossed = np.flatnonzero(
        (population.perigee < high.max() + _MARGIN_KM) & (population.apogee > low.min() - _MARGIN_KM)
    )
    objects = population.select(crossed)
    on = fluxes_on(population_of((low + high) / 2, (high - low) / (high + low), tilt, 0.0, 1.0), objects)

    def work(part: slice) -> Array:
        fluence = np.zeros(len(objects))
        for k in range(part.start, part.stop):
            fluence += years[k] * on(k) * np.where(objects.dodges, AVOIDANCE_FAILURE * (when[k] < DODGING_YEARS), 1.0)
        return fluence

    hits = np.zeros(len(population))
    hits[crossed] = np.sum(map_slices(work, _POINTS, 25), axis=0) * np.pi * (radius_m + objects.radius_m) ** 2
    return hits

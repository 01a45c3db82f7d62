"""The averaged propagator on plain arrays."""

import math
from dataclasses import dataclass

import numpy as np

from disposal.dynamics import records
from disposal.dynamics.lanes import LANES, fly_block
from disposal.dynamics.records import Track, World
from disposal.dynamics.sky import SKY_SIZE, Sky, monthly_table, sky_table
from disposal.orbits.constants import EARTH_RADIUS, REENTRY_ALTITUDE
from disposal.orbits.elements import SHAPE_SIZE
from disposal.runtime.jit import Array
from disposal.runtime.threads import map_slices

_NO_TABLE = Sky(np.empty((0, SKY_SIZE)), 0.0, 1.0)


@dataclass(frozen=True)
class Flight:
    """What became of a batch of orbits. Times are seconds since J2000, lengths are radii in km."""

    start: Array
    stop: Array
    reentered: Array
    diverged: Array
    e_max: Array
    min_perigee: Array
    max_apogee: Array
    final: Array
    every: float
    history: Array
    """history[orbit, k] is the state at start + k every, for k under samples[orbit]."""
    samples: Array


def fly(
    shape: Array,
    start: Array | float,
    end: Array | float,
    cr_area_mass: Array | float,
    *,
    fast: bool = False,
    floor: float = EARTH_RADIUS + REENTRY_ALTITUDE,
    every: float | None = None,
) -> Flight:
    """Propagate shapes, each over its own span, until its perigee radius falls to `floor`."""
    count = len(shape)
    job = np.zeros((count, records.JOB_SIZE))
    job[:, records.START], job[:, records.END], job[:, records.CR_AREA_MASS] = start, end, cr_area_mass
    start, end = job[:, records.START], job[:, records.END]
    state = np.zeros((count, records.STATE_SIZE))
    state[:, :SHAPE_SIZE] = shape
    outcome = np.zeros((count, records.OUTCOME_SIZE))
    outcome[:, records.MIN_PERIGEE] = np.inf
    length = math.floor((end - start).max(initial=0.0) / every + 1e-6) + 1 if every else 0
    tracks = Track(job, state, outcome, np.empty((count, length, records.STATE_SIZE)))
    if count:
        world = World(sky_table(start.min(), end.max(), fast), float(floor), float(every or 0), 1.0)
        monthly = monthly_table(start.min(), start.max()) if fast else _NO_TABLE
        map_slices(lambda part: fly_block(world, monthly, Track(*(x[part] for x in tracks))), count, LANES)
    return Flight(
        start=start,
        stop=outcome[:, records.STOP],
        reentered=outcome[:, records.STATUS] == records.REENTERED,
        diverged=outcome[:, records.STATUS] == records.DIVERGED,
        e_max=outcome[:, records.E_MAX],
        min_perigee=outcome[:, records.MIN_PERIGEE],
        max_apogee=outcome[:, records.MAX_APOGEE],
        final=state,
        every=float(every or 0),
        history=tracks.history,
        samples=outcome[:, records.SAMPLES].astype(np.int64),
    )

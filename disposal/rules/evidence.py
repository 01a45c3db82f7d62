"""The facts about a trajectory that rules ask for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from disposal.dynamics.flight import Body, Flight, elements_of_states, with_last_fall
from disposal.orbits.constants import EARTH_RADIUS, YEAR
from disposal.orbits.elements import A, E, J, perigee_radius
from disposal.orbits.orbit import elements_of, optional_column
from disposal.orbits.regions import GEO_CEILING, GEO_FLOOR, GEO_LATITUDE_DEG, LEO_CEILING
from disposal.orbits.vectors import norm, vector_at
from disposal.risk.encounters import time_below
from disposal.risk.exposure import RiskModel
from disposal.runtime.jit import Array, floats, kernel

CENTURY = 100 * YEAR
# NASA-STD-8719.14C guards the band 20,182 ± 300 km, which is GPS's alone.
ZONES = {
    "leo": (0.0, LEO_CEILING),
    "gps": (EARTH_RADIUS + 19882.0, EARTH_RADIUS + 20482.0),
    "geo": (GEO_FLOOR, GEO_CEILING),
}
_BOUNDS = np.array(list(ZONES.values()))
_GEO_ZONE, _SIN_GEO_LATITUDE = list(ZONES).index("geo"), math.sin(math.radians(GEO_LATITUDE_DEG))


@dataclass(frozen=True)
class Before:
    """What happened from the start of disposal until the satellite was left in its orbit."""

    years: Array
    hits: Array
    residence_years: Array
    """By zone."""
    from_leo: Array
    """Whether the mission itself had its perigee in LEO."""

    COLUMNS: ClassVar = ("active_years", "active_hits", *(f"active_{zone}_years" for zone in ZONES), "from_leo")
    """Under these names a front carries it to `check`."""

    def columns(self) -> dict[str, Array]:
        return dict(zip(self.COLUMNS, (self.years, self.hits, *self.residence_years.T, self.from_leo)))

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """From an orbit table. Without the columns, nothing went before."""
        *amounts, from_leo = cls.COLUMNS
        years, hits, *residence = (optional_column(table, name, np.zeros(len(table))) for name in amounts)
        in_leo = perigee_radius(elements_of(table)) < LEO_CEILING
        return cls(years, hits, np.column_stack(residence), optional_column(table, from_leo, in_leo) > 0)


@dataclass(frozen=True)
class Evidence:
    """Counted from the start of disposal; radii in km."""

    a: Array
    e: Array
    cr_area_mass: Array
    from_leo: Array
    lifetime_years: Array
    """Infinite where it is still up after 200 years."""
    lowest: Array
    highest: Array
    """The extremes of perigee and apogee in the first 100 years."""
    century_hits: Array
    life_hits: Array
    residence_years: Array
    """By zone, over 200 years: the time really spent inside."""
    crossing_years: Array
    """By zone: the time for which the orbit, once left, reaches into it."""


@kernel
def _dwell(history: Array, samples: Array, spans: Array, every: float, out: Array) -> None:
    for orbit in range(len(out)):
        for k in range(samples[orbit]):
            state, left = history[orbit, k], spans[orbit] - k * every
            # Each sample stands for the time nearest to it.
            years = ((every / 2 if k else 0.0) + (every / 2 if k < samples[orbit] - 1 else max(left, 0.0))) / YEAR
            e, j = max(norm(vector_at(state, E)), 1e-9), vector_at(state, J)
            perigee, apogee = state[A] * (1 - e), state[A] * (1 + e)
            for zone in range(len(_BOUNDS)):
                low, high = _BOUNDS[zone, 0], _BOUNDS[zone, 1]
                if perigee < high and apogee > low:
                    share = time_below(perigee, apogee, high) - time_below(perigee, apogee, low)
                    sin_i = math.hypot(j[0], j[1]) / norm(j)
                    if zone == _GEO_ZONE and sin_i > _SIN_GEO_LATITUDE:
                        share *= math.asin(_SIN_GEO_LATITUDE / sin_i) * 2 / math.pi
                    out[orbit, 0, zone] += years * share
                    out[orbit, 1, zone] += years


def dwell_years(flight: Flight) -> Array:
    """years[orbit, residence or crossing, zone]."""
    years = np.zeros((len(flight.start), 2, len(ZONES)))
    _dwell(flight.history, flight.samples, floats(flight.stop - flight.start), flight.every, years)
    return years


def gather(
    elements: Array,
    start: Array,
    body: Body,
    radius_m: Array,
    before: Before,
    risk: RiskModel,
    propagate: Callable[..., Flight],
    skipped: Array | bool = False,
) -> Evidence:
    """Fly the orbits for the two centuries that the rules speak of, whatever the user's horizon.

    `propagate` is `fly` with its options set, and keeps histories.
    """
    flights: list[Flight] = []
    now, t = elements, start
    for century in range(2):
        flight = propagate(now, t, np.where(skipped, t, t + CENTURY), body, continued=century > 0)
        flight = flight if century else with_last_fall(flight, elements)
        flights.append(flight)
        skipped = skipped | flight.reentered | flight.diverged
        now, t = np.where(flight.diverged[:, None], elements, elements_of_states(flight.final)), flight.stop
    first, second = flights
    epoch = start - before.years * YEAR
    hits = [risk.hits_on_sphere(flight, epoch, radius_m) for flight in flights]
    dwell = dwell_years(first) + dwell_years(second)
    return Evidence(
        a=elements[:, 0],
        e=elements[:, 1],
        cr_area_mass=floats(body.cr_area_mass, len(start)),
        from_leo=before.from_leo,
        lifetime_years=np.where(first.reentered | second.reentered, (second.stop - epoch) / YEAR, np.inf),
        lowest=first.min_perigee,
        highest=first.max_apogee,
        century_hits=before.hits + hits[0],
        life_hits=before.hits + hits[0] + hits[1],
        residence_years=before.residence_years + dwell[:, 0],
        crossing_years=dwell[:, 1],
    )

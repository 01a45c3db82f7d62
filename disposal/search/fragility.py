"""The search's own test of robustness."""

import math

import numpy as np

from disposal.designs.flights import Flights
from disposal.missions.dispersion import DRAW_SIZE
from disposal.runtime.jit import Array

# The search meets wider errors than the judge, or it would settle just on the edge of its few draws.
_WIDENING = 1.25
TOLERATED_SHARE = 0.4  # of the failures that `min_success` allows: a design with more would too often fail the judge
_DROP_OUT_SIGMAS = 2.0
_HEATS, _THOROUGH_HEATS = (4, 12, 24), (16, 32, 80)
_BATCH = 1024
_STREAM = 1  # of random numbers


def fragility(planned: Flights, seed: int, thorough: bool = False) -> tuple[Array, float]:
    """Above zero for each plan of which too many flights fail, and the work that it took to know.

    Every design meets the same draws, in heats, and one that is plainly failing drops out early. A `thorough` test
    has enough draws to do without wider errors.
    """
    scenario = planned.scenario
    tolerated = TOLERATED_SHARE * (1 - scenario.search.min_success)
    # A stricter demand is met with wider errors: that costs nothing, unlike more draws.
    heats, widening = (_THOROUGH_HEATS, 1.0) if thorough else (_HEATS, _WIDENING)
    widening *= max(math.log(1 - scenario.search.min_success) / math.log(0.1), 1.0) ** 0.5
    draws = widening * np.random.default_rng([seed, _STREAM]).standard_normal((sum(heats), DRAW_SIZE))
    if not thorough:  # so few draws must try each error both ways
        draws = np.stack([draws, -draws], axis=1).reshape(-1, DRAW_SIZE)[: sum(heats)]
    failures, missed, flown = np.zeros((3, len(planned)))
    running, seen, work = np.arange(len(planned)), 0, 0.0
    for heat in heats:
        for first in range(0, len(running), _BATCH // heat):
            rows = running[first : first + _BATCH // heat]
            flights = planned.with_errors(draws[seen : seen + heat], False, rows)
            misses = flights.miss.reshape(len(rows), heat)
            failures[rows] += (misses > 0).sum(axis=1)
            missed[rows] += np.minimum(misses, 1.0).sum(axis=1)
            work += flights.work
        seen += heat
        flown[running] = seen
        running = running[failures[running] <= tolerated * seen + _DROP_OUT_SIGMAS * math.sqrt(seen * tolerated)]
    excess = failures / flown - tolerated
    return np.where(excess > 0, (excess + missed / flown) / 2, excess), work

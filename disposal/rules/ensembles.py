"""Verdicts on a batch of orbits. The full Monte Carlo is flown only where a pilot sample leaves a verdict in doubt."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
from scipy.special import ndtri

from disposal.rules.criteria import RuleSet
from disposal.rules.evidence import Evidence
from disposal.rules.verdicts import Flown, Judgement, Readings, judge_flights
from disposal.runtime.jit import Array

FlyWithErrors = Callable[[Array, Array], Evidence]
"""Flies each of some rows under each of some draws of standard normal numbers, row by row."""

DRAWS = 64
_MOST_FLIGHTS = 512  # bounds the memory that histories take
_PILOT_SIGMAS = 2.0


def _pilot(size: int) -> Array:
    """Two antithetic pairs of draws, with every error at ±_PILOT_SIGMAS."""
    signs = np.array([np.ones(size), (-1.0) ** np.arange(size)])
    return _PILOT_SIGMAS * np.concatenate([signs, -signs])


def even_draws(count: int, size: int) -> Array:
    """Antithetic pairs of stratified normal draws, so that few flights give a steady median."""
    half = (count + 1) // 2
    sizes, rng = ndtri(0.5 + (np.arange(half) + 0.5) / (2 * half)), np.random.default_rng(0)
    draws = rng.choice([-1.0, 1.0], (half, size)) * rng.permuted(np.tile(sizes[:, None], size), axis=0)
    return np.concatenate([draws, -draws])


def judge_all(
    planned: Evidence,
    fly: FlyWithErrors,
    draw_size: int,
    rule_sets: Sequence[RuleSet],
    named: Collection[str],
    draws: int | None = None,
) -> list[Judgement]:
    """A judgement for each of the `planned` flights."""
    as_planned, found = Readings(planned, rule_sets), {}
    # Drag always makes the outcome uncertain, so those orbits go straight to the full set of draws.
    uncertain = as_planned.meets_drag
    for normals, is_pilot in ((_pilot(draw_size), True), (even_draws(draws or DRAWS, draw_size), False)):
        waiting, size = np.flatnonzero(uncertain != is_pilot), max(_MOST_FLIGHTS // len(normals), 1)
        for first in range(0, len(waiting), size):
            rows = waiting[first : first + size]
            readings = Readings(fly(rows, normals), rule_sets)
            for row, own in zip(rows, np.arange(len(readings.facts)).reshape(len(rows), -1)):
                uncertain[row] = is_pilot and readings.is_uncertain(own)
                if not uncertain[row]:
                    found[row] = judge_flights(
                        Flown(as_planned, np.array([row])), Flown(readings, own), named, is_pilot
                    )
    return [found[row] for row in range(len(planned))]

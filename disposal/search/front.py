"""The strategies' trials merged into one front."""

from typing import NamedTuple

import moocore
import numpy as np

from disposal.runtime.jit import Array
from disposal.search.objectives import COST, RISK, TIME
from disposal.search.selection import DEADLINES_YEARS, corners, most_volume
from disposal.search.trials import Trials


class Candidate(NamedTuple):
    """A row of one strategy's trials."""

    source: int
    row: int


def choose(trials: list[Trials], count: int, horizon_years: float, settled: dict[Candidate, bool]) -> list[Candidate]:
    """Up to about `count` non-dominated trials that hold the most hypervolume, with each strategy's corners among them.

    Those `settled` as false are out, and those settled as true stay in.
    """
    everyone = [Candidate(k, row) for k, own in enumerate(trials) for row in range(len(own))]
    scores = np.concatenate([_scores(own, horizon_years) for own in trials])
    rows = np.flatnonzero([settled.get(candidate, True) for candidate in everyone])
    if not len(rows):
        return []
    # Designs that are down within days differ in nothing but their cost.
    at_once = rows[scores[rows, TIME] <= DEADLINES_YEARS[0]]
    rows = np.setdiff1d(rows, at_once[np.argsort(scores[at_once, COST], kind="stable")[1:]])
    rows = rows[moocore.is_nondominated(scores[rows])]
    sources = np.array([everyone[row].source for row in rows])
    members = [np.flatnonzero(sources == source) for source in np.unique(sources)]
    kept = [own[corners(scores[rows[own], :3])] for own in members]
    kept.append(np.flatnonzero([everyone[row] in settled for row in rows]))
    return [everyone[row] for row in rows[most_volume(scores[rows, :3], count, np.unique(np.concatenate(kept)))]]


def _scores(trials: Trials, horizon_years: float) -> Array:
    objectives = trials.objectives
    years = objectives[:, TIME] if objectives.shape[1] > TIME else np.full(len(trials), 2 * horizon_years)
    return np.column_stack([objectives[:, COST], objectives[:, RISK], years, trials.delta_v_m_s])

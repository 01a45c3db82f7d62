"""The strategies' trials merged into one front."""

from typing import NamedTuple

import numpy as np

from disposal.designs.objectives import Space, is_nondominated
from disposal.runtime.jit import Array
from disposal.search.selection import most_volume
from disposal.search.trials import Trials

_FEWEST_EACH = 5  # of a strategy's designs that no other beats
_MASS, _RISK = range(2)  # among the default objectives


class Candidate(NamedTuple):
    """A row of one strategy's trials."""

    source: int
    row: int


class Room(NamedTuple):
    """About how many designs a front holds. With a budget, it also holds each strategy's safest within that."""

    designs: int
    budget_kg: float | None = None


def choose(space: Space, trials: list[Trials], room: Room, settled: dict[Candidate, bool]) -> list[Candidate]:
    """The non-dominated trials that hold the most hypervolume, with each strategy's best among them.

    Those `settled` as false are out, and those settled as true stay in. No two are near twins.
    """
    everyone = [Candidate(k, row) for k, own in enumerate(trials) for row in range(len(own))]
    merging = np.concatenate([own.merging for own in trials])
    scores = merging[:, : len(space.metrics)]
    rows = np.flatnonzero([settled.get(candidate, True) for candidate in everyone])
    if not len(rows):
        return []
    rows = _non_dominated(space, merging, rows, np.concatenate([own.delta_v_m_s for own in trials]))
    sources = np.array([everyone[row].source for row in rows])
    members = [np.flatnonzero(sources == source) for source in np.unique(sources)]
    passed = np.flatnonzero([everyone[row] in settled for row in rows])
    few = min(room.designs // len(members), _FEWEST_EACH)
    corners = [own[most_volume(space, scores[rows[own]], few, space.corners(scores[rows[own]]))] for own in members]
    if room.budget_kg is not None:
        affordable = [own[scores[rows[own], _MASS] <= room.budget_kg] for own in members]
        corners += [own[np.argsort(scores[rows[own], _RISK], kind="stable")[:1]] for own in affordable]
    kept = np.unique(np.concatenate([passed, *corners]))
    # Of twins, one that has been judged stays, then a corner, and then the one that adds more.
    order = most_volume(space, scores[rows], room.designs, kept[np.argsort(~np.isin(kept, passed), kind="stable")])
    alike = space.are_alike(scores[rows[order]]) & (sources[order] == sources[order, None])
    distinct: list[int] = []
    for k in range(len(order)):
        distinct += [k] * (not alike[k, distinct].any())
    return [everyone[row] for row in rows[order[distinct]]]


def by_source(trials: list[Trials], candidates: list[Candidate]) -> dict[int, Array]:
    """The decisions of some candidates, in their sorted order."""
    sources = sorted({candidate.source for candidate in candidates})
    return {k: trials[k].x[[c.row for c in sorted(candidates) if c.source == k]] for k in sources}


def _non_dominated(space: Space, merging: Array, rows: Array, delta_v_m_s: Array) -> Array:
    # Designs within the first milestone, such as those that are down within days, differ only in the first objective.
    for within, *_ in space.within_milestones(merging):
        alike = rows[within[rows]]
        rows = np.setdiff1d(rows, alike[np.argsort(merging[alike, 0], kind="stable")[1:]])
    rows = rows[np.argsort(delta_v_m_s[rows], kind="stable")]  # so that of equals the cheapest stays
    return np.sort(rows[is_nondominated(merging[rows])])

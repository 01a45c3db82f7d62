"""Choosing among scored designs: who is best, and how to thin a front without losing its corners."""

import moocore
import numpy as np

from disposal.runtime.jit import Array

COST, RISK, TIME = range(3)
# People ask for the cheapest design that is down within two days, or by a round date.
DEADLINES_YEARS = (0.0055, 5.0, 25.0, 50.0, 100.0, 150.0, np.inf)
_NEGLIGIBLE = (0.1, 1e-7, 1.0)  # kg, probability and years


def corners(objectives: Array, depth: int = 1) -> Array:
    """The rows of the `depth` cheapest designs for each deadline, and of the safest and the quickest."""
    by_cost = np.argsort(objectives[:, COST], kind="stable")
    timed = objectives.shape[1] > TIME
    rows = [by_cost[objectives[by_cost, TIME] <= years][:depth] for years in DEADLINES_YEARS if timed]
    rows += [by_cost[:depth], *(np.argsort(column, kind="stable")[:1] for column in objectives[:, RISK:].T)]
    return np.unique(np.concatenate(rows))


def hopefuls(objectives: Array, violation: Array, count: int) -> Array:
    """The rows of near misses that are cheap: mended, one of them may open a better valley."""
    rows = np.flatnonzero(violation > 0)
    promise = (objectives[rows, COST] + _NEGLIGIBLE[COST]) * (1 + violation[rows])
    nearest = np.argsort(violation[rows], kind="stable")[: count // 2]
    within_reach = np.argsort(np.where(violation[rows] < 1, promise, np.inf), kind="stable")[: count // 2]
    return rows[np.union1d(nearest, within_reach)]


def undominated_by(elite: Array, objectives: Array) -> Array:
    return ~np.any(np.all(elite <= objectives[:, None], axis=2), axis=1)


def perceived(objectives: Array) -> Array:
    """Objectives on the logarithmic scales on which they are judged and drawn, each from 0 to 1."""
    scaled = objectives.copy()
    for column in {COST, TIME} & set(range(scaled.shape[1])):
        scaled[:, column] = np.log(scaled[:, column] + _NEGLIGIBLE[column])
    scaled[:, RISK] = np.log(10 ** scaled[:, RISK] + _NEGLIGIBLE[RISK])
    return (scaled - scaled.min(axis=0)) / np.maximum(np.ptp(scaled, axis=0), 1e-9)


def spread(objectives: Array, count: int, kept: Array) -> Array:
    """`kept`, then again and again the row furthest from all those chosen, up to `count`."""
    points, chosen = perceived(objectives), list(kept)
    gaps = np.linalg.norm(points[:, None] - points[kept], axis=-1).min(axis=1)
    while len(chosen) < count and gaps.max() > 0:
        chosen.append(gaps.argmax())
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen)


def best(objectives: Array, violation: Array, count: int, depth: int) -> Array:
    """Up to `count` rows: the corners and the hopefuls, then front after front, then the least infeasible."""
    feasible = np.flatnonzero(violation <= 0)
    near_misses = hopefuls(objectives, violation, 2 * depth)
    chosen, count = feasible[:0], count - len(near_misses)
    if len(feasible):
        scores = objectives[feasible]
        rank = moocore.pareto_rank(scores)
        rank[corners(scores, depth)] = -1
        last = np.sort(rank)[max(min(count, len(rank)), 1) - 1]
        pool = np.flatnonzero(rank <= last)
        sure = np.flatnonzero(rank[pool] < max(last, 0))
        chosen = feasible[pool[spread(scores[pool], count, sure)]]
    others = np.argsort(violation, kind="stable")[len(feasible) :]
    others = others[~np.isin(others, near_misses)]
    return np.concatenate([chosen, near_misses, others[: max(count - len(chosen), 0)]])

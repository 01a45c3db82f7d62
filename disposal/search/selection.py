"""Choosing among scored designs: who is best, and how to thin a front without losing its corners."""

import numpy as np
from scipy.spatial.distance import cdist

from disposal.designs.objectives import Space, is_nondominated, pareto_rank
from disposal.runtime.jit import Array
from disposal.search.hypervolume import ray_leaders, ray_volumes

CORNER_DEPTH = 6
_RAYS, _FAIR_SHARE = 1024, 1e-4


def near_misses(space: Space, objectives: Array, violation: Array, count: int) -> Array:
    """The rows of near misses that are cheap: mended, one of them may open a better valley."""
    rows = np.flatnonzero(violation > 0)
    promise = space.dearness(objectives[rows]) + np.log1p(violation[rows])
    nearest = np.argsort(violation[rows], kind="stable")[: count // 2]
    within_reach = np.argsort(np.where(violation[rows] < 1, promise, np.inf), kind="stable")[: count // 2]
    return rows[np.union1d(nearest, within_reach)]


def leaders(space: Space, objectives: Array, rays: int) -> Array:
    """The row that leads along each of some rays. A row comes up as often as it has front to itself."""
    rows = np.flatnonzero(is_nondominated(objectives))
    return rows[ray_leaders(space.as_drawn(objectives[rows]), rays)]


def promising(space: Space, elite: Array, objectives: Array) -> Array:
    """Which designs would be a corner beside the elite, or add a fair share to their hypervolume."""
    fresh = ~np.any(np.all(elite <= objectives[:, None], axis=2), axis=1)
    if len(elite):
        both = np.concatenate([elite, objectives[fresh]])
        volumes = ray_volumes(space.as_drawn(both), _RAYS // 2)
        held = volumes[: len(elite)].max(axis=0)
        worthy = np.maximum(volumes - held, 0.0).sum(axis=1) > _FAIR_SHARE * held.sum()
        worthy[space.corners(both)] = True
        fresh[fresh] = worthy[len(elite) :]
    return fresh


def most_volume(space: Space, objectives: Array, count: int, kept: Array) -> Array:
    """`kept`, then again and again the row that adds the most hypervolume, up to `count`."""
    volumes, chosen = ray_volumes(space.as_drawn(objectives), _RAYS), list(kept)
    gains = np.maximum(volumes - volumes[kept].max(axis=0), 0.0)
    while len(chosen) < count and gains.any():
        chosen.append(gains.sum(axis=1).argmax())
        gains = np.maximum(gains - gains[chosen[-1]], 0.0)
    return np.array(chosen)


def _spread(space: Space, objectives: Array, count: int, kept: Array) -> Array:
    """`kept`, then again and again the row furthest from all those chosen, up to `count`."""
    points, chosen = space.as_drawn(objectives), list(kept)
    gaps = cdist(points, points[kept]).min(axis=1)
    while len(chosen) < count and gaps.max() > 0:
        chosen.append(gaps.argmax())
        gaps = np.minimum(gaps, cdist(points[chosen[-1:]], points)[0])
    return np.array(chosen)


def best(space: Space, objectives: Array, violation: Array, count: int, depth: int) -> Array:
    """About `count` rows: the corners, leaders and near misses, then front after front, then the least infeasible."""
    feasible = np.flatnonzero(violation <= 0)
    nearly = near_misses(space, objectives, violation, 2 * depth)
    chosen, count = feasible[:0], count - len(nearly)
    if len(feasible):
        scores = objectives[feasible]
        rank = pareto_rank(scores)
        rank[np.append(space.corners(scores, depth), leaders(space, scores, 2 * max(count, 1)))] = -1
        last = np.sort(rank)[max(min(count, len(rank)), 1) - 1]
        pool = np.flatnonzero(rank <= last)
        sure = np.flatnonzero(rank[pool] < max(last, 0))
        chosen = feasible[pool[_spread(space, scores[pool], count, sure)]]
    others = np.argsort(violation, kind="stable")[len(feasible) :]
    others = others[~np.isin(others, nearly)]
    return np.concatenate([chosen, nearly, others[: max(count - len(chosen), 0)]])

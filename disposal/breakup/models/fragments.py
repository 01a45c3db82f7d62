"""The fragments of a breakup, before they have orbits."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from disposal.breakup.models import crowther, nasa
from disposal.breakup.models.event import MAX_FRAGMENTS, Breakup
from disposal.orbits.constants import TAU
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import InputError

KICK_COLUMNS = ["radial_m_s", "along_m_s", "normal_m_s"]


@dataclass(frozen=True)
class Fragments:
    """The fragments of a breakup, before they are put into orbit.

    Attributes:
        event: The breakup.
        table: The fragments, with the largest first. The columns are `size_m`, `area_m2`, `mass_kg`, `delta_v_m_s` with
            its parts `radial_m_s`, `along_m_s` and `normal_m_s`, and the `weight`, which is how many fragments the row
            stands for.
        removed: How many of the heaviest were taken out, so that the rest weigh no more than their source.
    """

    event: Breakup
    table: pd.DataFrame
    removed: float

    @property
    def count(self) -> float:
        return float(self.table.weight.sum())

    @property
    def mass_kg(self) -> float:
        return float(self.table.weight @ self.table.mass_kg)


def draw_fragments(event: Breakup) -> Fragments:
    """Draw the fragments of a breakup.

    Sizes are stratified, so the count above any size is that of the law to within one row.

    Args:
        event: The explosion or collision.

    Returns:
        Each fragment's size, area, mass and Δv.

    Example:
        >>> event = disposal.Breakup(kind="explosion", mass_kg=1000, body="rocket", min_size_m=0.1)
        >>> bool(230 < disposal.draw_fragments(event).count < 240)
        True
    """
    laws = nasa if event.model == "nasa" else crowther
    count = math.floor(laws.count_above(event, event.min_size_m))
    rows = min(count, event.sample or count)
    if rows > MAX_FRAGMENTS:
        raise InputError(
            f"min_size_m: {event.min_size_m:g} would make {count:,} fragments, and the limit is {MAX_FRAGMENTS:,}; "
            "raise it, or let fewer stand for them with --sample 100000"
        )
    rng = np.random.default_rng(event.seed)
    edges = _rank_edges(count, rows)
    weight = np.diff(edges)
    size, area, mass, speed = laws.draw(event, edges[1:] - weight * rng.random(rows), rng)
    kick = speed[:, None] * directions(rng.random((rows, 2)))
    columns = {"size_m": size, "area_m2": area, "mass_kg": mass, "delta_v_m_s": speed}
    table = pd.DataFrame(columns | dict(zip(KICK_COLUMNS, kick.T)) | {"weight": weight})

    kept = np.ones(rows, bool)
    if weight @ mass > event.available_kg:
        lightest_first = np.argsort(mass)
        kept[lightest_first] = np.cumsum((weight * mass)[lightest_first]) <= event.available_kg
        table = table[kept].reset_index(drop=True)
    if table.empty:
        raise InputError(f"min_size_m: this breakup makes no fragment as large as {event.min_size_m:g} m")
    return Fragments(event, table, float(weight[~kept].sum()))


def directions(square: Array) -> Array:
    """Unit vectors, spread over the sphere as the points are over the unit square."""
    z, angle = 2 * square[:, 0] - 1, TAU * square[:, 1]
    level = np.sqrt(1 - z * z)
    return np.column_stack([level * np.cos(angle), z, level * np.sin(angle)])


def _rank_edges(count: int, rows: int) -> Array:
    """Row k stands for the fragments between edges k and k + 1 in order of size: first one each,
    then in a geometric series that starts from one."""
    if rows == count:
        return np.arange(count + 1.0)
    candidates = np.arange(1, rows)
    single = int(candidates[candidates * (1 + np.log(count / candidates)) >= rows].min())
    return np.concatenate([np.arange(single), np.geomspace(single, count, rows - single + 1)])

"""Two burns at opposite ends of one line, which buy eccentricity at a chosen semi-major axis.

Four numbers say nearly all: where the first is, how large both are together, how that is shared, and how far both are
tilted out of the plane. A plane change is cheapest when it is shared as the burns are.
"""

from functools import partial

import numpy as np

from disposal.runtime.jit import Array
from disposal.runtime.sequences import even_points
from disposal.strategies.charts import NEUTRAL, Chart
from disposal.strategies.strategy import Strategy, Variable

_PLACE, _SIZE, _SHARE, _TILT = range(4)
_FINE = 4  # coordinates that come last: each burn's outward part, and the second's place and tilt
_MOST_TILT, _FINE_TURN = np.radians(75), np.radians(90)
# The first burn's signed share against the coordinate, and the second's. On the flat stretches there is one burn alone.
_KNOTS = (0.0, 0.12, 0.42, 0.52, 0.6, 0.68, 0.76, 0.88, 0.94, 1.0)
_FIRST = (1.0, 1.0, 0.5, 0.1, -0.5, -1.0, -1.0, -0.5, 0.5, 1.0)
_SECOND = (0.0, 0.0, -0.5, -0.9, -0.5, 0.0, 0.0, 0.5, 0.5, 0.0)


def pair_chart(strategy: Strategy, most_m_s: float) -> Chart:
    """For a strategy with the variables of `Reentry`."""
    size = Variable("size", 0.0, most_m_s, grain=most_m_s / 30)
    waits = [v for v in strategy.variables if v.name == "wait_years"]
    leading = _TILT + 1 + len(waits)
    periodic = np.isin(np.arange(leading + _FINE), (_PLACE, _SHARE))
    return Chart(partial(_decisions, strategy, size, waits), partial(_sample, leading), periodic, leading)


def _sample(leading: int, count: int, rng: np.random.Generator) -> Array:
    points = even_points(count, leading, rng.random(leading))
    centred = 2 * points[:, _TILT] - 1
    points[:, _TILT] = NEUTRAL + centred * (0.3 + 0.7 * centred**4) / 2  # large tilts seldom pay
    return np.column_stack([points, np.full((count, _FINE), NEUTRAL)])


def _decisions(strategy: Strategy, size: Variable, waits: list[Variable], points: Array) -> Array:
    shares = np.array([np.interp(points[:, _SHARE], _KNOTS, own) for own in (_FIRST, _SECOND)])
    burns = size.from_unit(points[:, _SIZE]) * shares / np.abs(shares).sum(axis=0)
    *outward, slip, twist = _FINE_TURN * (points[:, -_FINE:].T - NEUTRAL)
    tilt, place = _MOST_TILT * (2 * points[:, _TILT] - 1), 360 * points[:, _PLACE]
    values = {"place1_deg": place, "place2_deg": (place + 180 + np.degrees(slip)) % 360}
    for k, burn, turn, out in zip((1, 2), burns, (tilt, twist - tilt), outward):
        values[f"along{k}_m_s"] = burn * np.cos(turn) * np.cos(out)
        values[f"outward{k}_m_s"] = burn * np.cos(turn) * np.sin(out)
        values[f"normal{k}_m_s"] = np.abs(burn) * np.sin(turn)
    values |= {wait.name: wait.from_unit(points[:, _TILT + 1]) for wait in waits}
    return np.column_stack([values[variable.name] for variable in strategy.variables])

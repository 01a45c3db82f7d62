"""The page of a map, which shows its values under the pointer."""

import math

import numpy as np

from disposal.analyses.maps import OrbitMap
from disposal.report.map_figure import LABELS, is_logarithmic, map_png
from disposal.report.pages import packed_data, page, rounded

_MOST_CELLS = 250_000


def map_report(orbit_map: OrbitMap) -> dict[str, bytes]:
    """A map too large for a page is shown there with every so many rows and columns."""
    rows, columns = orbit_map.grid(orbit_map.x).shape
    step = 1
    while math.ceil(rows / step) * math.ceil(columns / step) > _MOST_CELLS:
        step += 1
    grids = {name: orbit_map.grid(name)[::step, ::step] for name in orbit_map.table if name in LABELS}
    x, y = grids.pop(orbit_map.x)[0], grids.pop(orbit_map.y)[:, 0]
    data = {
        "x": {"title": LABELS[orbit_map.x], "values": _ticks(x)},
        "y": {"title": LABELS[orbit_map.y], "values": _ticks(y)},
        "shown": orbit_map.column,
        "layers": {
            name: {
                "title": LABELS[name],
                "log": is_logarithmic(name, grid),
                "values": [[rounded(value, 4) for value in row] for row in grid.tolist()],
            }
            for name, grid in grids.items()
        },
    }
    png = map_png(orbit_map)
    return {
        "map.png": png,
        "report.html": page("map.html", map=orbit_map, figure=png, step=step, data=packed_data(data)),
    }


def _ticks(values: np.ndarray) -> list[str] | list[float]:
    return np.datetime_as_string(values, "s").tolist() if values.dtype.kind == "M" else values.tolist()

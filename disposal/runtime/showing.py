"""How results show themselves in a notebook."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _notebook() -> Any:
    # By name and on first use: `report` lies above the results that it draws, and matplotlib is slow to load.
    return import_module("disposal.report.notebook")


class Shown:
    def plot(self, ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None) -> "Axes":
        """Draw it on a matplotlib axis, or on a new figure's, and return that axis.

        For a front or a sweep, `x` and `y` are metrics; by default, the first objectives. If a sweep's `x` is one of
        its keys, the recommended designs are drawn against that. For a design they are columns of its history; by
        default, both altitudes against time. For a map, `y` is the column to colour it by.
        """
        return _notebook().plot(self, ax, x, y)

    def _repr_html_(self) -> str:
        return _notebook().as_html(self)

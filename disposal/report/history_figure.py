"""A design's altitudes against time."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from disposal.designs.records import Design
from disposal.orbits.constants import DAY, EARTH_RADIUS, YEAR
from disposal.orbits.regions import CONSTELLATIONS, GEO_CEILING, GEO_FLOOR, LEO_CEILING
from disposal.report.style import BLUE, GREY, RED, literal


def history_axes() -> Axes:
    return Figure(figsize=(9.0, 3.6)).add_axes((0.09, 0.13, 0.8, 0.77))


class HistoryFigure:
    """Perigee and apogee against the shells. The axes are redrawn for each design: building them is the slow part."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._bands: list[Artist] = []
        self._lines = [Line2D([], [], color=c, linewidth=1.2, label=n) for c, n in ((RED, "apogee"), (BLUE, "perigee"))]
        for line in self._lines:
            axes.add_line(line)
        self._levels = {system.label: system.a_km - EARTH_RADIUS for system in CONSTELLATIONS.values()}
        for altitude in self._levels.values():
            axes.axhline(altitude, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
        self._zones = {"GEO zone": (GEO_FLOOR, GEO_CEILING), "LEO zone": (EARTH_RADIUS, LEO_CEILING)}
        for low, high in self._zones.values():
            axes.axhspan(low - EARTH_RADIUS, high - EARTH_RADIUS, color=GREY, alpha=0.25, linewidth=0)
        self._labels = {
            name: axes.annotate(
                name, (1, 0), (1.01, 0), axes.get_yaxis_transform(), va="center", fontsize=8.5, annotation_clip=False
            )
            for name in [*self._levels, *self._zones]
        }
        axes.set_ylabel("Altitude (km)")
        axes.grid(False)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, borderpad=0.2)

    def draw(self, design: Design, start_alt_km: float) -> None:
        history, axes = design.history, self._axes
        band = design.robustness.band if design.robustness else None
        last = max(history.years[-1], band.years[-1] if band else 0.0)
        in_days = last < 0.5
        per_year = YEAR / DAY if in_days else 1
        times = np.array(history.years) * per_year
        for line, altitudes in zip(self._lines, (history.apogee_alt_km, history.perigee_alt_km)):
            line.set_data(times, altitudes)
        low, high = min(*history.perigee_alt_km, start_alt_km), max(*history.apogee_alt_km, start_alt_km)
        while self._bands:
            self._bands.pop().remove()
        if band:
            for colour, ends in (
                (RED, (band.apogee_p05_km, band.apogee_p95_km)),
                (BLUE, (band.perigee_p05_km, band.perigee_p95_km)),
            ):
                self._bands.append(
                    axes.fill_between(np.array(band.years) * per_year, *ends, color=colour, alpha=0.2, linewidth=0)
                )
            low, high = min(low, *band.perigee_p05_km), max(high, *band.apogee_p95_km)
        margin = 0.08 * (high - low) + 20
        low, high = max(low - margin, 0), high + margin
        axes.set(
            xlim=(0, max(last * per_year, 1e-3)),
            ylim=(low, high),
            xlabel=f"{'Days' if in_days else 'Years'} from the epoch",
        )
        axes.set_title(literal(design.name) + "; shaded: nine in ten flights with errors" * bool(band), y=1, loc="left")
        self._place_labels(low, high)

    def _place_labels(self, low: float, high: float) -> None:
        spans = {name: (altitude, altitude) for name, altitude in self._levels.items()}
        spans |= {name: (a - EARTH_RADIUS, b - EARTH_RADIUS) for name, (a, b) in self._zones.items()}
        shown = sorted(
            ((max(a, low) + min(b, high)) / 2, name) for name, (a, b) in spans.items() if a < high and b > low
        )
        for label in self._labels.values():
            label.set_visible(False)
        last = -np.inf
        for altitude, name in shown:
            last = max(altitude, last + 0.047 * (high - low))  # crowded names move up a line
            self._labels[name].set(visible=True, y=last)

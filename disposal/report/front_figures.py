"""The figures of a Pareto front."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, PercentFormatter

from disposal.designs.records import Design, Result, Summary
from disposal.orbits.constants import DAY, EARTH_RADIUS, YEAR
from disposal.orbits.regions import CONSTELLATIONS, GEO_CEILING, GEO_FLOOR, LEO_CEILING
from disposal.report.style import BLUE, GREY, INK, PALETTE, RED, literal, plain_log
from disposal.risk.exposure import SOURCES
from disposal.runtime.wording import chance
from disposal.strategies.registry import STRATEGY_NAMES

_MARKERS = "sD^vPX*"
_LEAST_RISK = 1e-12


def _column(designs: Sequence[Summary], key: str) -> np.ndarray:
    return np.array([getattr(design, key) for design in designs], float)


def front_figure(result: Result) -> Figure:
    """Risk and time to re-entry, each against Δv and against mass."""
    designs, (leave, *others) = result.designs, result.baselines
    costs = {"delta_v_m_s": "Δv (m/s)", "mass_kg": f"Propellant{' and sail' * bool(result.spacecraft.sail)} (kg)"}
    risk = f"{result.search.objective}_probability"
    gains = {
        risk: "Collision probability"
        if risk.startswith("collision")
        else "Chance that a breakup hits a working satellite"
    }
    if any(design.reentry_years is not None for design in designs):
        gains["reentry_years"] = "Years to re-entry"
    figure = Figure(figsize=(10.5, 1.4 + 3.1 * len(gains)))
    grid = figure.subplots(len(gains), 2, sharex="col", sharey="row", squeeze=False)
    for row, gain in enumerate(gains):
        for axes, cost in zip(grid[row], costs):

            def mark(
                some: Sequence[Summary],
                label: str,
                axes: Axes = axes,
                keys: tuple[str, str] = (cost, gain),
                **look: Any,
            ) -> None:
                if some:
                    x, y = (_column(some, key) for key in keys)
                    axes.plot(x, np.maximum(y, _LEAST_RISK), linestyle="", label=literal(label), **look)

            mark(result.nominal, "if flown exactly", marker=".", color="#bbbbbb")
            for k, strategy in enumerate(dict.fromkeys([*STRATEGY_NAMES, *(design.strategy for design in designs)])):
                own = [design for design in designs if design.strategy == strategy]
                mark(own, strategy, marker=_MARKERS[k % len(_MARKERS)], color=PALETTE[k % len(PALETTE)], markersize=5)
            mark([result.recommended], "recommended", marker="o", color=INK, fillstyle="none", markersize=13)
            if gain == risk:
                axes.axhline(max(getattr(leave, risk), _LEAST_RISK), color=GREY, linestyle="--", label=leave.name)
                mark(others, others[0].name if others else "", marker="x", color=INK, markersize=8)
                risks = _column([*designs, *result.nominal, *result.baselines], risk).clip(min=_LEAST_RISK)
                axes.set(ylim=(risks.min() / 1.6, risks.max() * 1.6), yscale="log")
            else:
                axes.set_ylim(bottom=-0.03 * np.nanmax(_column(designs, gain)))
            if row == len(gains) - 1:
                axes.set_xlabel(costs[cost])
                _cost_scale(axes, _column([*designs, *result.nominal, *others], cost))
        grid[row, 0].set_ylabel(gains[gain])
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.suptitle(f"{literal(result.orbit.name)}: cost against what is left behind", x=0.01, ha="left")
    return figure


def _cost_scale(axes: Axes, costs: np.ndarray) -> None:
    if costs.max() < 8 * max(costs.min(), 0.1):
        return
    if costs.min() > 0.1:
        axes.set_xscale("log")
        plain_log(axes.xaxis, dense=costs.max() < 400 * costs.min())
    else:  # a design that costs nothing has no place on a logarithmic axis
        axes.set_xscale("symlog", linthresh=1.0, linscale=0.5)
        axes.set_xlim(-0.2, 1.3 * costs.max())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))


def risk_figure(designs: Sequence[Design]) -> Figure:
    """What each design is likely to hit."""
    figure = Figure(figsize=(10.5, 1.6 + 0.3 * len(designs)))
    axes = figure.subplots()
    rows, left = np.arange(len(designs)), np.zeros(len(designs))
    for (group, label), colour in zip(SOURCES.items(), (*PALETTE, INK)):
        share = np.array([d.risk_by_source[group] / max(d.collision_probability, 1e-300) for d in designs])
        if group != "sail" or share.any():
            axes.barh(rows, share, left=left, color=colour, label=label)
        left += share
    axes.set_yticks(rows, [f"{literal(design.name)}, {design.mass_kg:,.1f} kg" for design in designs])
    axes.set(xlim=(0, 1), ylim=(len(designs) - 0.4, -0.6), xlabel="Share of the collision probability")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(False)
    totals = axes.secondary_yaxis("right")
    totals.set_yticks(rows, [chance(design.collision_probability) for design in designs])
    totals.set_ylabel("Total", labelpad=8)
    figure.legend(loc="outside lower center", ncols=5)
    return figure


class HistoryFigure:
    """Perigee and apogee against the shells. One figure is redrawn for each design: building it is the slow part."""

    def __init__(self) -> None:
        self._figure = Figure(figsize=(9.0, 3.6))
        axes = self._axes = self._figure.add_axes((0.09, 0.13, 0.8, 0.77))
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

    def draw(self, design: Design, start_alt_km: float) -> Figure:
        history, axes = design.history, self._axes
        in_days = history.years[-1] < 0.5
        times = np.array(history.years) * (YEAR / DAY if in_days else 1)
        for line, altitudes in zip(self._lines, (history.apogee_alt_km, history.perigee_alt_km)):
            line.set_data(times, altitudes)
        low, high = min(*history.perigee_alt_km, start_alt_km), max(*history.apogee_alt_km, start_alt_km)
        margin = 0.08 * (high - low) + 20
        low, high = max(low - margin, 0), high + margin
        axes.set(
            xlim=(0, max(times[-1], 1e-3)), ylim=(low, high), xlabel=f"{'Days' if in_days else 'Years'} from the epoch"
        )
        axes.set_title(literal(design.name), y=1)
        self._place_labels(low, high)
        return self._figure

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

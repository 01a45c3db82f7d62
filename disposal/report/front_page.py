"""The report on a Pareto front: one page that needs no other file."""

from typing import cast

import numpy as np
from matplotlib.figure import Figure

from disposal.designs.metric_kinds import DEADLINES_YEARS
from disposal.designs.records import Design, Summary
from disposal.designs.result import Measure, Result
from disposal.orbits.constants import EARTH_RADIUS
from disposal.report.front_figures import front_figure, measure_of, risk_figure
from disposal.report.history_figure import HistoryFigure, history_axes
from disposal.report.pages import page
from disposal.report.style import drawing, image
from disposal.risk.exposure import SOURCES

_ALWAYS_SHOWN = ("delta_v_m_s", "added_mass_kg", "collision_probability", "reentry_years")


def highlights(result: Result, count: int = 10) -> list[Design]:
    """A few designs that span the front: the recommended one, each strategy's cheapest, and some between."""
    designs = result.designs
    if not result.searched:
        return list(designs)
    cheapest = {design.strategy: k for k, design in reversed(list(enumerate(designs)))}
    rows = {*cheapest.values(), [design.name for design in designs].index(result.recommended_name)}
    rows |= set(np.linspace(0, len(designs) - 1, max(count - len(rows), 2) + 1).round().astype(int))
    return [designs[row] for row in sorted(rows)]


def further_columns(result: Result) -> list[Measure]:
    """The objectives, the metrics with a limit and the user's own, but for those that every table of designs has."""
    names = [measure.name for measure in result.objectives + result.other_metrics]
    return [measure_of(result, name) for name in names if name not in _ALWAYS_SHOWN]


def robustness_prices(result: Result) -> list[tuple[str, Summary, Design | None]]:
    """For each strategy and goal: the lightest nominal design, and the lightest that meets that goal despite errors."""
    last = result.search.deadline_years
    goals: list[float | None] = [None, last, *(years for years in DEADLINES_YEARS[:0:-1] if years < last)]

    def meets(years: float | None, goal: float | None) -> bool:
        return years is goal if years is None or goal is None else years <= goal

    def sure_years(design: Design) -> float | None:
        # A result of the first release does not have the figure, and is sure only of the problem's own deadline.
        sure = design.robustness.sure_reentry_years if design.robustness else None
        return None if design.reentry_years is None else max(sure or last, design.reentry_years)

    possible = sorted([*result.nominal, *result.designs], key=lambda design: design.mass_kg)
    prices: list[tuple[str, Summary, Design | None]] = []
    for strategy in dict.fromkeys(design.strategy for design in possible):
        for goal in goals:
            nominal = next((d for d in possible if d.strategy == strategy and meets(d.reentry_years, goal)), None)
            robust = next((d for d in result.designs if d.strategy == strategy and meets(sure_years(d), goal)), None)
            if nominal:
                if prices and prices[-1][1] is nominal and prices[-1][2] is robust:
                    prices.pop()  # the same designs meet the stricter goal
                prices.append(("a graveyard" if goal is None else f"down in {goal:g} years", nominal, robust))
    return prices


def front_report(result: Result) -> dict[str, bytes]:
    """`report.html` and its main figures, by file name."""
    start = result.orbit.a_km - EARTH_RADIUS
    with drawing():
        figures = {
            "front.png": image(front_figure(result)),
            "risk.png": image(risk_figure([*result.beside, *highlights(result)])),
        }
    with drawing(layout=False):
        axes, histories = history_axes(), {}
        history = HistoryFigure(axes)
        for design in (*result.designs, *result.beside):
            history.draw(design, start)
            histories[design.name] = image(cast(Figure, axes.figure), "svg")
            if design.name == result.recommended_name:
                figures["recommended.png"] = image(cast(Figure, axes.figure))
    return figures | {
        "report.html": page(
            "front.html",
            result=result,
            figures=figures,
            histories=histories,
            sources=SOURCES,
            extras=further_columns(result),
            prices=robustness_prices(result),
        )
    }

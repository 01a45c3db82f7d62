"""The report on a Pareto front: one page that needs no other file."""

from collections.abc import Sequence

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS
from disposal.problems.result import Design, Result, Summary
from disposal.problems.selection import DEADLINES_YEARS
from disposal.report.front_figures import HistoryFigure, front_figure, risk_figure
from disposal.report.pages import page
from disposal.report.style import drawing, image
from disposal.risk.exposure import SOURCES


def highlights(result: Result, count: int = 10) -> list[Design]:
    """A few designs that span the front: the recommended one, each strategy's cheapest, and some between."""
    designs = result.designs
    cheapest = {design.strategy: k for k, design in reversed(list(enumerate(designs)))}
    rows = {*cheapest.values(), [design.name for design in designs].index(result.recommended_name)}
    rows |= set(np.linspace(0, len(designs) - 1, max(count - len(rows), 2) + 1).round().astype(int))
    return [designs[row] for row in sorted(rows)]


def robustness_prices(result: Result) -> list[tuple[str, Summary, Summary | None]]:
    """For each strategy and goal: the lightest nominal design, and the lightest robust one."""
    last = result.search.deadline_years
    goals: list[float | None] = [None, last, *(years for years in DEADLINES_YEARS[:0:-1] if years < last)]

    def lightest(designs: Sequence[Summary], strategy: str, years: float | None) -> Summary | None:
        own = [design for design in designs if design.strategy == strategy]
        if years is None:
            return next((design for design in own if design.reentry_years is None), None)
        return next(
            (design for design in own if design.reentry_years is not None and design.reentry_years <= years), None
        )

    possible = sorted([*result.nominal, *result.designs], key=lambda design: design.mass_kg)
    prices: list[tuple[str, Summary, Summary | None]] = []
    for strategy in dict.fromkeys(design.strategy for design in possible):
        for years in goals:
            if nominal := lightest(possible, strategy, years):
                goal = "a graveyard" if years is None else f"down in {years:g} years"
                if prices and prices[-1][1] is nominal:
                    prices.pop()  # the same design meets the stricter goal
                prices.append((goal, nominal, lightest(result.designs, strategy, years)))
    return prices


def front_report(result: Result) -> dict[str, bytes]:
    """`report.html` and its main figures, by file name."""
    start = result.orbit.a_km - EARTH_RADIUS
    with drawing():
        figures = {
            "front.png": image(front_figure(result)),
            "risk.png": image(risk_figure([*result.baselines, *highlights(result)])),
        }
    with drawing(layout=False):
        history = HistoryFigure()
        figures["recommended.png"] = image(history.draw(result.recommended, start))
        histories = {d.name: image(history.draw(d, start), "svg") for d in result.designs + result.baselines}
    return figures | {
        "report.html": page(
            "front.html",
            result=result,
            figures=figures,
            histories=histories,
            sources=SOURCES,
            prices=robustness_prices(result),
        )
    }

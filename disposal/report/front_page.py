"""The report on a Pareto front: one page that needs no other file."""

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS
from disposal.problems.result import Design, Result
from disposal.report.front_figures import HistoryFigure, front_figure, risk_figure
from disposal.report.pages import page
from disposal.report.style import drawing, image
from disposal.risk.population import GROUPS


def highlights(result: Result, count: int = 10) -> list[Design]:
    """A few designs that span the front: the recommended one, each strategy's cheapest, and some between."""
    designs = result.designs
    cheapest = {design.strategy: k for k, design in reversed(list(enumerate(designs)))}
    rows = {*cheapest.values(), [design.name for design in designs].index(result.recommended_name)}
    rows |= set(np.linspace(0, len(designs) - 1, max(count - len(rows), 2) + 1).round().astype(int))
    return [designs[row] for row in sorted(rows)]


def front_report(result: Result) -> dict[str, bytes]:
    """`report.html` and its main figures, by file name."""
    start = result.orbit.a_km - EARTH_RADIUS
    with drawing():
        history = HistoryFigure()
        figures = {
            "front.png": image(front_figure(result)),
            "risk.png": image(risk_figure([*result.baselines, *highlights(result)])),
            "recommended.png": image(history.draw(result.recommended, start)),
        }
        histories = {d.name: image(history.draw(d, start), "svg") for d in result.designs + result.baselines}
    return figures | {
        "report.html": page("front.html", result=result, figures=figures, histories=histories, groups=GROUPS)
    }

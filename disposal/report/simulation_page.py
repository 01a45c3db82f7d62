"""The report on a simulation: one page that needs no other file."""

from disposal.environment.result import SimulationResult
from disposal.report.pages import page
from disposal.report.simulation_figures import SimulationFigures
from disposal.report.style import drawing, image

_FIGURES = ("collisions", "trade", "objects", "altitudes", "manoeuvres")


def simulation_report(result: SimulationResult) -> dict[str, bytes]:
    """`report.html` and its figures, by file name."""
    with drawing():
        painter = SimulationFigures(result)
        figures = {f"{name}.png": image(getattr(painter, name)()) for name in _FIGURES}
    rows, factor = result.summary.to_dict("records"), result.confidence_factor
    return figures | {"report.html": page("simulation.html", result=result, rows=rows, factor=factor, figures=figures)}

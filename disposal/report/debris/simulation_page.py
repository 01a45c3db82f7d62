"""The report on a simulation: one page that needs no other file."""

from disposal.environment.result import SimulationResult
from disposal.report.debris.simulation_figures import SimulationFigures
from disposal.report.pages import page
from disposal.report.style import drawing, image

_FIGURES = ("collisions", "trade", "objects", "altitudes", "manoeuvres")


def simulation_report(result: SimulationResult) -> dict[str, bytes]:
    """`report.html` and its figures, by file name."""
    with drawing():
        painter = SimulationFigures(result)
        figures = {f"{name}.png": image(getattr(painter, name)()) for name in _FIGURES}
    rows = result.summary.to_dict("records")
    safest = min(rows, key=lambda row: row["total_collisions"])
    facts = {"rows": rows, "factor": result.confidence_factor, "safest": safest}
    html = page("simulation.html", result=result, rivals=_rivals(result, safest["scenario"]), figures=figures, **facts)
    return figures | {"report.html": html}


def _rivals(result: SimulationResult, safest: str) -> list[str]:
    """The other scenarios whose collisions, paired run by run, are not clearly more than the safest one's."""
    others = result.against(safest)
    is_unclear = others.total_change <= result.confidence_factor * others.total_change_error
    return list(others.scenario[is_unclear & (others.scenario != safest)])

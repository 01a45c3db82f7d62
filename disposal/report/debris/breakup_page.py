"""The report on a breakup."""

from disposal.breakup.cloud import MATRIX_SAMPLE, Cloud
from disposal.report.debris import breakup_figures as draw
from disposal.report.pages import page
from disposal.report.style import drawing, image


def breakup_report(cloud: Cloud) -> dict[str, bytes]:
    """`report.html` and its figures, by file name. Constellations are numbered, as their names are free text."""
    with drawing():
        figures = {
            "gabbard.png": image(draw.gabbard_figure(cloud)),
            "fragments.png": image(draw.fragments_figure(cloud)),
            "census.png": image(draw.census_figure(cloud)),
        }
        for number, walker in enumerate(cloud.constellations, 1):
            figures[f"flux-{number}.png"] = image(draw.flux_figure(cloud, walker.name))
        if cloud.matrix is not None:
            figures["matrix.png"] = image(draw.matrix_figure(cloud.matrix))
    return figures | {"report.html": page("breakup.html", cloud=cloud, figures=figures, matrix_sample=MATRIX_SAMPLE)}

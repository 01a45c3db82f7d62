"""HTML from templates, with every value escaped."""

import re
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from disposal.designs.advice import alternative
from disposal.designs.records import is_riskier
from disposal.report.fronts import sentences
from disposal.report.fronts.columns import cells, heading
from disposal.report.fronts.footprint_figure import footprint_image
from disposal.report.scripts import packed_library
from disposal.report.style import data_uri
from disposal.risk.exposure import SOURCES
from disposal.risk.populations.population import AVOIDANCE_FAILURE, DODGING_YEARS
from disposal.rules.summaries import in_brief, not_checked, to_declare
from disposal.runtime.wording import amount, chance, duration, figure, lifetime_spread


def _unbroken(text: str) -> Markup:
    """A browser would break a date, or a number such as 1e-5, at its hyphen."""
    return Markup(re.sub(r"[\d.]+e-\d+|\d{4}-\d\d-\d\d", r'<span class="whole">\g<0></span>', str(escape(text))))


_ENVIRONMENT = Environment(
    loader=PackageLoader("disposal.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    data_uri=data_uri,
    footprint_image=footprint_image,
    chance=chance,
    duration=duration,
    figure=figure,
    amount=amount,
    lifetime_spread=lambda years: lifetime_spread(*years),
    in_brief=in_brief,
    not_checked=not_checked,
    to_declare=to_declare,
    is_riskier=is_riskier,
    unbroken=_unbroken,
    cells=cells,
    heading=heading,
    day=lambda moment: f"{moment:%Y-%m-%d}",
    fixed=lambda value, digits=0: f"{round(value, digits) + 0.0:,.{digits}f}",
    date=lambda moment: f"{moment:%Y-%m-%d %H:%M}",
    second=lambda moment: f"{moment:%Y-%m-%d %H:%M:%S}",
)
_ENVIRONMENT.globals.update(
    say=sentences,
    alternative=alternative,
    library=packed_library,
    sources=SOURCES,
    avoidance_failure=AVOIDANCE_FAILURE,
    dodging_years=DODGING_YEARS,
)


def page(template: str, **values: Any) -> bytes:
    return _ENVIRONMENT.get_template(template).render(values).encode()

"""HTML from templates, with every value escaped."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from disposal.designs.records import is_riskier
from disposal.report.style import data_uri
from disposal.rules.summaries import in_brief, left_open
from disposal.runtime.wording import amount, chance, duration, figure, lifetime_spread

_ENVIRONMENT = Environment(
    loader=PackageLoader("disposal.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    data_uri=data_uri,
    chance=chance,
    duration=duration,
    figure=figure,
    amount=amount,
    lifetime_spread=lambda years: lifetime_spread(*years),
    in_brief=in_brief,
    left_open=left_open,
    is_riskier=is_riskier,
    day=lambda moment: f"{moment:%Y-%m-%d}",
    fixed=lambda value, digits=0: f"{round(value, digits) + 0.0:,.{digits}f}",
    date=lambda moment: f"{moment:%Y-%m-%d %H:%M}",
)


def page(template: str, **values: Any) -> bytes:
    return _ENVIRONMENT.get_template(template).render(values).encode()

"""The five-year and the 25-year limit on their own."""

from collections.abc import Iterator

from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import decays, lifetime, slow_descent


def five_year(facts: Evidence) -> Iterator[Criterion]:
    yield lifetime("Lifetime of a mission in LEO (FCC, ESA)", decays(facts), facts.lifetime_years, 5.0)
    yield Criterion("Collision probability with objects over 1 cm (ESA)", decays(facts), note="the set esa judges it")
    yield slow_descent(facts, 5.0, decays(facts))


def twenty_five_year(facts: Evidence) -> Iterator[Criterion]:
    yield lifetime("Lifetime of a mission in LEO", decays(facts), facts.lifetime_years, 25.0)
    yield slow_descent(facts, 25.0, decays(facts))

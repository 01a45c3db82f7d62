"""The five-year and the 25-year limit on their own."""

from collections.abc import Iterator

from disposal.rules.criteria import Criterion, Topic
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import decays, descent_through_leo, leo_lifetime


def five_year(facts: Evidence) -> Iterator[Criterion]:
    yield from leo_lifetime(facts, "Lifetime of a mission in LEO (FCC, ESA)", 5.0)
    text = "Collision probability with objects over 1 cm (ESA)"
    yield Criterion(text, decays(facts), note="the set esa judges it", topic=Topic.COLLISION)
    yield descent_through_leo(facts, 5.0, covered=decays(facts))


def twenty_five_year(facts: Evidence) -> Iterator[Criterion]:
    yield from leo_lifetime(facts, "Lifetime of a mission in LEO", 25.0)
    yield descent_through_leo(facts, 25.0, covered=decays(facts))

"""ESA's standard ESSB-ST-U-007."""

from collections.abc import Iterator

from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.standards.casualties import casualties
from disposal.rules.standards.collisions import small_debris_collisions
from disposal.rules.standards.common import decays, lifetime


def esa(facts: Evidence) -> Iterator[Criterion]:
    decaying = decays(facts)
    clock = "from the orbit's own date; for a satellite that cannot manoeuvre, that must be its injection"
    yield lifetime("Lifetime of a mission in or through LEO", decaying, facts.lifetime_years, 5.0, clock)
    yield small_debris_collisions(facts, "Collision probability with objects over 1 cm", decaying)
    yield Criterion("Disposal outside LEO", ~decaying, note="the standard's text on this was not found")
    yield casualties(facts, note="the stricter limit for constellations of 100 or more is not applied")
    yield Criterion("Reliability of the disposal")

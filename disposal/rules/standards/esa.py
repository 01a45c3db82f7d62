"""ESA's standard ESSB-ST-U-007."""

from collections.abc import Iterator

import numpy as np

from disposal.entry.ground import CASUALTY_LIMIT, CONSTELLATION_CASUALTY_LIMIT
from disposal.orbits.constants import EARTH_RADIUS
from disposal.rules.criteria import Criterion, Topic
from disposal.rules.evidence import Evidence
from disposal.rules.standards.casualties import casualties
from disposal.rules.standards.collisions import small_debris_collisions
from disposal.rules.standards.common import LARGE_CONSTELLATION, decays, descent_through_leo, leo_lifetime
from disposal.rules.standards.controlled_entry import clear_of_territorial_waters

_LIFETIME_LIMIT_YEARS = 5.0
_CONSTELLATION_APOGEE_KM = 375.0


def esa(facts: Evidence) -> Iterator[Criterion]:
    decaying, is_large = decays(facts), facts.constellation_satellites >= LARGE_CONSTELLATION
    clock = "from the orbit's own date; for a satellite that cannot manoeuvre, that must be its injection"
    yield from leo_lifetime(facts, "Lifetime of a mission in or through LEO", _LIFETIME_LIMIT_YEARS, clock)
    yield descent_through_leo(facts, _LIFETIME_LIMIT_YEARS, covered=decaying)
    yield small_debris_collisions(facts, "Collision probability with objects over 1 cm", decaying)
    yield Criterion(
        "Disposal apogee of a large constellation in LEO",
        facts.from_leo & is_large & ~facts.reentries.direct,
        facts.a_km * (1 + facts.e) - EARTH_RADIUS,
        _CONSTELLATION_APOGEE_KM,
        "km",
        convention="planned",
        topic=Topic.PROTECTED_REGIONS,
    )
    yield Criterion("Disposal outside LEO", ~decaying, note="not implemented; the IADC's criteria stand in")
    limit = np.where(is_large & ~facts.is_controlled, CONSTELLATION_CASUALTY_LIMIT, CASUALTY_LIMIT)
    yield casualties(facts, limit=limit, note="an uncontrolled entry from a constellation of 100 or more has 1e-6")
    source = "the text of ESSB-ST-U-004 was not read, so the French limit stands in"
    yield clear_of_territorial_waters(facts, "Safety re-entry area: distance to land", source)
    yield Criterion("Reliability of the disposal", topic=Topic.RELIABILITY)

"""The IADC's space debris mitigation guidelines."""

from collections.abc import Iterator

from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import (
    clear_of,
    geo_formula,
    is_left_in_leo,
    is_near_geo,
    is_stored,
    lifetime,
    slow_descent,
)

_LIFETIME_LIMIT_YEARS = 25.0
_MOST_GRAVEYARD_E = 0.003
_LEAST_CROSSING_YEARS = 0.1  # a shorter time across the GEO zone is not listed


def iadc(facts: Evidence) -> Iterator[Criterion]:
    stored, in_leo, near_geo = is_stored(facts), is_left_in_leo(facts), is_near_geo(facts.a_km, facts.e)
    yield geo_formula(facts, stored & near_geo)
    yield Criterion("GEO formula: eccentricity", stored & near_geo, facts.e, _MOST_GRAVEYARD_E, convention="planned")
    yield clear_of(facts, "leo", stored)
    yield clear_of(facts, "geo", stored)
    yield lifetime("Lifetime of an orbit in or through LEO", in_leo, facts.lifetime_years, _LIFETIME_LIMIT_YEARS)
    yield slow_descent(facts, _LIFETIME_LIMIT_YEARS, in_leo)

    def crossing(row: int) -> str:
        years = facts.crossing_years["geo"][row]
        return f"the guidelines give no figure; the orbit crosses GEO's altitude for {years:.1f} years"

    reaches_geo = facts.crossing_years["geo"] > _LEAST_CROSSING_YEARS
    yield Criterion("Crossings of the GEO zone on the way down", ~stored & ~in_leo & reaches_geo, note=crossing)
    yield Criterion("Interference with crowded orbits outside the protected regions", stored & ~near_geo)
    yield Criterion("Risk of a casualty on re-entry", ~stored, note="the guidelines' figure has not been verified")
    yield Criterion("Passivation")

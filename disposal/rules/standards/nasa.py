"""NASA-STD-8719.14C. It offers options, and a flight is judged by the one that it comes nearest to."""

from collections.abc import Iterator

import numpy as np

from disposal.entry.ground import casualty_probability
from disposal.orbits.constants import EARTH_RADIUS, GEO_RADIUS
from disposal.orbits.regions import GEO_CEILING, GEO_FLOOR, LEO_CEILING
from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.lives import LONGEST_YEARS
from disposal.rules.standards.casualties import CASUALTY_LIMIT, casualties
from disposal.rules.standards.collisions import das_collisions
from disposal.rules.standards.common import NEAR_CIRCULAR, clear_of, decays, is_stored, lifetime
from disposal.rules.zones import ZONE_NAMES, ZONES
from disposal.runtime.jit import Array

_DECAY_LIMIT_YEARS = 25.0
_DWELL_LIMIT_YEARS = 25.0
_LONG_TERM_AREA_M2 = 7.0


def nasa(facts: Evidence) -> Iterator[Criterion]:
    stored, slowest = is_stored(facts), facts.low_sun_lifetime_years
    decaying = (decays(facts) & (facts.a_km * (1 + facts.e) < LEO_CEILING)) | (slowest <= _DECAY_LIMIT_YEARS)
    long_term = ~stored & ~decaying
    above = stored & (facts.a_km > GEO_RADIUS)
    eccentric = stored & ~above & (facts.e >= NEAR_CIRCULAR)
    circular = stored & ~above & ~eccentric

    yield lifetime(
        "4.6-1 decay or direct re-entry: lifetime", decaying, slowest, _DECAY_LIMIT_YEARS, f"under {facts.low_sun}"
    )
    for zone in ZONES:
        yield clear_of(facts, zone, circular, "4.6-2 MEO storage")
    yield clear_of(facts, "leo", eccentric, "4.6-2 eccentric storage")
    apogee, most = facts.highest_radius_km - EARTH_RADIUS, GEO_FLOOR - EARTH_RADIUS
    yield Criterion("4.6-2 eccentric storage: highest apogee in 100 years", eccentric, apogee, most, "km")
    yield _dwell(facts, "4.6-2 eccentric storage", eccentric, "gps")
    perigee, least = facts.lowest_radius_km - EARTH_RADIUS, GEO_CEILING - EARTH_RADIUS
    yield Criterion("4.6-2 storage above GEO: lowest perigee in 100 years", above, perigee, least, "km", at_least=True)
    yield lifetime("4.6-3 long-term re-entry: lifetime", long_term, facts.lifetime_years, LONGEST_YEARS)
    for zone in ZONES:
        yield _dwell(facts, "4.6-3 long-term re-entry", long_term, zone)
    yield das_collisions(facts, "4.5-1 collision probability")
    yield Criterion("4.6-4 reliability of the disposal hardware")
    yield _casualties(facts, long_term & ~facts.from_leo)


def _casualties(facts: Evidence, long_term: Array) -> Criterion:
    """A long-term re-entry may meet a limit on the area instead, so its limit is the looser of the two."""
    by_area = casualty_probability(_LONG_TERM_AREA_M2, facts.reentries.people_per_km2)
    limit = np.where(long_term, np.fmax(by_area, CASUALTY_LIMIT), CASUALTY_LIMIT)
    note = f"the limit is 1e-4 or, for a long-term re-entry only, the risk of {_LONG_TERM_AREA_M2:g} m²"
    return casualties(facts, "4.7-1 casualty risk on re-entry", limit, note)


def _dwell(facts: Evidence, heading: str, applies: Array, zone: str) -> Criterion:
    def note(row: int) -> str:
        years = facts.crossing_years[zone][row]
        return f"time really inside; once left, the orbit reaches into it for {years:.1f} years"

    text = f"{heading}: time in {ZONE_NAMES[zone]}"
    return Criterion(text, applies, facts.residence_years[zone], _DWELL_LIMIT_YEARS, "years", note=note)

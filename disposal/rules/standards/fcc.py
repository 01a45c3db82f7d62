"""The FCC's rules, as in its order 26-47."""

from collections.abc import Iterator

from disposal.orbits.regions import GEO_LATITUDE_DEG
from disposal.rules.criteria import Criterion, Topic
from disposal.rules.evidence import Evidence
from disposal.rules.standards.casualties import casualties
from disposal.rules.standards.collisions import das_collisions
from disposal.rules.standards.common import decays, geo_formula, is_near_geo, is_stored, leo_lifetime

# A dead geostationary satellite's inclination swings up to about 15°.
_MOST_GEOSTATIONARY_I_DEG = GEO_LATITUDE_DEG + 2
_LIFETIME_LIMIT_YEARS = 5.0


def fcc(facts: Evidence) -> Iterator[Criterion]:
    geostationary = is_near_geo(facts.mission_a_km, facts.mission_e) & (facts.mission_i_deg < _MOST_GEOSTATIONARY_I_DEG)
    yield geo_formula(facts, geostationary)
    yield from leo_lifetime(facts, "100.260(d) lifetime of a mission in or through LEO", _LIFETIME_LIMIT_YEARS)
    yield das_collisions(facts, "100.111(d)(2)(vi) collision probability", ~geostationary)
    yield casualties(facts, "100.111(d)(2)(vii) casualty risk on re-entry")
    yield Criterion("100.111(d)(2)(v) small debris that prevents disposal", ~geostationary, topic=Topic.RELIABILITY)
    yield Criterion("100.111(d)(2)(xi) reliability of the disposal", ~geostationary, topic=Topic.RELIABILITY)
    disclosed = ~geostationary & ~decays(facts) & (is_stored(facts) | (facts.lifetime_years > _LIFETIME_LIMIT_YEARS))
    note = "it must be disclosed, and no limit is set"
    yield Criterion("100.111(d)(3)(iii) storage or long-term re-entry", disclosed, note=note)

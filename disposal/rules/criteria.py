"""The rules. A design aid, not legal advice: `docs/rules.md` gives each one's source and how far it was verified.

A clause number is given only where it was read in the issuing body's own words.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS, GEO_RADIUS
from disposal.orbits.regions import CONSTELLATIONS, GEO_CEILING, GEO_FLOOR, LEO_CEILING, iadc_raise_km, intrusion
from disposal.risk.exposure import probability
from disposal.rules.evidence import ZONES, Evidence
from disposal.runtime.jit import Array

RISK_LIMIT = 1e-3
LONGEST_YEARS = 200.0
_NEAR_GEO_KM, _NEAR_CIRCULAR = 2500.0, 0.1
_ZONE_NAMES = {"leo": "LEO", "gps": "the GPS band", "geo": "the GEO zone"}


@dataclass(frozen=True)
class Criterion:
    """One test on a batch of trajectories. Without a `value`, it is one that no trajectory can settle."""

    text: str
    applies: Array
    value: Array | None = None
    limit: Array | float = np.nan
    unit: str = ""
    at_least: bool = False
    note: Callable[[int], str] = lambda row: ""

    @property
    def margin(self) -> Array:
        if self.value is None:
            return np.full(len(self.applies), np.nan)
        return self.value - self.limit if self.at_least else self.limit - self.value


def _is_stored(facts: Evidence) -> Array:
    """Left for good, and not in LEO: the rules for LEO ask for re-entry, whatever happens."""
    return (facts.lifetime_years > LONGEST_YEARS) & ~_decays(facts)


def _decays(facts: Evidence) -> Array:
    return facts.from_leo & (facts.a * (1 - facts.e) < LEO_CEILING)


def _is_near_geo(facts: Evidence) -> Array:
    return (np.abs(facts.a - GEO_RADIUS) < _NEAR_GEO_KM) & (facts.e < _NEAR_CIRCULAR)


def _clear_of(
    facts: Evidence, text: str, applies: Array, floor: float, ceiling: float, by_km: float = 0.0
) -> Criterion:
    gap = facts.lowest - ceiling if floor <= 0 else -intrusion(facts.lowest, facts.highest, floor, ceiling)
    return Criterion(f"{text} for 100 years", applies, gap, by_km, "km", at_least=True)


def _lifetime(facts: Evidence, text: str, applies: Array, years: float) -> Criterion:
    def note(row: int) -> str:
        return "still up after 200 years" if np.isinf(facts.lifetime_years[row]) else ""

    return Criterion(text, applies, facts.lifetime_years, years, "years", note=note)


def _dwell(facts: Evidence, text: str, applies: Array, zone: str) -> Criterion:
    k = list(ZONES).index(zone)

    def note(row: int) -> str:
        return f"time really inside; once left, the orbit reaches into it for {facts.crossing_years[row, k]:.1f} years"

    return Criterion(
        f"{text}: time in {_ZONE_NAMES[zone]}", applies, facts.residence_years[:, k], 25.0, "years", note=note
    )


def iadc(facts: Evidence, clearance_km: float) -> Iterator[Criterion]:
    stored = _is_stored(facts)
    reorbited = stored & _is_near_geo(facts)
    height = facts.a * (1 - facts.e) - GEO_RADIUS
    yield Criterion("GEO formula: perigee above GEO", reorbited, height, iadc_raise_km(facts.cr_area_mass), "km", True)
    yield Criterion("GEO formula: eccentricity", reorbited, facts.e, 0.003)
    yield _clear_of(facts, "Clear of LEO", stored, *ZONES["leo"])
    yield _clear_of(facts, "Clear of the GEO zone", stored, *ZONES["geo"])
    yield Criterion("Passivation", np.ones(len(stored), bool))


def nasa(facts: Evidence, clearance_km: float) -> Iterator[Criterion]:
    """NASA-STD-8719.14C offers options; a trajectory is judged by the one that it comes nearest to."""
    stored = _is_stored(facts)
    low = _decays(facts) & (facts.a * (1 + facts.e) < LEO_CEILING)
    decaying = low | (facts.lifetime_years <= 25)
    long_term = ~stored & ~decaying
    above = stored & (facts.a > GEO_RADIUS)
    eccentric = stored & ~above & (facts.e >= _NEAR_CIRCULAR)
    circular = stored & ~above & ~eccentric

    yield _lifetime(facts, "4.6-1 decay or direct re-entry: lifetime", decaying, 25.0)
    for zone in ZONES:
        yield _clear_of(facts, f"4.6-2 MEO storage: clear of {_ZONE_NAMES[zone]}", circular, *ZONES[zone])
    yield _clear_of(facts, "4.6-2 eccentric storage: clear of LEO", eccentric, *ZONES["leo"])
    apogee, most = facts.highest - EARTH_RADIUS, GEO_FLOOR - EARTH_RADIUS
    yield Criterion("4.6-2 eccentric storage: highest apogee in 100 years", eccentric, apogee, most, "km")
    yield _dwell(facts, "4.6-2 eccentric storage", eccentric, "gps")
    perigee, least = facts.lowest - EARTH_RADIUS, GEO_CEILING - EARTH_RADIUS
    yield Criterion("4.6-2 storage above GEO: lowest perigee in 100 years", above, perigee, least, "km", True)
    yield _lifetime(facts, "4.6-3 long-term re-entry: lifetime", long_term, LONGEST_YEARS)
    for zone in ZONES:
        yield _dwell(facts, "4.6-3 long-term re-entry", long_term, zone)

    def counted(row: int) -> str:
        span = "100 years" if stored[row] else "the whole life"
        return f"over {span}; catalogued objects only, and above LEO many over 10 cm are not catalogued"

    chance = probability(np.where(stored, facts.century_hits, facts.life_hits))
    everyone = np.ones(len(stored), bool)
    yield Criterion("4.5-1 collision probability", everyone, chance, RISK_LIMIT, note=counted)
    yield Criterion("4.6-4 reliability of the disposal hardware", everyone)
    yield Criterion("4.7-1 casualty risk on re-entry", ~stored)


def five_year(facts: Evidence, clearance_km: float) -> Iterator[Criterion]:
    yield _lifetime(facts, "Lifetime of a mission in LEO (FCC, ESA)", _decays(facts), 5.0)
    yield Criterion("Collision probability with objects over 1 cm (ESA)", _decays(facts))
    # How these clocks run for a slow descent from above has not been established.
    yield Criterion(
        "Time in LEO on the way down from above", ~facts.from_leo & ~_is_stored(facts) & (facts.lifetime_years > 5)
    )


def twenty_five_year(facts: Evidence, clearance_km: float) -> Iterator[Criterion]:
    yield _lifetime(facts, "Lifetime of a mission in LEO", _decays(facts), 25.0)


def navigation(facts: Evidence, clearance_km: float) -> Iterator[Criterion]:
    for system in CONSTELLATIONS.values():
        yield _clear_of(
            facts, f"Clear of {system.label}'s altitude", _is_stored(facts), system.a_km, system.a_km, clearance_km
        )


RULE_SETS = {rules.__name__: rules for rules in (iadc, nasa, five_year, twenty_five_year, navigation)}

"""The cases and the criteria that several rule sets share."""

from dataclasses import replace

import numpy as np

from disposal.orbits.constants import GEO_RADIUS
from disposal.orbits.regions import LEO_CEILING, iadc_raise_km, intrusion
from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.lives import LONGEST_YEARS
from disposal.rules.zones import ZONE_NAMES, ZONES
from disposal.runtime.jit import Array

RISK_LIMIT = 1e-3
NEAR_CIRCULAR = 0.1
_NEAR_GEO_KM = 2500.0


def is_left_in_leo(facts: Evidence) -> Array:
    return facts.a_km * (1 - facts.e) < LEO_CEILING


def decays(facts: Evidence) -> Array:
    """A mission in or through LEO that is left there. The rules ask it to re-enter, whatever really happens."""
    return facts.from_leo & is_left_in_leo(facts)


def is_stored(facts: Evidence) -> Array:
    """Whether it is judged as a graveyard: it outlasts the flight, and is not a LEO mission that must decay."""
    return (facts.lifetime_years > LONGEST_YEARS) & ~decays(facts)


def is_near_geo(a_km: Array, e: Array) -> Array:
    return (np.abs(a_km - GEO_RADIUS) < _NEAR_GEO_KM) & (e < NEAR_CIRCULAR)


def clear_of_shell(facts: Evidence, text: str, applies: Array, floor: float, ceiling: float) -> Criterion:
    # The century's own extremes take another flight. Those of the whole life are free, and never flatter an orbit.
    lowest, highest = facts.lowest_in_life_km, facts.highest_in_life_km
    if np.any(applies):
        lowest, highest = facts.lowest_radius_km, facts.highest_radius_km
    gap = lowest - ceiling if floor <= 0 else -intrusion(lowest, highest, floor, ceiling)
    return Criterion(f"{text} for 100 years", applies, gap, 0.0, "km", at_least=True)


def clear_of(facts: Evidence, zone: str, applies: Array, heading: str = "") -> Criterion:
    text = f"{heading}: clear of" if heading else "Clear of"
    return clear_of_shell(facts, f"{text} {ZONE_NAMES[zone]}", applies, *ZONES[zone])


def lifetime(text: str, applies: Array, years: Array, limit: Array | float, note: str = "") -> Criterion:
    def words(row: int) -> str:
        return "; ".join(filter(None, [f"still up after {LONGEST_YEARS:g} years" * bool(np.isinf(years[row])), note]))

    return Criterion(text, applies, years, limit, "years", note=words)


def slow_descent(facts: Evidence, years: float, covered: Array) -> Criterion:
    """Listed as not assessed: it is not established how the lifetime limits of LEO apply to a descent from above.

    `covered` marks the flights that a lifetime criterion already judges.
    """

    def note(row: int) -> str:
        return f"the orbit reaches into LEO for {facts.crossing_years['leo'][row]:.1f} years"

    slow = ~covered & ~is_stored(facts) & (facts.lifetime_years > years)
    return Criterion("Time in LEO on the way down from above", slow, note=note)


def geo_formula(facts: Evidence, applies: Array) -> Criterion:
    height, least = facts.a_km * (1 - facts.e) - GEO_RADIUS, iadc_raise_km(facts.cr_area_mass_m2_kg)
    return Criterion(
        "GEO formula: perigee above GEO", applies, height, least, "km", at_least=True, convention="planned"
    )


def with_confidence(criterion: Criterion) -> Criterion:
    return replace(criterion, convention="confident")

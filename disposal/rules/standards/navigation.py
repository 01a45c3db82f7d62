"""Clearance from the navigation constellations: our own rule, after NASA's wording on other constellations."""

from collections.abc import Iterator

from disposal.orbits.regions import CONSTELLATIONS
from disposal.rules.criteria import Criterion, Topic
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import gap_to_shell_km, is_stored


def navigation(facts: Evidence) -> Iterator[Criterion]:
    stored = is_stored(facts)
    for system in CONSTELLATIONS.values():
        text = f"Clear of {system.label}'s altitude for 100 years"
        gap = gap_to_shell_km(facts, stored, system.a_km, system.a_km)
        yield Criterion(text, stored, gap, facts.clearance_km, "km", at_least=True, topic=Topic.CONSTELLATIONS)

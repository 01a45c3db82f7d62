"""Clearance from the navigation constellations: our own rule, after NASA's wording on other constellations."""

from collections.abc import Iterator
from dataclasses import replace

from disposal.orbits.regions import CONSTELLATIONS
from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import clear_of_shell, is_stored


def navigation(facts: Evidence) -> Iterator[Criterion]:
    stored = is_stored(facts)
    for system in CONSTELLATIONS.values():
        clear = clear_of_shell(facts, f"Clear of {system.label}'s altitude", stored, system.a_km, system.a_km)
        yield replace(clear, limit=facts.clearance_km)

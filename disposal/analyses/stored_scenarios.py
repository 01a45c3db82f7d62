"""The scenario that a stored result was made from, rebuilt so that its designs can be propagated again."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from disposal.designs.metrics.registry import METRICS
from disposal.designs.records import Design
from disposal.designs.result import Result, population_text
from disposal.dynamics.conversions import catalogue_table
from disposal.dynamics.forces.settings import Forces
from disposal.missions.scenario import Scenario
from disposal.missions.settings.dispersion import Dispersion
from disposal.missions.settings.search import MOST_WAIT_YEARS, OwnConstellation, Search
from disposal.orbits.constants import DAY, YEAR
from disposal.orbits.orbit import Orbits
from disposal.rules.criteria import RuleSet
from disposal.rules.registry import RULE_SETS
from disposal.runtime.errors import AssumptionWarning, InputError


def chosen_design(result: Result, name: str | None) -> Design:
    """The design of that name, or the recommended one."""
    if not isinstance(result, Result):
        raise InputError("result: must be the front of one satellite")
    return result.recommended if name is None else result.design(name)


def scenario_of(result: Result, design: Design) -> Scenario:
    """The result's problem on the built-in population, with room for the design's wait."""
    wait = max(result.search.max_wait_years, min(design.wait_years + DAY / YEAR, MOST_WAIT_YEARS))
    search = result.search.replace(max_wait_years=wait)
    settings = search, result.forces, result.dispersion
    past, mission = result.under_way, result.flown_mission
    return Scenario(
        result.orbit, result.spacecraft, *settings, norad=result.norad, flown_mission=mission, under_way=past
    )


def stored_scenario(result: Result, design: Design, population: Orbits | None) -> Scenario:
    """The same on the catalogue that it was made with, if that is given, and without what needs the user's own code."""
    catalogue = None if population is None else catalogue_table(population)
    if (given := population_text(catalogue)) != result.population and catalogue is not None:
        raise InputError(f"population: is {given}, but the result was made with {result.population}")
    scenario = scenario_of(result, design)
    search = scenario.search
    limits = {name: ends for name, ends in search.limits.items() if name in METRICS}
    rules = _built_in_rules(search)
    if own := [str(name) for name in (*search.limits, *search.rules) if name not in (*limits, *rules)]:
        warnings.warn(f"{', '.join(own)}: not verified, since a result does not store your code", AssumptionWarning, 3)
    search = search.replace(objectives=None, choose=None, metrics=(), limits=limits, rules=rules)
    return replace(scenario, search=search, population=catalogue)


class ResultChanges(NamedTuple):
    """The settings that take the place of a result's own; None where its own holds."""

    clearance_km: float | None
    population: Orbits | None
    forces: Forces | None
    dispersion: Dispersion | None
    mission_years: float | None
    satellites: int | None
    reliability: float | None


def changed_scenario(result: Result, named: list[RuleSet], changes: ResultChanges) -> Scenario:
    """The result's scenario for `check`, with the `named` rules and the changed settings in place of its own.

    It warns of the rule sets and the catalogue that the result was made with and does not store.
    """
    scenario = scenario_of(result, max(result.designs, key=lambda design: design.wait_years))
    stored = _built_in_rules(result.search)
    if not named and (lost := [str(name) for name in result.search.rules if name not in stored]):
        text = f"{', '.join(lost)}: not judged, since a result does not store your code; give them as rules"
        warnings.warn(text, AssumptionWarning, stacklevel=5)
    if changes.population is None:
        warn_of_lost_catalogue(result, "the population", stacklevel=6)
    search = scenario.search.replace(objectives=None, choose=None, metrics=(), limits={}, rules=named or stored)
    if changes.clearance_km is not None:
        search = search.replace(clearance_km=changes.clearance_km)
    if changes.satellites is not None:
        # How long its satellites work bears on the followers' risk, which no criterion counts.
        own = search.constellation or OwnConstellation(satellites=0, lifetime_years=1)
        search = search.replace(constellation=own.replace(satellites=changes.satellites))
    given = {"mission_years": changes.mission_years, "reliability": changes.reliability}
    return replace(
        scenario,
        search=search,
        spacecraft=scenario.spacecraft.replace(**{key: value for key, value in given.items() if value is not None}),
        forces=changes.forces or scenario.forces,
        dispersion=changes.dispersion or scenario.dispersion,
        population=None if changes.population is None else catalogue_table(changes.population),
    )


def warn_of_lost_catalogue(result: Result, option: str, stacklevel: int) -> None:
    """Warn if the result was made with a catalogue, which `option` would give again."""
    if result.population != population_text(None):
        text = f"the result was made with {result.population}, which it does not store; the built-in population"
        warnings.warn(f"{text} stands in unless you give {option}", AssumptionWarning, stacklevel=stacklevel)


def _built_in_rules(search: Search) -> list[str]:
    """The names of the search's rule sets that need none of the user's code."""
    return [name for name in search.rules if isinstance(name, str) and name in (*RULE_SETS, "all")]

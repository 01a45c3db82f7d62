"""A saved design flown again as its commands have it, which is what `export` writes and `verify` checks."""

import math
import warnings
from dataclasses import replace

import numpy as np

from disposal.designs.describe import plans_of
from disposal.designs.metrics.registry import METRICS
from disposal.designs.records import Design
from disposal.designs.result import Result, population_text
from disposal.dynamics.conversions import catalogue_table
from disposal.dynamics.fidelity import FIDELITIES
from disposal.dynamics.forces.control import LEAST_MASS
from disposal.missions.manoeuvres import Manoeuvred
from disposal.missions.pilot import Pilot
from disposal.missions.plans import Plans, legs_of
from disposal.missions.propulsion.sails import has_ideal_sail
from disposal.missions.scenario import Scenario
from disposal.missions.settings.search import MOST_WAIT_YEARS
from disposal.missions.simulator import Simulator
from disposal.orbits.constants import DAY, EARTH_RADIUS, REENTRY_ALTITUDE, YEAR
from disposal.orbits.elements import perigee_radius
from disposal.orbits.epochs import to_seconds
from disposal.orbits.orbit import Orbits
from disposal.orbits.regions import LEO_CEILING
from disposal.rules.registry import RULE_SETS
from disposal.runtime.errors import AssumptionWarning, InputError

_MOST_CORRECTION = 0.01


def chosen_design(result: Result, name: str | None) -> Design:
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
    rules = [name for name in search.rules if name in (*RULE_SETS, "all")]
    if own := [str(name) for name in (*search.limits, *search.rules) if name not in (*limits, *rules)]:
        warnings.warn(f"{', '.join(own)}: not verified, since a result does not store your code", AssumptionWarning, 3)
    search = search.replace(objectives=None, choose=None, metrics=(), limits=limits, rules=rules)
    return replace(scenario, search=search, population=catalogue)


def _after_burns(pilot: Pilot, design: Design, factor: float) -> Pilot:
    for burn in design.burns:
        impulse = np.array([burn.along_m_s, burn.outward_m_s, burn.normal_m_s]) / 1e3
        pilot.burn(float(to_seconds(burn.start)), burn.duration_s, factor * impulse)
    return pilot


def burn_factor(simulator: Simulator, design: Design) -> float:
    """What the impulses are multiplied by, for a satellite that is left to drag to get the promised perigee.

    The search leaves out the perturbations in the hours before and between impulses. They can move the perigee of a
    transfer orbit by 1 km, and its lifetime by 5%. Where 1% more or less cannot mend that, they stay as they are.
    """
    left_to_drag = REENTRY_ALTITUDE < design.orbit.perigee_alt_km < LEO_CEILING - EARTH_RADIUS
    if not design.burns or design.impulses or design.phases or not left_to_drag:
        return 1.0
    wait = plans_of(design).wait
    planned, larger = (
        perigee_radius(_after_burns(Pilot(simulator, wait), design, factor).mean_elements[0]) - EARTH_RADIUS
        for factor in (1.0, 1 + _MOST_CORRECTION)
    )
    missed, reach = design.orbit.perigee_alt_km - planned, larger - planned
    return float(1 + _MOST_CORRECTION * missed / reach) if abs(missed) < abs(reach) else 1.0


def fly_commands(simulator: Simulator, design: Design, days: float = math.inf, sampled: bool = False) -> Pilot:
    """The design's burns at their dates, and then its phases, until it is left or those days are over."""
    scenario, plans = simulator.scenario, plans_of(design)
    pilot = _after_burns(Pilot(simulator, plans.wait, days, sampled), design, burn_factor(simulator, design))
    laws = legs_of(plans, scenario.spacecraft, ideal_sail=has_ideal_sail(scenario))[0]
    laws[:, LEAST_MASS] *= pilot.mass
    pilot.follow(laws)
    return pilot


class Replaying(Simulator):
    """Leaves the satellite where a pilot's flight has left it, when a plan is flown without averaging or errors."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        super().__init__(scenario)
        self.pilot = fly_commands(self, design)

    def manoeuvre(self, plans: Plans, fidelity: str, deadline: float, histories: bool) -> Manoeuvred:
        done, pilot = super().manoeuvre(plans, fidelity, deadline, histories), self.pilot
        if FIDELITIES[fidelity].averaged or plans.errors is not None:
            return done
        delta_v = sum(firing.delta_v for firing in pilot.firings) + done.trim_reserve
        return done._replace(
            active=done.active and replace(done.active, reentered=np.array([pilot.is_down])),
            elements=pilot.mean_elements,
            t=np.array([pilot.t]),
            mass=pilot.mass * self.scenario.spacecraft.after_burns(done.trim_reserve),
            delta_v=delta_v,
            sail_lost_at=pilot.sail_lost_at,
        )

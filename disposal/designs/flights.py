"""A batch of flown plans, and all that is asked about them. Each answer is worked out on first use."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from disposal.breakup.consequence import hit_probability
from disposal.missions.dispersion import disperse
from disposal.missions.limits import KM, Limit, first_pass_limit, goal_limits, violation
from disposal.missions.plans import Plans
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import perigee_radius
from disposal.orbits.regions import LEO_CEILING
from disposal.orbits.spacecraft import SAIL_MEAN_SHARE
from disposal.risk.exposure import SAMPLE_TIME, probability
from disposal.rules.criteria import RuleSet
from disposal.rules.evidence import Before, Evidence, Sources
from disposal.rules.lives import Propagator, lifetimes, whole_life
from disposal.rules.registry import DEFAULT_RULES, rule_sets
from disposal.rules.zones import ZONES, dwell_years
from disposal.runtime.jit import Array
from disposal.runtime.lazy import lazy

_YEARS = 5.0  # an excess that counts as much as KM
_WORST_MISS = 50.0
# Costs in 200-year flights at `fast`: of handling a plan, of a year in the lanes, of a step alone.
_PLAN_WORK, _YEAR_WORK, _STEP_WORK = 0.35, {"fast": 0.65 / 200, "precise": 17 / 200}, 0.012


def named_rules(scenario: Scenario) -> list[RuleSet]:
    return rule_sets(scenario.search.rules, "search.rules")


def judged_rules(scenario: Scenario) -> list[RuleSet]:
    """A report gives verdicts on the default sets, and on any others that the scenario names."""
    return rule_sets([*DEFAULT_RULES, *named_rules(scenario)])


@dataclass(frozen=True)
class Flights:
    simulator: Simulator
    plans: Plans
    fidelity: str
    reenters: bool
    with_risk: bool = True
    direct: Array | None = None
    """For flights with errors: those whose plan is a direct de-orbit, which must come down on their first pass."""

    @lazy
    def outcomes(self) -> Outcomes:
        histories = self.with_risk or bool(self.simulator.scenario.search.rules)
        return self.simulator.fly(self.plans, self.fidelity, self.reenters, histories)

    @lazy
    def _hits(self) -> tuple[Array, Array]:
        return self.simulator.hits(self.plans, self.outcomes)

    @property
    def hits_by_source(self) -> Array:
        return np.add(*self.simulator.hits(self.plans, self.outcomes, by_source=True))

    @property
    def collision_probability(self) -> Array:
        return probability(np.add(*self._hits))

    @lazy
    def breakup_probability(self) -> Array:
        mass_kg = self.simulator.scenario.spacecraft.mass_kg - self.outcomes.propellant_kg
        return hit_probability(self.outcomes.elements, mass_kg)

    @property
    def sail_mass_kg(self) -> Array:
        return np.asarray(self.simulator.scenario.spacecraft.sail_mass_kg(self.outcomes.sail_area_m2))

    @property
    def radius_m(self) -> Array:
        """Of a sphere as large as the satellite once it is left, with any open sail."""
        sail = SAIL_MEAN_SHARE * self.outcomes.sail_area_m2 * self.plans.sail_left_open
        return np.sqrt((self.simulator.scenario.spacecraft.area_m2 + sail) / np.pi)

    @lazy
    def before(self) -> Before:
        simulator, outcomes, count = self.simulator, self.outcomes, len(self.plans)
        residence = np.zeros((count, len(ZONES))) if outcomes.active is None else dwell_years(outcomes.active)[:, 0]
        years, orbit = (outcomes.coast.start - simulator.epoch) / YEAR, simulator.scenario.orbit
        from_leo = np.repeat(perigee_radius(simulator.elements) < LEO_CEILING, count)
        return Before(
            years, self._hits[0], residence, from_leo, np.tile([orbit.a_km, orbit.e, orbit.i_deg], (count, 1))
        )

    def with_errors(self, draws: Array, with_risk: bool = True, rows: Array | None = None) -> "Flights":
        """Each plan, or those of some rows, under each draw of errors."""
        simulator, plans = self.simulator, self.plans if rows is None else self.plans.take(rows)
        direct = np.repeat(simulator.is_direct(plans), len(draws)) if self.reenters else None
        return replace(self, plans=disperse(simulator.scenario, plans, draws), with_risk=with_risk, direct=direct)

    def evidence(self, skipped: Array | bool = False) -> Evidence:
        """What rules ask about these flights. Those `skipped` are not flown on."""
        simulator, scenario = self.simulator, self.simulator.scenario
        if simulator.with_drag is not simulator:
            return replace(self, simulator=simulator.with_drag).evidence(skipped)
        left = self.outcomes
        orbits = left.elements, left.body, self.radius_m, left.coast, scenario.perigee_floor is None, self.before
        sources = Sources(*orbits, simulator.risk, self._flying_on(simulator), self._low_sun_lifetimes, skipped)
        return Evidence(sources, scenario.search.clearance_km, scenario.spacecraft.mission_years)

    def _flying_on(self, simulator: Simulator) -> Propagator:
        # A check at `full` over a short horizon is not made to last two centuries.
        fidelity = (
            "precise" if self.fidelity == "full" and simulator.scenario.search.horizon_years < 100 else self.fidelity
        )
        return partial(simulator.propagator(fidelity), floor=None, every=SAMPLE_TIME[fidelity])

    def _low_sun_lifetimes(self, rows: Array) -> Array:
        simulator, plans = self.simulator.with_low_sun, self.plans.take(rows)
        plans = replace(plans, errors=plans.errors and plans.errors._replace(sun=None))
        left, real = (
            simulator.fly(plans, self.fidelity, False, histories=False),
            simulator.scenario.perigee_floor is None,
        )
        propagate = partial(self._flying_on(simulator), every=None)
        return lifetimes(whole_life(left.coast, real, left.body, propagate), simulator.epoch)

    @lazy
    def goal_limits(self) -> list[Limit]:
        """What a flight must meet to count as a success, with a limit for each rule set that the scenario names."""
        scenario = self.simulator.scenario
        found = goal_limits(scenario, self.outcomes, self.reenters)
        if self.direct is not None:
            found.append(first_pass_limit(scenario, self.outcomes, self.direct))
        if not scenario.search.rules:
            return found
        # Two centuries of an orbit that failed to come down can be costly, and would change nothing.
        hopeless = (violation(found) > 0) & self.reenters
        facts = self.evidence(hopeless)
        for rules in named_rules(scenario):
            missed = np.zeros(len(self.plans))
            for rule in rules.criteria(facts):
                if rule.value is not None:
                    unit = {"km": KM, "years": _YEARS}.get(rule.unit, np.where(rule.limit, np.abs(rule.limit), 1.0))
                    missed += np.where(rule.applies & ~hopeless, np.clip(-rule.margin() / unit, 0.0, _WORST_MISS), 0.0)
            found.append(Limit(f"the {rules.name} rules are not met", missed, 1.0))
        return found

    @property
    def work(self) -> float:
        """What the flights cost. Counted, not timed, so that a budget of it gives the same search anywhere."""
        coast = self.outcomes.coast
        steps = sum(flight.steps.sum() for flight in self.outcomes.flights)
        lanes = _YEAR_WORK[self.fidelity] * (coast.stop - coast.start).sum() / YEAR
        again = 1.5 if self.simulator.scenario.search.rules else 1
        return float(again * (_PLAN_WORK * len(self.plans) + lanes + _STEP_WORK * steps))

"""A batch of flown plans, and all that is asked about them. Each answer is worked out on first use."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from disposal.breakup.consequence import hit_probability
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import perigee_radius
from disposal.orbits.regions import LEO_CEILING
from disposal.orbits.spacecraft import SAIL_MEAN_SHARE
from disposal.risk.exposure import SAMPLE_TIME, probability
from disposal.rules.evidence import ZONES, Before, Evidence, dwell_years, gather
from disposal.rules.verdicts import criteria
from disposal.runtime.jit import Array
from disposal.runtime.lazy import lazy
from disposal.strategies.limits import KM, Limit, goal_limits, violation
from disposal.strategies.plans import Plans
from disposal.strategies.simulator import Outcomes, Simulator

_YEARS = 5.0  # an excess that counts as much as KM
# Costs in 200-year flights at `fast`: of handling a plan, of a year in the lanes, of a step alone.
_PLAN_WORK, _YEAR_WORK, _STEP_WORK = 0.35, {"fast": 0.65 / 200, "precise": 17 / 200}, 0.012


@dataclass(frozen=True)
class Assessment:
    simulator: Simulator
    plans: Plans
    fidelity: str
    reenters: bool
    with_risk: bool = True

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
        simulator, outcomes = self.simulator, self.outcomes
        residence = (
            np.zeros((len(self.plans), len(ZONES))) if outcomes.active is None else dwell_years(outcomes.active)[:, 0]
        )
        years = (outcomes.coast.start - simulator.epoch) / YEAR
        return Before(
            years, self._hits[0], residence, np.repeat(perigee_radius(simulator.elements) < LEO_CEILING, len(years))
        )

    def evidence(self, skipped: Array | bool = False) -> Evidence:
        left, propagate = (
            self.outcomes,
            partial(self.simulator.propagator(self.fidelity), every=SAMPLE_TIME[self.fidelity]),
        )
        orbits = left.elements, left.coast.start, left.body, self.radius_m, self.before
        return gather(*orbits, self.simulator.risk, propagate, skipped)

    @lazy
    def goal_limits(self) -> list[Limit]:
        """What a flight must meet to count as a success, with a limit for each rule set that the scenario names."""
        search = self.simulator.scenario.search
        found = goal_limits(self.simulator.scenario, self.outcomes, self.reenters)
        if not search.rules:
            return found
        # Two centuries of an orbit that failed to come down can be costly, and would change nothing.
        hopeless = (violation(found) > 0) & self.reenters
        facts = self.evidence(hopeless)
        for name in search.rules:
            missed = np.zeros(len(self.plans))
            for _, rule in criteria(facts, [name], search.clearance_km):
                unit, broken = {"km": KM, "years": _YEARS}.get(rule.unit, rule.limit), rule.applies & (rule.margin < 0)
                missed += np.where(broken & ~hopeless, np.minimum(-rule.margin / unit, 50.0), 0.0)
            found.append(Limit(f"the {name} rules are not met", missed, 1.0))
        return found

    @property
    def work(self) -> float:
        """What the flights cost. Counted, not timed, so that a budget of it gives the same search anywhere."""
        coast = self.outcomes.coast
        steps = sum(flight.steps.sum() for flight in self.outcomes.flights)
        lanes = _YEAR_WORK[self.fidelity] * (coast.stop - coast.start).sum() / YEAR
        again = 2 if self.simulator.scenario.search.rules else 1
        return float(again * (_PLAN_WORK * len(self.plans) + lanes + _STEP_WORK * steps))

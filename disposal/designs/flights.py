"""A batch of propagated plans, and all that is asked about them. Each answer is worked out on first use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from disposal.designs.evidence import before_of, lifetime_propagator, low_sun_lifetimes, operations_of, reentries_of
from disposal.designs.goals import Goals, rule_excess, rule_limits
from disposal.designs.histories import Histories
from disposal.dynamics.fidelity import FIDELITIES
from disposal.entry.aimed import AimedEntries
from disposal.entry.reentries import Reentries
from disposal.missions.controlled.controlled_entry import aimed_entries, aimed_limits
from disposal.missions.dispersion import DRAW_SIZE, disperse, monte_carlo_draws
from disposal.missions.hazard import Hazard
from disposal.missions.limits import Limit, first_pass_limit, goal_limits, violation
from disposal.missions.plans import Plans
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import EARTH_RADIUS, YEAR
from disposal.orbits.regions import LEO_CEILING
from disposal.orbits.spacecraft import SAIL_MEAN_SHARE
from disposal.rules.ensembles import even_draws, require_enough_draws
from disposal.rules.evidence import Before, Evidence, Sources
from disposal.rules.readings import STEERS, WORST_MARGIN, Readings
from disposal.rules.standards.casualties import warn_of_estimated_limit
from disposal.rules.verdicts import COMPLIANCE, FAILS
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import require_choice
from disposal.runtime.parallel.threads import lazy

# Costs in 200-year flights at `fast`: of handling a plan, and of a step outside the lanes. Under thrust or sail all
# of a batch take such steps together. In a coast only a few do, and they leave their packs partly empty,
# unless all start with a low perigee.
_PLAN_WORK, _ACTIVE_STEP_WORK, _COASTING_STEP_WORK, _LOW_STEP_WORK = 0.35, 0.008, 0.02, 0.006
_FOOTPRINT_WORK = 10.0
_RULES_WORK = 0.5  # a share more, for the century that is flown again
_SPREAD_DRAWS, _SPREAD_PLANS = 32, 16


@dataclass(frozen=True)
class Flights:
    """A batch of flown plans, which is what a `Metric` is given. You never make one yourself.

    `flights["e_max"]` is any metric's value for each flight, and `len(flights)` is their number. `flights.history`
    holds their elements through time as `Histories`, and `flights.scenario` is the problem. The other attributes may
    change between releases.

    Attributes:
        plans, fidelity: What was flown, and by which propagator.
        simulator, goals: What flies the plans, and the objectives and limits by which they are judged.
        reenters, direct: Whether the plans are meant to re-enter, and which of them on their first pass.
        planned_aims: For controlled re-entries with errors, the footprints of their plans.
        past_deadline, with_risk: Whether a late re-entry flies on, and whether the collision risk is wanted.
    """

    simulator: Simulator
    goals: Goals
    plans: Plans
    fidelity: str
    reenters: bool
    past_deadline: bool = False
    with_risk: bool = True
    direct: Array | None = None
    planned_aims: AimedEntries | None = None

    def __len__(self) -> int:
        return len(self.plans)

    def __getitem__(self, name: str) -> Array:
        if name not in self._values:
            require_choice("metric", name, self.goals.metrics)
            self._values[name] = self.goals.metrics[name](self)
        return self._values[name]

    @lazy
    def _values(self) -> dict[object, Array]:
        return {}

    @property
    def scenario(self) -> Scenario:
        return self.simulator.scenario

    @property
    def hazard(self) -> Hazard:
        return Hazard.of(self.simulator)

    @lazy
    def history(self) -> Histories:
        return Histories(self.outcomes.flights, self.simulator.epoch)

    @lazy
    def outcomes(self) -> Outcomes:
        """The plans propagated to their end, from which all the other answers follow."""
        to_deadline = self.reenters and not self.past_deadline
        return self.simulator.fly(self.plans, self.fidelity, to_deadline, self._has_histories)

    @property
    def _has_histories(self) -> bool:
        return self.with_risk or bool(self.goals.named_rules or self.goals.limits)

    @lazy
    def hits(self) -> tuple[Array, Array]:
        """The hits to expect on each until its last manoeuvre has ended, and from then on."""
        return self.hazard.hits(self.plans, self.outcomes)

    @lazy
    def hits_by_source(self) -> Array:
        return np.add(*self.hazard.hits(self.plans, self.outcomes, by_source=True))

    @property
    def radius_m(self) -> Array:
        """The radius of a sphere as large as the satellite in its disposal orbit, with any open sail."""
        sail = SAIL_MEAN_SHARE * self.outcomes.open_sail_m2
        return np.sqrt((self.scenario.spacecraft.area_m2 + sail) / np.pi)

    @lazy
    def before(self) -> Before:
        """What happens to each satellite from the start of disposal until its last manoeuvre has ended."""
        return before_of(self.simulator, self.plans, self.outcomes, self.hits[0])

    @lazy
    def reentries(self) -> Reentries:
        """The falls that end the trajectories, from which the risk on the ground follows."""
        return reentries_of(self.scenario.spacecraft, self.outcomes, self._aims)

    @lazy
    def _aims(self) -> AimedEntries | None:
        """The footprints of controlled re-entries. A Monte Carlo sample has that of its nominal plan."""
        if self.plans.aim and self._is_nominal:
            self.add_work(_FOOTPRINT_WORK * len(self))
            return aimed_entries(self.scenario, self.plans, self.outcomes)
        return self.planned_aims

    def with_errors(self, draws: Array, with_risk: bool = True, rows: Array | None = None) -> "Flights":
        """The Monte Carlo samples of each plan, or of those in some rows: one for each draw of errors."""
        plans = self.plans if rows is None else self.plans.take(rows)
        direct = np.repeat(self.simulator.is_direct(plans), len(draws)) if self.reenters else None
        aims = self._aims and self._aims.take(np.repeat(np.arange(len(self)) if rows is None else rows, len(draws)))
        dispersed = disperse(self.scenario, plans, draws)
        return replace(self, plans=dispersed, with_risk=with_risk, direct=direct, planned_aims=aims)

    def under_errors(self, each: Callable[["Flights"], Array]) -> Array:
        """A function of flights as values[plan, draw], from a small Monte Carlo on fixed draws."""
        if each not in self._values:
            parts = []
            for rows in np.array_split(np.arange(len(self)), -(-len(self) // _SPREAD_PLANS)):
                dispersed = self.with_errors(even_draws(_SPREAD_DRAWS, DRAW_SIZE), rows=rows)
                parts.append(each(dispersed))
                self._further_work.append(dispersed.work)
            self._values[each] = np.concatenate(parts).reshape(len(self), -1)
        return self._values[each]

    def once(self, compute: Callable[["Flights"], Array]) -> Array:
        """A costly function of the flights that several metrics share."""
        if (key := ("once", compute)) not in self._values:
            self._values[key] = compute(self)
        return self._values[key]

    def add_work(self, flights: float) -> None:
        """Count what a metric has flown besides these flights, in 200-year flights at `fast`."""
        self._further_work.append(flights)

    @lazy
    def _further_work(self) -> list[float]:
        return []

    def evidence(self, skipped: Array | bool = False) -> Evidence:
        """What rules ask about these flights. Those `skipped` are not flown on."""
        simulator, scenario = self.simulator, self.scenario
        if simulator.with_drag is not simulator or not self._has_histories:
            return replace(self, simulator=simulator.with_drag, with_risk=True).evidence(skipped)
        outcomes = self.outcomes
        sources = Sources(
            elements=outcomes.elements,
            body=outcomes.body,
            radius_m=self.radius_m,
            coast=outcomes.coast,
            real=scenario.perigee_floor is None,
            before=self.before,
            risk=self.hazard.risk,
            propagate=lifetime_propagator(simulator, self.fidelity),
            with_low_sun=partial(low_sun_lifetimes, simulator, self.plans, self.fidelity),
            operations=operations_of(simulator, self.plans, outcomes, violation(self._own_limits) <= 0),
            reentries=self.reentries,
            skipped=skipped,
        )
        search, mission_years = scenario.search, scenario.spacecraft.mission_years
        satellites = search.constellation.satellites if search.constellation else 0
        return Evidence(sources, scenario.forces, search.clearance_km, mission_years, satellites)

    @lazy
    def facts(self) -> Evidence:
        """The evidence on all the flights."""
        return self.evidence()

    @lazy
    def _own_limits(self) -> list[Limit]:
        """The limits that follow from the plans' own goal, without the user's limits and rules."""
        found = goal_limits(self.scenario, self.outcomes, self.reenters)
        if self.direct is not None:
            found.append(first_pass_limit(self.scenario, self.outcomes, self.direct))
        if self._aims and self._is_nominal:
            found += aimed_limits(self.scenario, self.plans, self.outcomes, self._aims)
        return found

    @lazy
    def _misses_own_goal(self) -> Array:
        """The re-entries that miss their own goal. Two centuries of them can be costly, and would change nothing."""
        return (violation(self._own_limits) > 0) & self.reenters

    @lazy
    def _steering(self) -> Readings:
        """The readings of the criteria that decide compliance."""
        facts = self.evidence(self._misses_own_goal) if self._misses_own_goal.any() else self.facts
        readings = Readings(facts, self.goals.steering_rules, self.goals.rule_names)
        require_enough_draws(readings.criteria, monte_carlo_draws(self.scenario))
        self.add_work(_RULES_WORK * self._flying_work)
        return readings

    @property
    def compliance(self) -> Array:
        """Each flight's place in `COMPLIANCE`, as it is flown. A re-entry that misses its own goal fails."""
        return np.where(self._misses_own_goal, COMPLIANCE.index(FAILS), self._steering.ranks)

    @lazy
    def compliance_violation(self) -> Array:
        """Positive where a flight fails a steering criterion, and else minus the margin of the tightest."""
        return rule_excess(self._steering, self._steering.numbers[:, STEERS] > 0, self._misses_own_goal)

    @lazy
    def compliance_shortfall(self) -> Array:
        """The same for the worst end of each range, so that it is positive where a flight is open too."""
        return rule_excess(self._steering, self._steering.numbers[:, STEERS] > 0, self._misses_own_goal, WORST_MARGIN)

    @property
    def lifetime_share(self) -> Array:
        """The greatest share of a steering rule's limit on the lifetime that each flight takes."""
        return np.where(self._misses_own_goal, 0.0, self._steering.lifetime_share)

    def binding_criteria(self, row: int) -> list[str]:
        """The steering criteria that a flight fails, each after its set's name."""
        return [] if self._misses_own_goal[row] else self._steering.failures(row)

    @lazy
    def goal_limits(self) -> list[Limit]:
        """What a flight must meet to count as a success: its goal, and the scenario's limits and named rules."""
        found = list(self._own_limits)
        if self.goals.named_rules:
            found += rule_limits(self._steering, self._misses_own_goal, self._is_nominal)
        if self._is_nominal and any(limit.metric.name == "casualty_probability" for limit in self.goals.limits):
            warn_of_estimated_limit(self.reentries)
        return found + [limit.on(self[limit.metric.name]) for limit in self.goals.limits_on(spread=False)]

    @property
    def _is_nominal(self) -> bool:
        return self.plans.errors is None

    @property
    def miss(self) -> Array:
        """The constraint violation of each flight on its `goal_limits`, which is 0 for a success."""
        return violation(self.goal_limits)

    @property
    def work(self) -> float:
        """What the flights cost. Counted, not timed, so that a budget of it gives the same search anywhere."""
        return self._flying_work + sum(self._further_work)

    @property
    def _flying_work(self) -> float:
        """The cost of the propagation alone, in 200-year flights at `fast`."""
        coast, active = self.outcomes.coast, self.outcomes.active
        from_leo = self.scenario.orbit.perigee_alt_km + EARTH_RADIUS < LEO_CEILING
        steps = (_LOW_STEP_WORK if from_leo else _COASTING_STEP_WORK) * coast.steps.sum()
        if active:
            steps += _ACTIVE_STEP_WORK * active.steps.sum()
        lanes = FIDELITIES[self.fidelity].work_per_year * (coast.stop - coast.start).sum() / YEAR
        return float(_PLAN_WORK * len(self) + lanes + steps)

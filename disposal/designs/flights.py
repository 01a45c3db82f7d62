"""A batch of flown plans, and all that is asked about them. Each answer is worked out on first use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from disposal.designs.goals import Goals, rule_excess, rule_limits
from disposal.designs.histories import Histories
from disposal.designs.operations import operations_of
from disposal.dynamics.fidelity import AVERAGED, FIDELITIES
from disposal.dynamics.forces.control import ENDED, THRUST
from disposal.entry.aimed import AimedEntries
from disposal.entry.reentries import Reentries
from disposal.missions.controlled.controlled_entry import aimed_entries, aimed_limits
from disposal.missions.dispersion import DRAW_SIZE, disperse, judging_draws
from disposal.missions.hazard import Hazard
from disposal.missions.limits import Limit, first_pass_limit, goal_limits, violation
from disposal.missions.plans import Plans
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import EARTH_RADIUS, YEAR
from disposal.orbits.elements import perigee_radius
from disposal.orbits.epochs import to_seconds
from disposal.orbits.regions import LEO_CEILING
from disposal.orbits.spacecraft import SAIL_MEAN_SHARE
from disposal.rules.ensembles import even_draws, require_enough_draws
from disposal.rules.evidence import Before, Evidence, Sources
from disposal.rules.lives import Propagator, lifetimes, whole_life
from disposal.rules.readings import STEERS, WORST_MARGIN, Readings
from disposal.rules.standards.casualties import warn_of_estimated_limit
from disposal.rules.verdicts import COMPLIANCE, FAILS
from disposal.rules.zones import RESIDENCE, ZONES, daily_residence_years, dwell_years, time_of_entering_leo
from disposal.runtime.compiler.jit import Array
from disposal.runtime.errors import require_choice
from disposal.runtime.lazy import lazy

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
        to_deadline = self.reenters and not self.past_deadline
        return self.simulator.fly(self.plans, self.fidelity, to_deadline, self._has_histories)

    @property
    def _has_histories(self) -> bool:
        return self.with_risk or bool(self.goals.named_rules or self.goals.limits)

    @lazy
    def hits(self) -> tuple[Array, Array]:
        """Those to expect until each is left alone, and from then on."""
        return self.hazard.hits(self.plans, self.outcomes)

    @lazy
    def hits_by_source(self) -> Array:
        return np.add(*self.hazard.hits(self.plans, self.outcomes, by_source=True))

    @property
    def radius_m(self) -> Array:
        """Of a sphere as large as the satellite once it is left, with any open sail."""
        sail = SAIL_MEAN_SHARE * self.outcomes.open_sail_m2
        return np.sqrt((self.scenario.spacecraft.area_m2 + sail) / np.pi)

    @lazy
    def before(self) -> Before:
        simulator, outcomes, orbit = self.simulator, self.outcomes, self.scenario.orbit
        days = simulator.wait_days(self.plans.wait)
        residence, entry = np.zeros((len(self), len(ZONES))), np.full(len(self), np.inf)
        if days.any():
            daily = daily_residence_years(simulator.waiting_orbits[: days.max() + 1])
            residence = (np.cumsum(daily, axis=0) - daily)[days]
        if outcomes.active is not None:
            residence = residence + dwell_years(outcomes.active)[:, RESIDENCE]
            entry = time_of_entering_leo(outcomes.active)
        from_leo = np.repeat(perigee_radius(simulator.elements) < LEO_CEILING, len(self))
        before = Before(
            years=(outcomes.coast.start - simulator.epoch) / YEAR,
            hits=self.hits[0],
            residence_years=residence,
            from_leo=from_leo,
            mission=np.tile([orbit.a_km, orbit.e, orbit.i_deg], (len(self), 1)),
            powered_years=(self._last_use_of_an_engine() - simulator.epoch) / YEAR,
            leo_entry_years=np.where(from_leo, 0.0, (entry - simulator.epoch) / YEAR),
        )
        return before if self.scenario.under_way is None else before.following(self.scenario.under_way)

    def _last_use_of_an_engine(self) -> Array:
        """The time; that of the start of disposal where none is used."""
        burns, active = self.outcomes.burns, self.outcomes.active
        last = np.where(burns.sizes.any(axis=1), burns.done, self.simulator.epoch)
        if active is not None:
            ends = np.where(active.legs[..., THRUST] > 0, active.legs[..., ENDED], -np.inf)
            last = np.maximum(last, ends.max(axis=1))
        return np.minimum(last, self.outcomes.coast.start)

    @lazy
    def reentries(self) -> Reentries:
        left, coast, craft = self.outcomes, self.outcomes.coast, self.scenario.spacecraft
        return Reentries(
            left=left.elements,
            start=coast.start,
            final=coast.final,
            stop=coast.stop,
            down=coast.reentered,
            direct=left.first_pass,
            given_area_m2=np.full(len(self), craft.casualty_area_m2, float),
            dry_mass_kg=np.minimum(craft.dry_mass_kg, craft.mass_kg - left.propellant_kg),
            parts=craft.parts,
            aims=self._aims,
        )

    @lazy
    def _aims(self) -> AimedEntries | None:
        if self.plans.aim and self._is_of_plans:
            self.add_work(_FOOTPRINT_WORK * len(self))
            return aimed_entries(self.scenario, self.plans, self.outcomes)
        return self.planned_aims

    def with_errors(self, draws: Array, with_risk: bool = True, rows: Array | None = None) -> "Flights":
        """Each plan, or those of some rows, under each draw of errors."""
        plans = self.plans if rows is None else self.plans.take(rows)
        direct = np.repeat(self.simulator.is_direct(plans), len(draws)) if self.reenters else None
        aims = self._aims and self._aims.take(np.repeat(np.arange(len(self)) if rows is None else rows, len(draws)))
        dispersed = disperse(self.scenario, plans, draws)
        return replace(self, plans=dispersed, with_risk=with_risk, direct=direct, planned_aims=aims)

    def under_errors(self, each: Callable[["Flights"], Array]) -> Array:
        """A function of flights as values[plan, draw], on a few fixed draws."""
        if each not in self._values:
            parts = []
            for rows in np.array_split(np.arange(len(self)), -(-len(self) // _SPREAD_PLANS)):
                flown = self.with_errors(even_draws(_SPREAD_DRAWS, DRAW_SIZE), rows=rows)
                parts.append(each(flown))
                self._further_work.append(flown.work)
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
        left = self.outcomes
        orbits = left.elements, left.body, self.radius_m, left.coast, scenario.perigee_floor is None, self.before
        flying_on = self._flying_on(simulator), self._low_sun_lifetimes
        operations = operations_of(simulator, self.plans, left, violation(self._own_limits) <= 0)
        sources = Sources(*orbits, self.hazard.risk, *flying_on, self.reentries, operations, skipped)
        search, mission_years = scenario.search, scenario.spacecraft.mission_years
        satellites = search.constellation.satellites if search.constellation else 0
        return Evidence(sources, scenario.forces, search.clearance_km, mission_years, satellites)

    def _flying_on(self, simulator: Simulator) -> Propagator:
        # A check at `full` over a short horizon is not made to last two centuries.
        is_short = self.fidelity not in AVERAGED and self.scenario.search.horizon_years < 100
        fidelity = "precise" if is_short else self.fidelity
        return partial(simulator.propagator(fidelity), floor=None, every=FIDELITIES[fidelity].sample_time)

    def _low_sun_lifetimes(self, rows: Array) -> Array:
        simulator, plans = self.simulator.with_low_sun, self.plans.take(rows)
        plans = replace(plans, errors=plans.errors and plans.errors._replace(sun=None))
        left = simulator.fly(plans, self.fidelity, False, histories=False)
        propagate, real = partial(self._flying_on(simulator), every=None), self.scenario.perigee_floor is None
        start = to_seconds(self.scenario.working_orbit.epoch)
        return lifetimes(whole_life(left.coast, real, left.body, propagate), start)

    @lazy
    def facts(self) -> Evidence:
        """The evidence on all the flights."""
        return self.evidence()

    @lazy
    def _own_limits(self) -> list[Limit]:
        found = goal_limits(self.scenario, self.outcomes, self.reenters)
        if self.direct is not None:
            found.append(first_pass_limit(self.scenario, self.outcomes, self.direct))
        if self._aims and self._is_of_plans:
            found += aimed_limits(self.scenario, self.plans, self.outcomes, self._aims)
        return found

    @lazy
    def _hopeless(self) -> Array:
        """The re-entries that miss their own goal. Two centuries of them can be costly, and would change nothing."""
        return (violation(self._own_limits) > 0) & self.reenters

    @lazy
    def _steering(self) -> Readings:
        facts = self.evidence(self._hopeless) if self._hopeless.any() else self.facts
        readings = Readings(facts, self.goals.steering_rules, self.goals.rule_names)
        require_enough_draws(readings.criteria, judging_draws(self.scenario))
        self.add_work(_RULES_WORK * self._flying_work)
        return readings

    @property
    def compliance(self) -> Array:
        """Each flight's place in `COMPLIANCE`, as it is flown. A re-entry that misses its own goal fails."""
        return np.where(self._hopeless, COMPLIANCE.index(FAILS), self._steering.ranks)

    @lazy
    def compliance_violation(self) -> Array:
        """Positive where a flight fails a steering criterion, and else minus the margin of the tightest."""
        return rule_excess(self._steering, self._steering.numbers[:, STEERS] > 0, self._hopeless)

    @lazy
    def compliance_shortfall(self) -> Array:
        """The same for the worst end of each range, so that it is positive where a flight is open too."""
        return rule_excess(self._steering, self._steering.numbers[:, STEERS] > 0, self._hopeless, WORST_MARGIN)

    @property
    def lifetime_share(self) -> Array:
        """The greatest share of a steering rule's limit on the lifetime that each flight takes."""
        return np.where(self._hopeless, 0.0, self._steering.lifetime_share)

    def binding_criteria(self, row: int) -> list[str]:
        """The steering criteria that a flight fails, each after its set's name."""
        return [] if self._hopeless[row] else self._steering.failures(row)

    @lazy
    def goal_limits(self) -> list[Limit]:
        """What a flight must meet to count as a success: its goal, and the scenario's limits and named rules."""
        found = list(self._own_limits)
        if self.goals.named_rules:
            found += rule_limits(self._steering, self._hopeless, self._is_of_plans)
        if self._is_of_plans and any(limit.metric.name == "casualty_probability" for limit in self.goals.limits):
            warn_of_estimated_limit(self.reentries)
        return found + [limit.on(self[limit.metric.name]) for limit in self.goals.limits_on(spread=False)]

    @property
    def _is_of_plans(self) -> bool:
        return self.plans.errors is None

    @property
    def miss(self) -> Array:
        """By how much each flight misses those; 0 for a success."""
        return violation(self.goal_limits)

    @property
    def work(self) -> float:
        """What the flights cost. Counted, not timed, so that a budget of it gives the same search anywhere."""
        return self._flying_work + sum(self._further_work)

    @property
    def _flying_work(self) -> float:
        coast, active = self.outcomes.coast, self.outcomes.active
        from_leo = self.scenario.orbit.perigee_alt_km + EARTH_RADIUS < LEO_CEILING
        steps = (_LOW_STEP_WORK if from_leo else _COASTING_STEP_WORK) * coast.steps.sum()
        if active:
            steps += _ACTIVE_STEP_WORK * active.steps.sum()
        lanes = FIDELITIES[self.fidelity].work_per_year * (coast.stop - coast.start).sum() / YEAR
        return float(_PLAN_WORK * len(self) + lanes + steps)

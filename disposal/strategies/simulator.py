"""Plans flown to their end, with the risk along the way."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from disposal.dynamics.flight import Body, Flight, elements_of_states, fly, with_last_fall
from disposal.dynamics.records import MASS
from disposal.orbits.constants import DAY, EARTH_RADIUS, MAX_APOGEE_RADIUS, YEAR
from disposal.orbits.elements import apsides, elements_from_state, shape_from_state, shifted, state_from_elements
from disposal.orbits.orbit import as_table, elements_of, seconds_of
from disposal.orbits.spacecraft import exhaust_speed, mass_left
from disposal.orbits.transfers import ALONG, PLACE, state_after, time_to_reach
from disposal.risk.exposure import SAMPLE_TIME, RiskModel, risk_model
from disposal.runtime.jit import Array
from disposal.strategies.plans import Plans, legs_of, sail_drag
from disposal.strategies.scenario import Scenario

_LEAST_BURN = 1e-5
_ACTIVE_SAMPLE_TIME = {"fast": 20 * DAY, "precise": 4 * DAY, "full": 4 * DAY}


@dataclass(frozen=True)
class Burns:
    """The burns as they were made."""

    times: Array
    orbits: Array
    """The elements just before each."""
    left: Array
    """The elements after the last."""
    sizes: Array
    underground: Array
    """How far, km, they put the perigee inside the Earth."""
    too_high: Array
    """How far past the Moon one would put the apogee; that burn is then not made."""


@dataclass(frozen=True)
class Outcomes:
    """What comes of a batch of plans."""

    burns: Burns
    active: Flight | None
    """The flight through the phases, if there are any."""
    elements: Array
    """The orbit in which the satellite is left, at `coast.start`."""
    body: Body
    coast: Flight
    delta_v: Array
    propellant_kg: Array
    sail_area_m2: Array
    reentry_years: Array
    """From the scenario's epoch; infinite where the satellite stays up."""

    @property
    def flights(self) -> list[Flight]:
        return [self.coast] if self.active is None else [self.active, self.coast]


class Simulator:
    """Flies plans for one scenario. `Simulator.of` shares one among all who ask."""

    _shared: ClassVar[WeakKeyDictionary[Scenario, "Simulator"]] = WeakKeyDictionary()

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = replace(scenario)  # a copy, or the key of `_shared` would never be freed
        table, craft = as_table(scenario.orbit), scenario.spacecraft
        self.epoch = float(seconds_of(table)[0])
        # By way of the state, so that an equatorial orbit counts its angles as later ones will.
        self.elements = elements_from_state(state_from_elements(elements_of(table)))
        self._body = Body(craft.cr_area_mass_m2_kg, craft.cd_area_mass_m2_kg)

    @classmethod
    def of(cls, scenario: Scenario) -> "Simulator":
        if scenario not in cls._shared:
            cls._shared[scenario] = cls(scenario)
        return cls._shared[scenario]

    @cached_property
    def risk(self) -> RiskModel:
        return risk_model(self.scenario.population, self.scenario.norad, self.scenario.spacecraft.radius_m)

    @cached_property
    def waiting_orbits(self) -> Array:
        """The elements on each day of the longest wait, drifting freely."""
        end = self.epoch + self.scenario.search.max_wait_years * YEAR
        drift = self._fly(self.elements, self.epoch, end, self._body, every=DAY)
        return elements_of_states(drift.history[0, : drift.samples[0]])

    @cached_property
    def _waiting_hits(self) -> Array:
        days = self.epoch + DAY * np.arange(len(self.waiting_orbits))
        daily = self.risk.expected_hits(
            self._fly(self.waiting_orbits, days, days + DAY, self._body, every=2 * DAY), self.epoch
        )
        return np.cumsum(daily, axis=0) - daily

    def wait_days(self, wait: Array) -> Array:
        return np.minimum(np.rint(wait / DAY).astype(int), len(self.waiting_orbits) - 1)

    def orbit_after(self, wait: Array) -> Array:
        """The elements after a wait, which is rounded to whole days."""
        return self.waiting_orbits[self.wait_days(wait)]

    def _fly(self, elements: Array, start: Array | float, end: Array | float, body: Body, **options: Any) -> Flight:
        return fly(elements, start, end, body, forces=self.scenario.forces, floor=self.scenario.floor, **options)

    def fly(self, plans: Plans, fidelity: str, to_deadline: bool, histories: bool = True) -> Outcomes:
        """Fly to the deadline for re-entry, or else for the whole horizon after the last manoeuvre."""
        search, craft, errors = self.scenario.search, self.scenario.spacecraft, plans.errors
        burns, elements, t = self._burn(plans)
        delta_v = burns.sizes.sum(axis=1)
        mass = mass_left(delta_v, craft.chemical.isp_s) if craft.chemical else np.ones(len(t))
        area, peak_flux = (1.0, None) if errors is None else (errors.area, errors.peak_flux)
        deadline = self.epoch + search.deadline_years * YEAR
        # A resonance costs hundreds of times a plain orbit, and few designs stay in one: `precise` finds them.
        options: dict[str, Any] = {"fidelity": fidelity, "resonances": fidelity != "fast"}

        def body(sail: Array | float) -> Body:
            factor = area / (mass if self.scenario.forces.model == "complete" else np.ones(len(t)))
            push, drag = self._body.cr_area_mass + sail, self._body.cd_area_mass + sail_drag(craft, sail)
            return Body(factor * push, factor * drag, peak_flux)

        active = None
        if plans.phases:
            stop = np.minimum(t + search.max_active_years * YEAR, deadline if to_deadline else np.inf)
            legs, every = legs_of(plans, craft, mass, area), _ACTIVE_SAMPLE_TIME[fidelity] if histories else None
            active = self._fly(elements, t, stop, body(0.0), legs=legs, every=every, **options)
            final = np.where(active.diverged[:, None], np.nan, active.final)
            elements, t = np.where(np.isnan(final[:, :1]), elements, elements_of_states(final)), active.stop
            left = np.nan_to_num(final[:, MASS], nan=1.0)
            delta_v = delta_v - (exhaust_speed(craft.electric.isp_s) if craft.electric else 0.0) * np.log(left)
            mass = mass * left
            # So that round-off cannot lift a re-entered perigee off the floor.
            elements[:, 0] -= 1e-6 * active.reentered
        if errors is not None:
            down = elements[:, 0] * (1 - elements[:, 1]) <= self.scenario.floor
            elements = shifted(elements, errors.shape * ~down[:, None])

        left_as = body(plans.sail_m2_kg * plans.sail_left_open)
        end, every = (
            deadline if to_deadline else t + search.horizon_years * YEAR,
            SAMPLE_TIME[fidelity] if histories else None,
        )
        if active is None:
            coast = with_last_fall(self._fly(elements, t, end, left_as, every=every, **options), elements)
        else:
            # At `full` it is the osculating perigee that meets the floor, and the mean one may still be above it.
            until = np.where(active.reentered, t, end)
            coast = self._fly(elements, t, until, left_as, every=every, continued=True, **options)
            coast = replace(coast, reentered=coast.reentered | active.reentered)
        return Outcomes(
            burns=burns,
            active=active,
            elements=elements,
            body=left_as,
            coast=coast,
            delta_v=delta_v,
            propellant_kg=craft.mass_kg * (1 - mass),
            sail_area_m2=np.asarray(craft.sail_area_m2(plans.sail_m2_kg)),
            reentry_years=np.where(coast.reentered, (coast.stop - self.epoch) / YEAR, np.inf),
        )

    def _burn(self, plans: Plans) -> tuple[Burns, Array, Array]:
        """The burns, then the elements and the time after them."""
        elements, t = self.orbit_after(plans.wait), self.epoch + DAY * self.wait_days(plans.wait)
        sizes = np.linalg.norm(plans.burns[..., ALONG:], axis=-1)
        sizes[sizes < _LEAST_BURN] = 0.0
        times, orbits, too_high = np.zeros(sizes.shape), np.zeros((*sizes.shape, 6)), np.zeros(len(t))
        for k in range(sizes.shape[1]):
            # Nothing is burnt once the satellite is on its way in.
            sizes[elements[:, 0] * (1 - elements[:, 1]) <= self.scenario.floor, k] = 0.0
            state = state_after(elements, plans.burns[:, k])
            apogee = apsides(shape_from_state(state))[1]
            excess = np.where(apogee > 0, apogee - MAX_APOGEE_RADIUS, np.inf).clip(0, MAX_APOGEE_RADIUS)
            too_high += excess * (sizes[:, k] > 0)
            made = (sizes[:, k] > 0) & (too_high == 0)
            t = t + made * time_to_reach(elements, plans.burns[:, k, PLACE])
            times[:, k], orbits[:, k] = t, elements
            elements[made] = elements_from_state(state[made])
        underground = np.maximum(EARTH_RADIUS - elements[:, 0] * (1 - elements[:, 1]), 0.0)
        return Burns(times, orbits, elements, sizes, underground, too_high), elements, t

    def hits(self, plans: Plans, outcomes: Outcomes) -> tuple[Array, Array]:
        """Expected hits[design, source] until the satellite is left alone, and from then on."""
        before = self._waiting_hits[self.wait_days(plans.wait)]
        # A sail faces the Sun, not the traffic, and so shows it half its area on average.
        sail_radius_m = np.sqrt(outcomes.sail_area_m2 / 2 / np.pi)
        if outcomes.active is not None:
            before = before + self.risk.expected_hits(outcomes.active, self.epoch, sail_radius_m, switching=True)
        return before, self.risk.expected_hits(outcomes.coast, self.epoch, sail_radius_m * plans.sail_left_open)

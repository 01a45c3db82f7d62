"""Plans flown to their end: the wait, the burns, the long coast, and the risk along the way."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from disposal.dynamics.flight import Body, Flight, elements_of_states, fly
from disposal.orbits.constants import DAY, EARTH_RADIUS, MAX_APOGEE_RADIUS, TAU, YEAR
from disposal.orbits.elements import apsides, elements_from_state, mean_motion, shape_from_state, state_from_elements
from disposal.orbits.orbit import as_table, elements_of, seconds_of
from disposal.orbits.spacecraft import mass_left
from disposal.orbits.transfers import ALONG, PLACE, state_after, time_to_reach
from disposal.risk.builtin import long_term_population
from disposal.risk.exposure import RiskModel
from disposal.runtime.jit import Array
from disposal.strategies.scenario import Scenario

# Off the beat of the month, the half-year and the year, which would otherwise be sampled in one phase.
_SAMPLE_DAYS = {True: 144.0, False: 46.0}
_LEAST_BURN = 1e-5


@dataclass(frozen=True)
class Plans:
    """What is done, for a batch of designs."""

    wait: Array
    burns: Array
    """burns[design, k] as in `orbits.transfers`; one of zero size is not made."""


@dataclass(frozen=True)
class Outcomes:
    """What comes of a batch of plans."""

    burn_times: Array
    burn_orbits: Array
    """The elements just before each burn."""
    burn_sizes: Array
    overshoot: Array
    """How far, in km, a burn puts the orbit inside the Earth or past the Moon; it is then not made."""
    elements: Array
    """The orbit in which the satellite is left, at `flight.start`."""
    flight: Flight
    delta_v: Array
    propellant_kg: Array
    hits: Array
    reentry_years: Array
    """From the scenario's epoch; infinite where the satellite stays up."""


class Simulator:
    """Flies plans for one scenario. `Simulator.of` shares one, with its tables, among all who ask."""

    _shared: ClassVar[WeakKeyDictionary[Scenario, "Simulator"]] = WeakKeyDictionary()

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = replace(scenario)  # a copy, or the key of `_shared` would never be freed
        table = as_table(scenario.orbit)
        self.epoch = float(seconds_of(table)[0])
        # By way of the state, so that an equatorial orbit counts its angles as later ones will.
        self._elements = elements_from_state(state_from_elements(elements_of(table)))
        self._body = Body(scenario.spacecraft.cr_area_mass_m2_kg, scenario.spacecraft.cd_area_mass_m2_kg)

    @classmethod
    def of(cls, scenario: Scenario) -> "Simulator":
        if scenario not in cls._shared:
            cls._shared[scenario] = cls(scenario)
        return cls._shared[scenario]

    @cached_property
    def risk(self) -> RiskModel:
        scenario = self.scenario
        return RiskModel(
            long_term_population(scenario.population, scenario.norad), scenario.spacecraft.radius_m, self.epoch
        )

    @cached_property
    def _waiting(self) -> tuple[Array, Array]:
        """The elements on each day of the longest wait, and the hits expected until then."""
        end = self.epoch + self.scenario.search.max_wait_years * YEAR
        coast = self._coast(self._elements, self.epoch, end, every=DAY)
        shapes = elements_of_states(coast.history[0, : coast.samples[0]])
        days = self.epoch + DAY * np.arange(len(shapes))
        daily = self.risk.expected_hits(self._coast(shapes, days, days + DAY, every=2 * DAY))
        return shapes, np.cumsum(daily, axis=0) - daily

    def wait_days(self, wait: Array) -> Array:
        return np.minimum(np.rint(wait / DAY).astype(int), len(self._waiting[0]) - 1)

    def orbit_after(self, wait: Array) -> Array:
        """The elements after drifting freely for a while, rounded to whole days."""
        return self._waiting[0][self.wait_days(wait)]

    def _coast(self, shape: Array, start: Array | float, end: Array | float, **options: Any) -> Flight:
        return fly(shape, start, end, self._body, forces=self.scenario.forces, floor=self.scenario.floor, **options)

    def fly(self, plans: Plans, fast: bool, to_deadline: bool) -> Outcomes:
        """Fly to the deadline for re-entry, or else for the whole horizon after the last burn."""
        search, craft = self.scenario.search, self.scenario.spacecraft
        days = self.wait_days(plans.wait)
        elements, t = self.orbit_after(plans.wait), self.epoch + DAY * days
        sizes = np.linalg.norm(plans.burns[..., ALONG:], axis=-1)
        sizes[sizes < _LEAST_BURN] = 0.0
        times, orbits, overshoot = np.zeros(sizes.shape), np.zeros((*sizes.shape, 6)), np.zeros(len(t))
        for k in range(sizes.shape[1]):
            # Nothing is burnt once the satellite is on its way in.
            sizes[elements[:, 0] * (1 - elements[:, 1]) <= self.scenario.floor, k] = 0.0
            state = state_after(elements, plans.burns[:, k])
            overshoot += np.where(sizes[:, k] > 0, _overshoot(state), 0.0)
            made = (sizes[:, k] > 0) & (overshoot == 0)
            t = t + made * time_to_reach(elements, plans.burns[:, k, PLACE])
            times[:, k], orbits[:, k] = t, elements
            elements[made] = elements_from_state(state[made])

        end = self.epoch + search.deadline_years * YEAR if to_deadline else t + search.horizon_years * YEAR
        flight = self._coast(
            elements,
            t,
            end,
            fidelity="fast" if fast else "precise",
            resonances=not fast,
            every=_SAMPLE_DAYS[fast] * DAY,
        )
        # A direct de-orbit still has to fall to its perigee.
        fall = (TAU - elements[:, 5]) / mean_motion(elements[:, 0])
        flight = replace(flight, stop=np.where(flight.reentered & (flight.stop == t), t + fall, flight.stop))
        delta_v = sizes.sum(axis=1)
        burnt = 1 - mass_left(delta_v, craft.chemical.isp_s) if craft.chemical else np.zeros(len(t))
        return Outcomes(
            burn_times=times,
            burn_orbits=orbits,
            burn_sizes=sizes,
            overshoot=overshoot,
            elements=elements,
            flight=flight,
            delta_v=delta_v,
            propellant_kg=craft.mass_kg * burnt,
            hits=self._waiting[1][days] + self.risk.expected_hits(flight),
            reentry_years=np.where(flight.reentered, (flight.stop - self.epoch) / YEAR, np.inf),
        )


def _overshoot(state: Array) -> Array:
    perigee, apogee = apsides(shape_from_state(state))
    too_high = np.where(apogee > 0, apogee - MAX_APOGEE_RADIUS, np.inf).clip(0, MAX_APOGEE_RADIUS)
    return too_high + np.maximum(EARTH_RADIUS - perigee, 0.0)

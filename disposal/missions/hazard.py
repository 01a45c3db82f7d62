"""The collisions that a scenario's flown plans can expect."""

from functools import cached_property
from typing import ClassVar
from weakref import WeakKeyDictionary, proxy

import numpy as np

from disposal.missions.plans import Plans
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import DAY
from disposal.orbits.spacecraft import SAIL_MEAN_SHARE
from disposal.risk.exposure import RiskModel, risk_model
from disposal.runtime.jit import Array


class Hazard:
    """What a simulator's flights may hit. `Hazard.of` shares one among all who ask."""

    _shared: ClassVar[WeakKeyDictionary[Simulator, "Hazard"]] = WeakKeyDictionary()

    def __init__(self, simulator: Simulator) -> None:
        self.simulator: Simulator = proxy(simulator)  # or the key of `_shared` would never be freed

    @classmethod
    def of(cls, simulator: Simulator) -> "Hazard":
        if simulator not in cls._shared:
            cls._shared[simulator] = cls(simulator)
        return cls._shared[simulator]

    @cached_property
    def risk(self) -> RiskModel:
        scenario = self.simulator.scenario
        return risk_model(scenario.population, scenario.norad, scenario.spacecraft.radius_m)

    @cached_property
    def _waiting_hits(self) -> Array:
        """hits[day, source] before each of those days."""
        simulator = self.simulator
        days = simulator.epoch + DAY * np.arange(len(simulator.waiting_orbits))
        flight = simulator.propagator("precise")(
            simulator.waiting_orbits, days, days + DAY, simulator.body, every=2 * DAY
        )
        daily = self.risk.hits_by_source(flight, simulator.epoch)
        return np.cumsum(daily, axis=0) - daily

    def hits(self, plans: Plans, outcomes: Outcomes, by_source: bool = False) -> tuple[Array, Array]:
        """The hits to expect on each design until it is left alone, and from then on."""
        simulator = self.simulator
        before, along = self._waiting_hits[simulator.wait_days(plans.wait)], self.risk.hits_by_source
        if not by_source:
            before, along = before.sum(axis=1), self.risk.total_hits
        sail_radius_m = np.sqrt(SAIL_MEAN_SHARE * outcomes.sail_area_m2 / np.pi)
        if outcomes.active is not None:
            before = before + along(outcomes.active, simulator.epoch, sail_radius_m, switching=True)
        return before, along(outcomes.coast, simulator.epoch, sail_radius_m * plans.sail_left_open)

"""One or two burns into an orbit whose eccentricity the Sun and the Moon pump up to re-entry."""

from functools import cached_property

import numpy as np

from disposal.orbits.transfers import ALONG, PLACE
from disposal.runtime.jit import Array
from disposal.strategies.limits import M_S, Limit
from disposal.strategies.plans import Plans
from disposal.strategies.simulator import Outcomes
from disposal.strategies.strategy import Decisions, Strategy, Variable, angle

_AXES = ("along", "outward", "normal")
_HIGH_KM = 10_000.0


class Reentry(Strategy):
    name, hardware, reenters, work = "reentry", ("chemical",), True, 50_000

    @cached_property
    def _dearest_m_s(self) -> float:
        """A direct de-orbit, aimed at the ground if it must be sure of re-entry despite errors."""
        search = self.scenario.search
        altitude_km = 0.01 if search.min_success else search.reentry_altitude_km - 0.01
        return float(-1e3 * self.simulator.direct_burn(altitude_km)[ALONG])

    def own_limits(self, outcomes: Outcomes) -> list[Limit]:
        excess = 1e3 * outcomes.delta_v - self._dearest_m_s - 1e-6
        return [Limit("it costs {} m/s more than a direct de-orbit", excess, M_S)]

    def own_variables(self) -> list[Variable]:
        most = self.affordable_m_s(self._dearest_m_s)
        variables = []
        for k in (1, 2):
            variables.append(angle(f"place{k}_deg"))
            variables += [Variable(f"{axis}{k}_m_s", -most, most, grain=10.0) for axis in _AXES]
        return variables

    def own_plans(self, decisions: Decisions, wait: Array) -> Plans:
        burns = [
            [np.radians(decisions[f"place{k}_deg"]), *(decisions[f"{axis}{k}_m_s"] / 1e3 for axis in _AXES)]
            for k in (1, 2)
        ]
        return Plans(wait, np.moveaxis(np.array(burns), -1, 0))

    def refine_sample(self, decisions: Decisions, rng: np.random.Generator) -> None:
        # An along-track burn buys the most eccentricity for its Δv; the other parts only trim it.
        along = decisions["along1_m_s"]
        if self.scenario.orbit.perigee_alt_km > _HIGH_KM:
            # From up here, a large burn downward mostly ends where J2 shields the orbit from the resonances.
            along[(along < -self.simulator.direct_m_s / 5) & (rng.random(len(along)) < 0.85)] *= -1
        kind = rng.random(len(along))
        for name in ("outward1", "normal1", "along2", "outward2", "normal2"):
            used = kind > (0.8 if name.endswith("2") else 0.5)
            spread = {"normal1": 0.5, "along2": 0.5}.get(name, 0.1)
            decisions[f"{name}_m_s"][:] = used * along * rng.normal(0, spread, len(along))

        # Direct de-orbits: the least that will do, and the surest.
        for values in decisions.values():
            values[:2] = 0.0
        decisions["place1_deg"][:2] = np.degrees(self.simulator.direct_burn(0.0)[PLACE])
        along[:2] = -self.simulator.direct_m_s - 1e-4, -self._dearest_m_s

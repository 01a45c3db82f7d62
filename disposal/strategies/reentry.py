"""One or two burns into an orbit whose eccentricity the Sun and the Moon pump up to re-entry."""

from functools import cached_property

import numpy as np

from disposal.orbits.transfers import ALONG, PLACE, apsis_burn
from disposal.runtime.jit import Array
from disposal.strategies.limits import M_S, Limit
from disposal.strategies.simulator import Outcomes, Plans
from disposal.strategies.strategy import Decisions, Strategy, Variable, angle

_AXES = ("along", "outward", "normal")


class Reentry(Strategy):
    name = "reentry"
    hardware = "chemical"
    reenters = True
    evaluations = 48_000

    @cached_property
    def _direct(self) -> Array:
        """The braking burn at apogee that re-enters at the next perigee."""
        # A metre under, so that round-off cannot leave the perigee above the floor.
        return apsis_burn(self.simulator.orbit_after(np.zeros(1)), True, self.scenario.floor - 1e-3)[0]

    def own_limits(self, outcomes: Outcomes) -> list[Limit]:
        excess = 1e3 * (outcomes.delta_v + self._direct[ALONG]) - 1e-6
        return [Limit("it costs {:,.1f} m/s more than a direct de-orbit", excess, M_S)]

    def own_variables(self) -> list[Variable]:
        most = -1e3 * self._direct[ALONG]
        if self.scenario.search.max_delta_v_m_s is not None:
            most = min(most, self.scenario.search.max_delta_v_m_s)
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
        kind = rng.random(len(along))
        for name in ("outward1", "normal1", "along2", "outward2", "normal2"):
            used = kind > (0.8 if name.endswith("2") else 0.5)
            spread = {"normal1": 0.5, "along2": 0.5}.get(name, 0.1)
            decisions[f"{name}_m_s"][:] = used * along * rng.normal(0, spread, len(along))

        direct = self._direct
        for values in decisions.values():
            values[0] = 0.0
        decisions["place1_deg"][0], along[0] = np.degrees(direct[PLACE]), 1e3 * direct[ALONG]

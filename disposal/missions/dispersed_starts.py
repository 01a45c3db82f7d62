"""Where a disposal really starts, when the Sun and the drag of the mission before it were not as forecast."""

from typing import TYPE_CHECKING

import numpy as np

from disposal.dynamics.flight import Body, elements_of_states
from disposal.missions.mission_flight import Missions
from disposal.missions.plans import Plans
from disposal.missions.propulsion.burns import make_burns
from disposal.orbits.constants import DAY, EARTH_RADIUS, REENTRY_ALTITUDE
from disposal.orbits.elements import ECC, SMA, perigee_radius
from disposal.orbits.transfers import ALONG
from disposal.runtime.compiler.jit import Array, floats

if TYPE_CHECKING:
    from disposal.missions.simulator import Simulator

_MOST_KEPT = 20_000
_SAME_KM = 1e-6


class DispersedStarts:
    """The orbit and the time of each plan's first manoeuvre, after a mission that is flown with the plan's errors.

    A plan's burns and thrust stay as they were planned, and are timed by the measured orbit. So only the size and the
    eccentricity of its first orbit differ. Burns that aim at the atmosphere are worked out anew from the measured
    orbit, so they start as planned.
    """

    def __init__(self) -> None:
        self._ends: dict[bytes, Array] = {}
        """The mission's last orbit for each body and Sun, since a search flies many plans under the same errors."""

    def __call__(self, simulator: "Simulator", plans: Plans) -> tuple[Array, Array]:
        planned, time = simulator.after_wait(plans.wait)
        flown = simulator.scenario.flown_mission
        if flown is None or flown.holds_orbit or not flown.years or not len(plans):
            return planned, time
        mission, body = Missions.of(flown), simulator.body_with(plans, np.ones(len(plans)))
        if abs(mission.end[0] - simulator.epoch) > DAY:  # the orbit was measured later, so the mission is history
            return planned, time
        real = self._at_end(simulator, mission, body, len(plans))
        if np.abs(real[:, SMA] - simulator.elements[0, SMA]).max() < _SAME_KM:
            return planned, time
        if (time > simulator.epoch).any():
            real = elements_of_states(simulator.propagator("precise")(real, simulator.epoch, time, body).final)

        has_burns = plans.burns[..., ALONG:].any(axis=(1, 2))
        steered = has_burns | any(np.any(phase.thrust_n) for phase in plans.phases)
        real[steered, ECC + 1 :] = planned[steered, ECC + 1 :]
        intended = plans.burns if plans.errors is None or plans.errors.intended is None else plans.errors.intended
        left = make_burns(planned, time, intended, simulator.scenario.floor).left
        aimed = has_burns & (perigee_radius(left) < EARTH_RADIUS + REENTRY_ALTITUDE)
        return np.where(aimed[:, None], planned, real), time

    def _at_end(self, simulator: "Simulator", mission: Missions, body: Body, count: int) -> Array:
        suns = np.zeros((count, 2)) if body.sun is None else body.sun
        cases = np.column_stack([floats(body.cr_area_mass, count), floats(body.cd_area_mass, count), suns])
        cases, which = np.unique(cases, axis=0, return_inverse=True)
        keys = [case.tobytes() for case in cases]
        ends = {key: end for key in keys if (end := self._ends.get(key)) is not None}
        if new := [row for row, key in enumerate(keys) if key not in ends]:
            bodies = Body(cases[new, 0], cases[new, 1], cases[new, 2:])
            found = mission.take(np.zeros(len(new), int)).elements_at_end(bodies, simulator.scenario.forces)
            ends |= {keys[row]: end for row, end in zip(new, found)}
            self._ends = ends | (self._ends if len(self._ends) < _MOST_KEPT else {})
        return np.array([ends[key] for key in keys])[which.ravel()]

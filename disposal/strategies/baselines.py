"""The two disposals that every design is compared with."""

import numpy as np

from disposal.missions.followers import usual_raise_km
from disposal.missions.plans import PhasePlan, Plans
from disposal.missions.simulator import Simulator
from disposal.orbits.constants import MU_EARTH, TAU
from disposal.orbits.elements import SMA, mean_motion
from disposal.orbits.transfers import tangent_transfer

LEAVE, USUAL = "leave it there", "usual practice"
NO_STRATEGY = "baseline"
"""What the record of either gives as its strategy."""


def usual_practice(simulator: Simulator) -> tuple[str, Plans] | None:
    """The name and the plan of a transfer to the circle of `usual_raise_km`.

    There is none for a low or eccentric orbit, nor for a satellite without an engine.
    """
    scenario, now = simulator.scenario, np.zeros(1)
    craft, home, present = scenario.spacecraft, scenario.home_radius, simulator.elements
    if home is None:
        return None
    a = np.maximum(home + usual_raise_km(home, craft.dry_cr_area_mass_m2_kg), present[:, SMA])
    name = f"{USUAL} (+{a[0] - home:.0f} km)"
    if craft.chemical:
        return name, Plans(now, tangent_transfer(present, a, now, now))
    if craft.electric is None:
        return None
    if a[0] == present[0, SMA]:
        return name, Plans(now)
    spiral_m_s = 1e3 * np.sqrt(MU_EARTH) * (present[:, SMA] ** -0.5 - a**-0.5)
    # A spiral leaves a circle only if it lasts a whole number of revolutions, so the thrust is eased to fit.
    one_revolution_n = craft.mass_kg * spiral_m_s * mean_motion((present[:, SMA] + a) / 2) / TAU
    thrust_n = one_revolution_n / np.maximum(np.ceil(one_revolution_n / craft.electric.max_thrust_n), 1)
    phase = PhasePlan(scenario.search.max_active_years, spiral_m_s, thrust_n, 90.0, 90.0)
    return name, Plans(now, phases=(phase,))

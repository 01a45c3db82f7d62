"""The two disposals that every design is compared with."""

import numpy as np

from disposal.missions.plans import PhasePlan, Plans
from disposal.missions.simulator import Simulator
from disposal.orbits.constants import GEO_RADIUS, MU_EARTH, TAU
from disposal.orbits.elements import SMA, mean_motion
from disposal.orbits.regions import iadc_raise_km
from disposal.orbits.transfers import tangent_transfer

_USUAL_RAISE_KM = 300.0
LEAVE, USUAL = "leave it there", "usual practice"


def baselines(simulator: Simulator) -> dict[str, Plans]:
    """Plans by name. Usual practice is a circular orbit 300 km up, or the IADC's height if that is more."""
    scenario, now = simulator.scenario, np.zeros(1)
    plans = {LEAVE: Plans(now)}
    home = scenario.home_radius
    if home is None:
        return plans
    craft, present = scenario.spacecraft, simulator.elements
    rise = max(_USUAL_RAISE_KM, float(iadc_raise_km(craft.dry_cr_area_mass_m2_kg)) * (home == GEO_RADIUS))
    a = np.maximum(home + rise, present[:, SMA])
    name = f"{USUAL} (+{a[0] - home:.0f} km)"
    if craft.chemical:
        plans[name] = Plans(now, tangent_transfer(present, a, now, now))
    elif craft.electric and a[0] == present[0, SMA]:
        plans[name] = Plans(now)
    elif craft.electric:
        spiral_m_s = 1e3 * np.sqrt(MU_EARTH) * (present[:, SMA] ** -0.5 - a**-0.5)
        # A spiral leaves a circle only if it lasts a whole number of revolutions, so the thrust is eased to fit.
        one_revolution_n = craft.mass_kg * spiral_m_s * mean_motion((present[:, SMA] + a) / 2) / TAU
        thrust_n = one_revolution_n / np.maximum(np.ceil(one_revolution_n / craft.electric.max_thrust_n), 1)
        phase = PhasePlan(scenario.search.max_active_years, spiral_m_s, thrust_n, 90.0, 90.0)
        plans[name] = Plans(now, phases=(phase,))
    return plans

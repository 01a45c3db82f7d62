"""The two disposals that every design is compared with."""

import numpy as np

from disposal.orbits.constants import GEO_RADIUS
from disposal.orbits.regions import iadc_raise_km
from disposal.orbits.transfers import tangent_transfer
from disposal.strategies.simulator import Plans, Simulator

_USUAL_RAISE_KM = 300.0
LEAVE, USUAL = "leave it there", "usual practice"


def baselines(simulator: Simulator) -> dict[str, Plans]:
    """Plans by name. Usual practice is a circular orbit 300 km up, or the IADC's height if that is more."""
    scenario, now = simulator.scenario, np.zeros(1)
    plans = {LEAVE: Plans(now, np.zeros((1, 0, 4)))}
    home = scenario.home_radius
    if home is not None and scenario.spacecraft.chemical:
        rise = max(_USUAL_RAISE_KM, iadc_raise_km(scenario.spacecraft.cr_area_mass_m2_kg) * (home == GEO_RADIUS))
        present = simulator.orbit_after(now)
        a = np.maximum(home + rise, present[:, 0])
        plans[f"{USUAL} (+{a[0] - home:.0f} km)"] = Plans(now, tangent_transfer(present, a, now, now))
    return plans

"""What a design must meet. Each excess is graded, so that a search can tell near from far."""

from dataclasses import dataclass

import numpy as np

from disposal.dynamics.propagation import TRUSTED_APOGEE
from disposal.orbits.regions import GEO_CEILING, GEO_FLOOR, LEO_CEILING
from disposal.runtime.jit import Array
from disposal.strategies.scenario import Scenario
from disposal.strategies.simulator import Outcomes

KM, M_S = 100.0, 10.0  # excesses that count alike


@dataclass(frozen=True)
class Limit:
    complaint: str
    """What to tell the user, with a place for the excess."""
    excess: Array
    unit: float


def intrusion(lowest: Array, highest: Array, floor: float, ceiling: float) -> Array:
    """How far a range of radii is from clearing a shell, on the nearer side; negative if it does."""
    return np.minimum(ceiling - lowest, highest - floor)


def limits(scenario: Scenario, outcomes: Outcomes, reenters: bool) -> list[Limit]:
    search, flight = scenario.search, outcomes.flight
    lowest, highest = flight.min_perigee, flight.max_apogee
    trusted = max(TRUSTED_APOGEE, 1.2 * scenario.orbit.a_km * (1 + scenario.orbit.e))
    astray = outcomes.overshoot + np.maximum(highest - trusted, 0.0) + trusted * flight.diverged
    found = [Limit("the orbit leaves the range of the model by {:,.0f} km", astray, KM)]
    if search.max_delta_v_m_s is not None:
        text = f"max_delta_v_m_s = {search.max_delta_v_m_s:g} is exceeded by {{:,.1f}} m/s"
        found.append(Limit(text, 1e3 * outcomes.delta_v - search.max_delta_v_m_s, M_S))
    if reenters:
        key = "max_reentry_years" if search.deadline_years < search.horizon_years else "horizon_years"
        text = f"within {key} = {search.deadline_years:g} the perigee stays {{:,.0f}} km above re-entry"
        late = np.maximum(lowest - scenario.floor, 1.0)
        return [*found, Limit(text, np.where(outcomes.reentry_years <= search.deadline_years, 0.0, late), KM)]

    found.append(Limit("the perigee dips {:,.0f} km into the LEO protected region", LEO_CEILING - lowest, KM))
    into_geo = intrusion(lowest, highest, GEO_FLOOR, GEO_CEILING)
    found.append(Limit("the orbit is {:,.0f} km short of clearing the GEO protected region", into_geo, KM))
    if (home := scenario.home_radius) is not None:
        close = intrusion(lowest, highest, home - search.clearance_km, home + search.clearance_km)
        found.append(Limit(f"clearance_km = {search.clearance_km:g} is missed by {{:,.0f}} km", close, KM))
    return found

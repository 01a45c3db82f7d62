"""What a disposal costs."""

from collections.abc import Iterator

import numpy as np

from disposal.designs.flights import Flights
from disposal.designs.metric import BuiltIn
from disposal.designs.metric_kinds import cost
from disposal.runtime.jit import Array


def _sail_mass_kg(flights: Flights) -> Array:
    return np.asarray(flights.scenario.spacecraft.sail_mass_kg(flights.outcomes.sail_area_m2))


def cost_metrics() -> Iterator[BuiltIn]:
    yield cost("delta_v_m_s", lambda f: 1e3 * f.outcomes.delta_v, "m/s", "Δv")
    yield cost("propellant_kg", lambda f: f.outcomes.propellant_kg, "kg", "Propellant")
    yield cost("sail_mass_kg", _sail_mass_kg, "kg", "Mass of the sail")
    yield cost("added_mass_kg", lambda f: f["propellant_kg"] + f["sail_mass_kg"], "kg", "Propellant and sail")
    yield cost("sail_side_m", lambda f: np.sqrt(f.outcomes.sail_area_m2), "m", "Side of the sail")

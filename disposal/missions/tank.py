"""The propellant that a plan may need, against a gauge that may be wrong."""

import numpy as np
from scipy.special import ndtr

from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Outcomes
from disposal.missions.trimming import can_be_trimmed, extra_delta_v, standard_errors
from disposal.orbits.spacecraft import mass_left
from disposal.runtime.jit import Array

_EXACT_KG = 1e-9  # stands for a gauge with no error


def needs_kg(scenario: Scenario, outcomes: Outcomes) -> Array:
    """needs[design, draw]: the propellant that each plan takes under errors of its burns and its thrust."""
    craft, spread, ideal = scenario.spacecraft, scenario.dispersion, outcomes.impulses
    burnt, mass = outcomes.burns.sizes.sum(axis=1, keepdims=True), np.ones((len(outcomes.delta_v), 1))
    if craft.chemical:
        extra = extra_delta_v(ideal, spread, craft.chemical.trim & can_be_trimmed(ideal, scenario.floor))
        mass = mass_left(burnt + extra, craft.chemical.isp_s)
    if craft.electric:
        thrusting = (outcomes.delta_v - outcomes.trim_reserve)[:, None] - burnt
        mass = mass * mass_left(thrusting * (1 + spread.thrust * standard_errors(0)), craft.electric.isp_s)
    return craft.mass_kg * (1 - mass)


def dry_probability(needs: Array, reading_kg: Array | float, gauging_error_kg: float) -> Array:
    """The chance that the tank runs dry before the plan is done, if the gauge reads so much at its start."""
    short = (needs - np.reshape(reading_kg, (-1, 1))) / max(gauging_error_kg, _EXACT_KG)
    return (ndtr(short) * (needs > 0)).mean(axis=1)


def reserve_kg(needs: Array, confidence: float, gauging_error_kg: float) -> Array:
    """What the gauge must read at the start for the plan to be finished with that confidence."""
    low, high = np.zeros(len(needs)), needs.max(axis=1) + 6 * gauging_error_kg * needs.any(axis=1)
    for _ in range(18):
        middle = (low + high) / 2
        enough = dry_probability(needs, middle, gauging_error_kg) <= 1 - confidence
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high

"""What a scenario's sail can really do: how long it is steered, how it pushes after that, and where it is lost."""

import numpy as np

from disposal.dynamics.sails import radius_of_pressure
from disposal.dynamics.space_weather.activity import Activity
from disposal.dynamics.space_weather.solar import sun_of
from disposal.dynamics.trajectories import Body, OpenSail
from disposal.missions.plans import Plans, Values
from disposal.missions.scenario import Scenario
from disposal.orbits.constants import MOMENT, YEAR
from disposal.orbits.epochs import to_seconds
from disposal.orbits.spacecraft import ASSUMED_SAIL_LOAD_PA, Sail, Spacecraft
from disposal.runtime.compiler.jit import Array, floats


def has_ideal_sail(scenario: Scenario) -> bool:
    """Whether the sail faces the Sun for ever and bears any load, as it does in the model of Rossi et al."""
    return scenario.forces.model != "complete"


def high_activity(scenario: Scenario) -> Activity:
    """The solar activity under which loads are reckoned. A sail must bear the peaks of the density, not its mean."""
    return sun_of(scenario.forces, floats([to_seconds(scenario.orbit.epoch)])).active


def loss_radius(scenario: Scenario, sail: Sail | None) -> float:
    """The perigee radius under which the air presses harder than `max_load_pa`; 0 if the sail is never lost.

    The speed at perigee is that of the starting semi-major axis, which sunlight leaves alone and drag only lowers.
    """
    if sail is None or has_ideal_sail(scenario):
        return 0.0
    return radius_of_pressure(sail.max_load_pa, scenario.orbit.a_km, high_activity(scenario))


def load_text(sail: Sail) -> str:
    """The load that a sail bears, as the user would write it."""
    text = f"max_load_pa = {sail.max_load_pa:g}"
    return f"{text}, which is the default and an assumption" if sail.max_load_pa == ASSUMED_SAIL_LOAD_PA else text


def tumbling_time(scenario: Scenario, sail: Sail | None, active_since: Values) -> Values:
    """When a sail stops facing the Sun, on a satellite whose active years began at some times."""
    if sail is None or sail.self_stabilising or has_ideal_sail(scenario):
        return active_since + np.inf
    return active_since + scenario.search.max_active_years * YEAR


def with_open_sail(
    plans: Plans, craft: Spacecraft, sail_m2_kg: Array, now: Values, tumbles_at: Values, lost_under: float
) -> Body:
    """The spacecraft at its starting mass and with the plans' errors, as it is left `now` with some sails open."""
    bare = plans.bare_body(craft)
    if craft.sail is None or not np.any(sail_m2_kg):
        return bare
    facing = plans.area_factor * sail_m2_kg
    tumbling = bare.cr_area_mass + facing * craft.sail.tumbling_share
    cr_area_mass = np.where(tumbles_at <= now + MOMENT, tumbling, bare.cr_area_mass + facing)
    drag = plans.cd_area_mass(craft, sail_m2_kg)

    def share(part: Values, whole: Array) -> Array:
        return np.divide(part, whole, out=np.ones(len(whole)), where=whole > 0)

    of_sunlight = share(tumbling, cr_area_mass), share(bare.cr_area_mass, cr_area_mass)
    of_drag = share(bare.cd_area_mass, np.asarray(drag))
    sail = OpenSail(lost_under, tumbles_at, np.where(sail_m2_kg > 0, np.inf, -np.inf), *of_sunlight, of_drag)
    return bare._replace(cr_area_mass=cr_area_mass, cd_area_mass=drag, sail=sail)

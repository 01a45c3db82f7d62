"""The working life of the satellites in a batch of flown plans, as the rules ask for it."""

import numpy as np

from disposal.missions.failures import first_manoeuvre_time, hardware_reliability, needs_hardware
from disposal.missions.mission_flight import Missions
from disposal.missions.plans import Plans
from disposal.missions.settings.mission import FlownMission
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import YEAR
from disposal.rules.operations import Operations
from disposal.runtime.compiler.jit import Array


def operations_of(simulator: Simulator, plans: Plans, outcomes: Outcomes, meets_goal: Array) -> Operations:
    scenario, craft, count = simulator.scenario, simulator.scenario.spacecraft, len(plans)
    flown = scenario.flown_mission or FlownMission(orbit=scenario.working_orbit, years=0.0, holds_orbit=False)
    wait_years, past = (first_manoeuvre_time(simulator, plans, outcomes) - simulator.epoch) / YEAR, scenario.under_way
    if past is not None:
        wait_years = np.minimum(past.years + wait_years, past.wait_years if past.powered_years else np.inf)
    return Operations(
        missions=Missions.of(flown, count).with_errors(plans.errors),
        body=simulator.body_with(plans, np.ones(count)),
        radius_m=np.full(count, craft.radius_m),
        can_manoeuvre=np.full(count, bool(craft.chemical or craft.electric or flown.holds_orbit)),
        wait_years=wait_years,
        only_drifts=(outcomes.delta_v == 0) & (outcomes.active is None and past is None),
        needs_hardware=needs_hardware(plans, outcomes),
        reliability=hardware_reliability(simulator, plans, outcomes),
        has_failure_rate=np.full(count, craft.failures_per_year is not None),
        meets_goal=meets_goal,
        cycle_year=None if plans.errors is None else plans.errors.cycle_year,
    )

"""Flown plans written out as designs that a person can read."""

import numpy as np

from disposal.orbits.constants import EARTH_RADIUS, YEAR
from disposal.orbits.elements import apsides, state_at
from disposal.orbits.epochs import to_utc
from disposal.orbits.orbit import orbit_at, table_from
from disposal.orbits.transfers import PLACE
from disposal.problems.result import Burn, Design, History
from disposal.risk.exposure import probability
from disposal.risk.population import GROUPS
from disposal.strategies.limits import limits
from disposal.strategies.simulator import Outcomes, Plans, Simulator
from disposal.strategies.strategy import Decisions

_HISTORY_POINTS = 400


def describe(simulator: Simulator, strategy: str, plans: Plans, reenters: bool, decisions: Decisions) -> list[Design]:
    outcomes = simulator.fly(plans, fast=False, to_deadline=reenters)
    flight, scenario = outcomes.flight, simulator.scenario
    orbits = table_from(strategy, flight.start, outcomes.elements, scenario.spacecraft.cr_area_mass_m2_kg)
    hits = outcomes.hits.sum(axis=1)
    shares = outcomes.hits * (probability(hits) / np.maximum(hits, 1e-300))[:, None]
    found = limits(scenario, outcomes, reenters)
    return [
        Design(
            name=strategy,
            strategy=strategy,
            delta_v_m_s=1e3 * outcomes.delta_v[k],
            propellant_kg=outcomes.propellant_kg[k],
            collision_probability=probability(hits[k]),
            reentry_years=outcomes.reentry_years[k] if flight.reentered[k] else None,
            orbit=orbit_at(orbits, k),
            burns=_burns(plans, outcomes, k),
            variables={name: values[k] for name, values in decisions.items()},
            risk_by_group=dict(zip(GROUPS, shares[k])),
            e_max=flight.e_max[k],
            min_perigee_alt_km=flight.min_perigee[k] - EARTH_RADIUS,
            max_apogee_alt_km=flight.max_apogee[k] - EARTH_RADIUS,
            broken_limits=[limit.complaint.format(limit.excess[k]) for limit in found if limit.excess[k] > 0],
            history=_history(simulator, outcomes, k),
        )
        for k in range(len(hits))
    ]


def _burns(plans: Plans, outcomes: Outcomes, k: int) -> tuple[Burn, ...]:
    burns = []
    for m in np.flatnonzero(outcomes.burn_sizes[k]):
        place, along, outward, normal = plans.burns[k, m]
        position = state_at(outcomes.burn_orbits[k, m], plans.burns[k, m, PLACE])[:3]
        burn = Burn(
            epoch=to_utc(outcomes.burn_times[k, m]),
            latitude_argument_deg=np.degrees(place) % 360,
            altitude_km=np.linalg.norm(position) - EARTH_RADIUS,
            delta_v_m_s=1e3 * outcomes.burn_sizes[k, m],
            along_m_s=1e3 * along,
            outward_m_s=1e3 * outward,
            normal_m_s=1e3 * normal,
        )
        burns.append(burn)
    return tuple(burns)


def _history(simulator: Simulator, outcomes: Outcomes, k: int) -> History:
    flight = outcomes.flight
    kept = np.arange(0, flight.samples[k], -(-flight.samples[k] // _HISTORY_POINTS))
    times = np.append(flight.start[k] + kept * flight.every, flight.stop[k])
    perigee, apogee = apsides(np.vstack([flight.history[k, kept], flight.final[k]]))
    return History(
        years=np.round((times - simulator.epoch) / YEAR, 5).tolist(),
        perigee_alt_km=np.round(perigee - EARTH_RADIUS, 1).tolist(),
        apogee_alt_km=np.round(apogee - EARTH_RADIUS, 1).tolist(),
    )


def renamed(design: Design, name: str) -> Design:
    return design.model_copy(update={"name": name, "orbit": design.orbit.replace(name=name)})

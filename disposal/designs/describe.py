"""Flown plans written out as designs that a person can read, and read back as plans."""

from collections.abc import Sequence

import numpy as np

from disposal.designs.flights import Flights, judged_rules, named_rules
from disposal.designs.records import Burn, Design, History, Phase, Summary
from disposal.dynamics.control import ENDED, MASS_AT_END, WHILE_E_GROWS
from disposal.dynamics.flight import Flight
from disposal.dynamics.records import SAIL_TIME
from disposal.missions.burns import Burns
from disposal.missions.dispersion import DRAW_SIZE
from disposal.missions.limits import complaints, plan_limits
from disposal.missions.plans import SAIL_MODES, PhasePlan, Plans
from disposal.orbits.constants import DAY, EARTH_RADIUS, YEAR
from disposal.orbits.elements import apsides, state_at
from disposal.orbits.epochs import to_utc
from disposal.orbits.orbit import orbit_at, table_from
from disposal.orbits.regions import CONSTELLATIONS
from disposal.orbits.spacecraft import Spacecraft
from disposal.orbits.transfers import PLACE
from disposal.risk.exposure import SOURCES
from disposal.risk.manoeuvres import forced_manoeuvres
from disposal.risk.population import PAYLOAD_RADIUS_M
from disposal.rules.ensembles import judge_all
from disposal.rules.verdicts import Judgement
from disposal.runtime.jit import Array
from disposal.strategies.strategy import Strategy

_HISTORY_POINTS = 400
_SETTINGS = [key for key in PhasePlan._fields if key not in ("years", "delta_v_m_s", "sail")]


def summaries(flown: Flights, strategy: str) -> list[Summary]:
    outcomes, risk = flown.outcomes, flown.collision_probability
    return [
        Summary(
            strategy=strategy,
            delta_v_m_s=1e3 * outcomes.delta_v[k],
            propellant_kg=outcomes.propellant_kg[k],
            sail_mass_kg=flown.sail_mass_kg[k],
            collision_probability=risk[k],
            breakup_probability=flown.breakup_probability[k],
            reentry_years=outcomes.reentry_years[k] if outcomes.coast.reentered[k] else None,
        )
        for k in range(len(risk))
    ]


def describe(
    flown: Flights, strategy: Strategy | None = None, x: Array | None = None, judged: Sequence[Judgement] | None = None
) -> list[Design]:
    """Designs of a strategy with their decisions `x`, or else baselines. Unless already `judged`, they are now."""
    scenario, plans, outcomes = flown.simulator.scenario, flown.plans, flown.outcomes
    coast, name, hits = outcomes.coast, strategy.name if strategy else "baseline", flown.hits_by_source
    orbits = table_from(name, coast.start, outcomes.elements, outcomes.body.cr_area_mass)
    orbits["suborbital"] = orbits.a_km * (1 - orbits.e) < EARTH_RADIUS
    shares = hits * (flown.collision_probability / np.maximum(hits.sum(axis=1), 1e-300))[:, None]
    limits = flown.goal_limits + (strategy.plan_limits(outcomes) if strategy else plan_limits(scenario, outcomes))
    judged = _judge(flown) if judged is None else judged
    context = {
        "cd_area_mass_m2_kg": np.asarray(outcomes.body.cd_area_mass),
        "radius_m": flown.radius_m,
        **flown.before.columns(),
    }
    manoeuvres = forced_manoeuvres(
        hits[:, : len(CONSTELLATIONS)].sum(axis=1), scenario.spacecraft.radius_m + PAYLOAD_RADIUS_M
    )
    decisions = strategy.decode(x) if strategy and x is not None else {}
    return [
        Design(
            **dict(summary),
            name=name,
            variant=strategy.variant if strategy else "",
            orbit=orbit_at(orbits, k),
            context={key: float(values[k]) for key, values in context.items()},
            wait_years=flown.simulator.wait_days(plans.wait)[k] * DAY / YEAR,
            burns=_burns(plans, outcomes.burns, k),
            phases=_phases(plans, outcomes.active, scenario.spacecraft, k) if outcomes.active else (),
            sail_m2_kg=np.asarray(plans.sail_m2_kg)[k],
            sail_side_m=np.sqrt(outcomes.sail_area_m2[k]),
            sail_left_open=plans.sail_left_open,
            sail_schedule=_schedule(plans, outcomes.active, k) if outcomes.active else (),
            variables={key: values[k] for key, values in decisions.items()},
            risk_by_source=dict(zip(SOURCES, shares[k])),
            avoidance_manoeuvres=manoeuvres[k],
            e_max=coast.e_max[k],
            min_perigee_alt_km=coast.min_perigee[k] - EARTH_RADIUS,
            max_apogee_alt_km=coast.max_apogee[k] - EARTH_RADIUS,
            broken_limits=complaints(limits, k),
            verdicts=judged[k].verdicts,
            lifetime_years=judged[k].lifetime_years,
            history=_history(outcomes.flights, flown.simulator.epoch, k),
        )
        for k, summary in enumerate(summaries(flown, name))
    ]


def _judge(flown: Flights) -> list[Judgement]:
    scenario = flown.simulator.scenario
    return judge_all(
        flown.evidence(),
        lambda rows, draws: flown.with_errors(draws, rows=rows).evidence(),
        DRAW_SIZE,
        judged_rules(scenario),
        [rules.name for rules in named_rules(scenario)],
    )


def _burns(plans: Plans, made: Burns, k: int) -> list[Burn]:
    burns = []
    for m in np.flatnonzero(made.sizes[k]):
        place, along, outward, normal = plans.burns[k, m]
        position = state_at(made.orbits[k, m], plans.burns[k, m, PLACE])[:3]
        burn = Burn(
            epoch=to_utc(made.times[k, m]),
            latitude_argument_deg=np.degrees(place) % 360,
            altitude_km=np.linalg.norm(position) - EARTH_RADIUS,
            delta_v_m_s=1e3 * made.sizes[k, m],
            along_m_s=1e3 * along,
            outward_m_s=1e3 * outward,
            normal_m_s=1e3 * normal,
        )
        burns.append(burn)
    return burns


def _phases(plans: Plans, active: Flight, craft: Spacecraft, k: int) -> list[Phase]:
    times = to_utc(np.append(active.start[k], active.legs[k, :, ENDED]))
    spent = 1e3 * np.diff(craft.electric_delta_v(active.legs[k, :, MASS_AT_END]), prepend=0.0)
    phases = []
    for m, planned in enumerate(plans.phases):
        own = {key: np.broadcast_to(value, len(plans))[k].item() for key, value in planned._asdict().items()}
        phase = Phase(
            start=times[m],
            end=times[m + 1],
            delta_v_m_s=spent[m],
            most_years=own["years"],
            most_delta_v_m_s=own["delta_v_m_s"] if np.isfinite(own["delta_v_m_s"]) else None,
            sail=SAIL_MODES[own["sail"]],
            **{key: own[key] for key in _SETTINGS},
        )
        phases.append(phase)
    return phases


def _schedule(plans: Plans, active: Flight, k: int) -> list[tuple[np.datetime64, np.datetime64]]:
    """The stretches in which a modulated sail is open more than half of the time."""
    if not any(np.any(phase.sail == WHILE_E_GROWS) for phase in plans.phases):
        return []
    times = np.append(active.start[k] + active.every * np.arange(active.samples[k]), active.stop[k])
    opened = np.diff(np.append(active.history[k, : active.samples[k], SAIL_TIME], active.final[k, SAIL_TIME]))
    edges = np.flatnonzero(np.diff(np.concatenate([[0], opened > np.diff(times) / 2, [0]])))
    return [tuple(pair) for pair in to_utc(times[edges]).reshape(-1, 2)]


def _history(flights: list[Flight], epoch: float, k: int) -> History:
    times, states = [], []
    spacing = (flights[-1].stop[k] - flights[0].start[k]) / _HISTORY_POINTS
    for flight in flights:
        kept = np.arange(0, flight.samples[k], int(spacing / flight.every) + 1)
        times += [flight.start[k] + kept * flight.every, [flight.stop[k]]]
        states += [flight.history[k, kept], flight.final[k]]
    perigee, apogee = apsides(np.vstack(states))
    return History(
        years=np.round((np.concatenate(times) - epoch) / YEAR, 5).tolist(),
        perigee_alt_km=np.round(perigee - EARTH_RADIUS, 1).tolist(),
        apogee_alt_km=np.round(apogee - EARTH_RADIUS, 1).tolist(),
    )


def renamed(design: Design, name: str) -> Design:
    return design.model_copy(update={"name": name, "orbit": design.orbit.replace(name=name)})


def plans_of(design: Design) -> Plans:
    """The plan that a design records, to be flown again."""
    burns = [
        (np.radians(burn.latitude_argument_deg), burn.along_m_s / 1e3, burn.outward_m_s / 1e3, burn.normal_m_s / 1e3)
        for burn in design.burns
    ]
    modes = {word: mode for mode, word in SAIL_MODES.items()}
    phases = tuple(
        PhasePlan(
            phase.most_years,
            np.inf if phase.most_delta_v_m_s is None else phase.most_delta_v_m_s,
            sail=modes[phase.sail],
            **{key: getattr(phase, key) for key in _SETTINGS},
        )
        for phase in design.phases
    )
    wait = np.array([design.wait_years * YEAR])
    return Plans(wait, np.reshape(burns, (1, len(burns), 4)), phases, design.sail_m2_kg, design.sail_left_open)

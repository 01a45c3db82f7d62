"""Flown plans written out as designs that a person can read, and read back as plans."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from disposal.designs.flights import Flights
from disposal.designs.goals import Goals
from disposal.designs.histories import Histories
from disposal.designs.metric import traits
from disposal.designs.records import Burn, Design, History, Phase, Robustness, Summary, spread_columns
from disposal.dynamics.control import ENDED, MASS_AT_END, WHILE_E_GROWS
from disposal.dynamics.flight import Flight
from disposal.dynamics.records import SAIL_TIME
from disposal.missions.burns import Burns
from disposal.missions.dispersion import DRAW_SIZE
from disposal.missions.limits import complaints, plan_limits
from disposal.missions.plans import SAIL_MODES, PhasePlan, Plans
from disposal.orbits.constants import DAY, EARTH_RADIUS, YEAR
from disposal.orbits.elements import state_at
from disposal.orbits.epochs import to_utc
from disposal.orbits.orbit import orbit_at, table_from
from disposal.orbits.spacecraft import Spacecraft
from disposal.orbits.transfers import PLACE
from disposal.risk.exposure import SOURCES
from disposal.rules.ensembles import judge_all
from disposal.rules.evidence import Before, Evidence
from disposal.rules.verdicts import Judgement
from disposal.runtime.jit import Array
from disposal.strategies.strategy import Decisions, Strategy

_HISTORY_POINTS = 400
_DIGITS = {
    "years": 5,
    "perigee_alt_km": 1,
    "apogee_alt_km": 1,
    "a_km": 2,
    "e": 7,
    "i_deg": 3,
    "raan_deg": 2,
    "argp_deg": 2,
}
_CONTEXT = ("cd_area_mass_m2_kg", "radius_m", *Before.COLUMNS)
_SETTINGS = [key for key in PhasePlan._fields if key not in ("years", "delta_v_m_s", "sail")]


def _values(flown: Flights, names: Iterable[str], kind: type[Summary]) -> list[dict[str, Any]]:
    """Some metrics for each flight, as a record of that kind takes them: in its own fields, and the rest together."""
    columns = {name: [value if np.isfinite(value) else None for value in flown[name].tolist()] for name in names}
    fields = [name for name in columns if name in kind.model_fields]
    others = [name for name in columns if name not in fields]
    return [
        {name: columns[name][k] for name in fields} | {"metrics": {name: columns[name][k] for name in others}}
        for k in range(len(flown))
    ]


def summaries(flown: Flights, strategy: str) -> list[Summary]:
    """Designs' places on the front, in the objectives that one flight can show."""
    shown = [metric.name for metric in flown.goals.objectives if not traits(metric).is_spread]
    names = [name for name in (*Summary.model_fields, *shown) if name in flown.goals.metrics]
    return [Summary(strategy=strategy, **values) for values in _values(flown, names, Summary)]


def describe(
    flown: Flights,
    strategy: Strategy | None = None,
    decisions: Decisions | None = None,
    judged: Sequence[tuple[Robustness | None, Judgement]] | None = None,
    searched: bool = True,
) -> list[Design]:
    """Designs of a strategy with their decisions, or else baselines. Unless already `judged`, they are now.

    A strategy's own limits only steer its search, so they bind only a design that was `searched`.
    """
    scenario, plans, outcomes = flown.scenario, flown.plans, flown.outcomes
    name = strategy.name if strategy else "baseline"
    orbits = table_from(name, outcomes.coast.start, outcomes.elements, outcomes.body.cr_area_mass)
    orbits["suborbital"] = flown["suborbital"]
    own_limits = strategy.plan_limits(outcomes) if strategy and searched else plan_limits(scenario, outcomes)
    judged = [(None, judgement) for judgement in _judge(flown)] if judged is None else judged
    apart = {*_CONTEXT, *orbits, *(f"risk_{source}" for source in SOURCES), "added_mass_kg"}
    names = [name for name, metric in flown.goals.metrics.items() if name not in apart and not traits(metric).is_spread]
    return [
        Design(
            **values,
            name=name,
            strategy=name,
            variant=strategy.variant if strategy else "",
            orbit=orbit_at(orbits, k),
            context={key: flown[key][k] for key in _CONTEXT},
            wait_years=flown.simulator.wait_days(plans.wait)[k] * DAY / YEAR,
            burns=_burns(plans, outcomes.burns, k),
            phases=_phases(plans, outcomes.active, scenario.spacecraft, k) if outcomes.active else (),
            sail_m2_kg=np.asarray(plans.sail_m2_kg)[k],
            sail_left_open=plans.sail_left_open,
            sail_schedule=_schedule(plans, outcomes.active, k) if outcomes.active else (),
            variables={key: column[k] for key, column in (decisions or {}).items()},
            risk_by_source={source: flown[f"risk_{source}"][k] for source in SOURCES},
            broken_limits=complaints(flown.goal_limits + own_limits, k)
            + missed_spreads(flown.goals, tested, judgement),
            verdicts=judgement.verdicts,
            lifetime_years=judgement.lifetime_years,
            robustness=tested,
            history=_history(flown.history, k),
        )
        for k, (values, (tested, judgement)) in enumerate(zip(_values(flown, names, Design), judged))
    ]


def missed_spreads(goals: Goals, tested: Robustness | None, judgement: Judgement) -> list[str]:
    """The limits on a spread under errors that a design's own flights with errors break."""
    if tested is None:
        return []
    columns = {
        name: np.array([np.inf if np.isnan(x) else x])
        for name, x in spread_columns(tested, judgement.lifetime_years).items()
    }
    return complaints([limit.on(columns[limit.metric.name]) for limit in goals.limits_on(spread=True)], 0)


def _judge(flown: Flights) -> list[Judgement]:
    def fly(rows: Array, draws: Array) -> Evidence:
        return flown.with_errors(draws, rows=rows).evidence()

    return judge_all(flown.evidence(), fly, DRAW_SIZE, flown.goals.judged_rules, flown.goals.rule_names)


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


def _history(histories: Histories, k: int) -> History:
    years = histories.years[k][np.isfinite(histories.years[k])]
    # The first sample in each of some even spans, and the end.
    spans = np.floor(_HISTORY_POINTS * (years - years[0]) / max(years[-1] - years[0], 1e-9))
    kept = np.union1d(np.unique(spans, return_index=True)[1], [len(years) - 1])
    return History(
        **{name: getattr(histories, name)[k, kept].round(digits).tolist() for name, digits in _DIGITS.items()}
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

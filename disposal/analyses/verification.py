"""A design checked by other means than those that found it."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from disposal.analyses.boinor_replay import cowell_arc, replay_burns
from disposal.analyses.replay import Replaying, chosen_design, scenario_of
from disposal.designs.describe import plans_of
from disposal.designs.flights import Flights
from disposal.designs.metrics import METRICS
from disposal.designs.posing import goals_of
from disposal.designs.records import Design
from disposal.designs.result import Result, population_text
from disposal.dynamics.conversions import catalogue_table
from disposal.dynamics.flight import Body, fly
from disposal.dynamics.forces import Forces
from disposal.dynamics.mean_elements import state_from_mean
from disposal.missions.limits import complaints
from disposal.missions.scenario import Scenario
from disposal.missions.search_settings import Search
from disposal.missions.short_thrust import MOST_REVOLUTIONS
from disposal.missions.simulator import Outcomes
from disposal.orbits.constants import EARTH_RADIUS, REENTRY_ALTITUDE, TAU, YEAR
from disposal.orbits.elements import (
    ECC,
    SMA,
    A,
    E,
    J,
    R,
    mean_motion,
    perigee_radius,
    shape_from_elements,
    shape_from_state,
    state_from_elements,
)
from disposal.orbits.epochs import to_seconds
from disposal.orbits.orbit import Orbits, as_table, elements_of
from disposal.orbits.regions import LEO_CEILING
from disposal.rules.readings import Readings
from disposal.rules.registry import RULE_SETS
from disposal.runtime.errors import AssumptionWarning, InputError
from disposal.runtime.jit import Array, floats
from disposal.runtime.wording import figure

_ARC_REVOLUTIONS = 3
# Tolerances, as shares of a time to re-entry that drag or a resonance sets, and of the risk.
_DRAG_SHARE, _RESONANCE_SHARE, _RISK_SHARE = 0.05, 0.02, 0.2
_NEGLIGIBLE_RISK = 1e-8
# Of the orbit as left: these, and this share of the change that the plan makes.
_A_KM, _E, _CHANGE_SHARE = 1.0, 2e-5, 0.002
# quantity, promised, found, tolerance, unit, note
Row = tuple[str, float, float, float, str, str]


def verify(result: Result, design: str | None = None, *, population: Orbits | None = None) -> pd.DataFrame:
    """Replay a design with boinor and at `full` fidelity, and compare it with what was promised.

    Args:
        result: The result of `optimise` or `evaluate`.
        design: The design's name. By default it is the recommended one.
        population: The catalogue that the search used, since a result does not store it. Without it, the risk at `full`
            is compared with that at `precise`, both on the built-in population.

    Returns:
        A row for each comparison, with `check`, `quantity`, `promised`, `found`, `difference`, `tolerance`, `unit`,
        `agrees` and `note`.
    """
    chosen = chosen_design(result, design)
    catalogue = None if population is None else catalogue_table(population)
    if (given := population_text(catalogue)) != result.population and catalogue is not None:
        raise InputError(f"population: is {given}, but the result was made with {result.population}")
    scenario = scenario_of(result, chosen)
    scenario = replace(scenario, search=_without_own_code(scenario.search), population=catalogue)
    simulator, reenters = Replaying(scenario, chosen), chosen.reentry_years is not None
    flown = Flights(simulator, goals_of(scenario.search), plans_of(chosen), "full", reenters, past_deadline=True)
    elements, start = flown.simulator.after_wait(flown.plans.wait)
    checks = {
        "burns, by boinor's Maneuver": _burns(chosen, flown.outcomes, elements, start[0]),
        "the plan as exported, at full": _as_exported(scenario, chosen, flown.outcomes),
        "short arc, by boinor's Cowell": _short_arc(scenario, chosen, elements, start[0]),
        "whole horizon, at full": [
            *_horizon(scenario, chosen, flown),
            _risk(chosen, flown, given == result.population),
        ],
        "verdicts, at full": _verdicts(chosen, flown),
    }
    rows = [(check, *row) for check, found in checks.items() for row in found]
    table = pd.DataFrame(rows, columns=["check", "quantity", "promised", "found", "tolerance", "unit", "note"])
    table.insert(4, "difference", table.found - table.promised)
    table.insert(7, "agrees", table.difference.abs() <= table.tolerance)
    return table


def _without_own_code(search: Search) -> Search:
    """The result's limits, without those that need the user's own code, which it does not store."""
    limits = {name: ends for name, ends in search.limits.items() if name in METRICS}
    rules = [name for name in search.rules if name in (*RULE_SETS, "all")]
    if own := [str(name) for name in (*search.limits, *search.rules) if name not in (*limits, *rules)]:
        warnings.warn(f"{', '.join(own)}: not verified, since a result does not store your code", AssumptionWarning, 3)
    return search.replace(objectives=None, choose=None, metrics=(), limits=limits, rules=rules)


def _burns(design: Design, flown: Outcomes, elements: Array, seconds: float) -> list[Row]:
    """boinor's impulses follow each other on Kepler orbits, so those of a real engine are left to the next check."""
    if not design.burns or design.impulses:
        return []
    found = shape_from_state(replay_burns(state_from_elements(elements)[0], seconds, design.burns))
    # With phases after the burns, the stored orbit is a later one.
    promised = shape_from_elements(flown.burns.left if design.phases else elements_of(as_table(design.orbit)))[0]
    normals = [shape[J:A] / np.linalg.norm(shape[J:A]) for shape in (promised, found)]
    return [
        ("semi-major axis", promised[A], found[A], 0.01, "km", ""),
        ("eccentricity vector, apart by", 0.0, float(np.linalg.norm(found[E:J] - promised[E:J])), 1e-6, "", ""),
        ("plane, apart by", 0.0, float(np.degrees(np.linalg.norm(normals[0] - normals[1]))), 1e-4, "deg", ""),
    ]


def _as_exported(scenario: Scenario, design: Design, flown: Outcomes) -> list[Row]:
    """The orbit that the commands leave. After long thrusting or sailing only the horizon can be compared."""
    orbit, start = design.orbit, scenario.orbit
    revolutions = sum((own.end - own.start).total_seconds() for own in design.phases) * mean_motion(start.a_km) / TAU
    if not design.delta_v_m_s or revolutions > MOST_REVOLUTIONS or orbit.perigee_alt_km < REENTRY_ALTITUDE:
        return []
    a, e = flown.elements[0, [SMA, ECC]]
    change = max(abs(orbit.a_km / start.a_km - 1), abs(orbit.e - start.e))
    return [
        ("semi-major axis as left", orbit.a_km, a, _A_KM + _CHANGE_SHARE * change * start.a_km, "km", ""),
        ("eccentricity as left", orbit.e, e, _E + _CHANGE_SHARE * change, "", ""),
    ]


def _short_arc(scenario: Scenario, design: Design, elements: Array, seconds: float) -> list[Row]:
    """From the orbit in which it is left or, if that is about to re-enter, from the one it starts in."""
    note = "from the starting orbit"
    if design.orbit.perigee_alt_km > max(scenario.floor - EARTH_RADIUS, REENTRY_ALTITUDE) + 50:
        elements, seconds = elements_of(as_table(design.orbit)), float(to_seconds(design.orbit.epoch))
        note = "from the orbit left"
    cr_area_mass, coasting = design.orbit.cr_area_mass_m2_kg or 0.0, Forces(drag=False, shadow=False)
    duration = float(_ARC_REVOLUTIONS * TAU / mean_motion(elements[0, SMA]))
    state = state_from_mean(elements, floats([seconds]), floats([cr_area_mass]))
    ours = fly(
        elements,
        seconds,
        seconds + duration,
        Body(cr_area_mass, 0.0),
        fidelity="full",
        forces=coasting,
        floor=0.0,
        cartesian=state,
    )
    theirs = cowell_arc(state[0], seconds, duration, cr_area_mass)
    apart = float(np.linalg.norm(np.asarray(ours.cartesian)[0, R] - theirs[R]))
    # That side has no J4, which moves a low perigee the most.
    a, perigee = elements[0, SMA], perigee_radius(elements[0])
    tolerance = 0.1 + 4e-4 * a * (EARTH_RADIUS / perigee) ** 2 * a / perigee
    return [(f"position after {_ARC_REVOLUTIONS} revolutions, apart by", 0.0, apart, tolerance, "km", note)]


def _horizon(scenario: Scenario, design: Design, flights: Flights) -> list[Row]:
    flown, coast, rows = flights.outcomes, flights.outcomes.coast, []
    if design.phases:
        rows.append(
            ("propellant", design.propellant_kg, flown.propellant_kg[0], 0.02 * design.propellant_kg + 1e-3, "kg", "")
        )
    if design.reentry_years is not None:
        # The fall comes at a perigee, so it may slip by a revolution, unless it is promised for the first.
        revolution = float(TAU / mean_motion(design.orbit.a_km)) / YEAR
        is_direct = design.orbit.perigee_alt_km + EARTH_RADIUS <= scenario.floor and not design.phases
        share = _DRAG_SHARE if design.orbit.perigee_alt_km + EARTH_RADIUS < LEO_CEILING else _RESONANCE_SHARE
        tolerance = share * (design.reentry_years - design.wait_years) + revolution * (0.25 if is_direct else 1.0)
        note = "" if coast.reentered[0] else "it is still up at the horizon"
        rows.append(("re-entry", design.reentry_years, flown.reentry_years[0], tolerance, "years", note))
    else:
        tolerance = max(0.03 * design.e_max, 1e-4)
        reach = tolerance * design.orbit.a_km
        rows += [
            ("largest eccentricity", design.e_max, coast.e_max[0], tolerance, "", ""),
            ("lowest perigee", design.min_perigee_alt_km, coast.min_perigee[0] - EARTH_RADIUS, reach, "km", ""),
            ("highest apogee", design.max_apogee_alt_km, coast.max_apogee[0] - EARTH_RADIUS, reach, "km", ""),
        ]
    broken = complaints(flights.goal_limits, 0)
    if not design.broken_limits:
        rows.append(("limits broken", 0, len(broken), 0, "", "; ".join(broken)))
    return rows


def _risk(design: Design, flown: Flights, same_population: bool) -> Row:
    promised, note = design.collision_probability, ""
    if not same_population:
        promised = replace(flown, fidelity="precise")["collision_probability"][0]
        note = "the catalogue was not given, so both figures are for the built-in population"
    tolerance = _RISK_SHARE * promised + _NEGLIGIBLE_RISK
    return "collision probability", promised, flown["collision_probability"][0], tolerance, "", note


def _verdicts(design: Design, flown: Flights) -> list[Row]:
    """Each criterion as 1 where it is met and 0 where it is not."""
    promised = {(v.rule_set, v.criterion): v for v in design.verdicts if v.verdict != "not assessed"}
    rows: list[Row] = []
    for name, criterion in Readings(flown.evidence(), flown.goals.judged_rules).criteria:
        if criterion.value is None:
            continue
        verdict, met = promised.get((name, criterion.text)), float(criterion.margin()[0] >= 0)
        quantity, found = f"{name}: {criterion.text}", f"{figure(criterion.value[0])} {criterion.unit}".strip()
        if verdict is not None:
            # One flight cannot contradict a verdict that was itself shown as going either way.
            either_way = verdict.doubtful or (verdict.verdict == "failed" and bool(verdict.probability))
            note = found + f"; promised with a probability of {verdict.probability or 0:.2f}" * either_way
            rows.append((quantity, float(verdict.verdict == "passed"), met, float(either_way), "met", note))
        elif np.all(criterion.applies) and not met and name not in design.failed_rules + design.doubtful_rules:
            rows.append((quantity, 1.0, met, 0.0, "met", f"{found}; the result has no verdict on this"))
    return rows

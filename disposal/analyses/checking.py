"""Verdicts on given orbits."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from disposal.analyses.replay import scenario_of
from disposal.analyses.table_missions import missions_of, operations_of_rows, with_missions
from disposal.designs.describe import plans_of
from disposal.designs.posing import fly_plans, goals_of
from disposal.designs.result import Result, population_text
from disposal.designs.robustness import judge_plan
from disposal.dynamics.assumptions import warn_of_defaults
from disposal.dynamics.conversions import catalogue_table, judged_table, require_within_the_moon
from disposal.dynamics.fidelity import FIDELITIES
from disposal.dynamics.flight import Body, Flight, fly
from disposal.dynamics.forces.settings import Forces
from disposal.dynamics.propagation import warn_if_far
from disposal.entry.ground import CasualtyArea
from disposal.entry.reentries import Reentries
from disposal.missions.dispersion import DRAW_SIZE, coasting_errors, conservative_sun, node_turns
from disposal.missions.scenario import Scenario
from disposal.missions.settings.dispersion import Dispersion
from disposal.missions.settings.mission import Mission
from disposal.missions.settings.search import OwnConstellation, Search
from disposal.orbits.constants import BREAKUP_ALTITUDE, EARTH_RADIUS, TAU, YEAR
from disposal.orbits.elements import ECC, SMA, mean_motion
from disposal.orbits.orbit import Orbits, flagged, optional_column
from disposal.orbits.ratios import filled, stated
from disposal.risk.exposure import RiskModel, risk_model
from disposal.rules.criteria import RuleSet
from disposal.rules.ensembles import judge_all
from disposal.rules.evidence import Before, Evidence, Sources
from disposal.rules.lives import LONGEST_YEARS, lifetimes
from disposal.rules.registry import DEFAULT_RULES, RULE_SETS, rule_sets, steering_sets
from disposal.rules.summaries import compliance_sentence
from disposal.rules.verdicts import LIFETIME_COLUMNS, Judgement, Verdict
from disposal.runtime.compiler.jit import Array, floats
from disposal.runtime.errors import AssumptionWarning, InputError, require_choice, require_range
from disposal.runtime.quantities import accepts_quantities

_BATCH = 256
_TYPICAL_AREA_M2 = 10.0
_LEAST_DIRECT_APOGEE_KM = 200.0
_FIRST_COLUMNS = [
    "name", "rule_set", "criterion", "verdict", "value", "limit", "margin", "unit", "note", "probability", "doubtful",
    *LIFETIME_COLUMNS, "norad",
]  # fmt: skip


@accepts_quantities
def check(
    orbits: Orbits | Result,
    rules: str | RuleSet | Iterable[str | RuleSet] | None = None,
    *,
    area_m2: float | None = None,
    clearance_km: float | None = None,
    population: Orbits | None = None,
    forces: Forces | None = None,
    fidelity: str = "precise",
    dispersion: Dispersion | None = None,
    mission_years: float | None = None,
    satellites: int | None = None,
    mission: Mission | None = None,
    can_manoeuvre: bool | None = None,
    reliability: float | None = None,
) -> pd.DataFrame:
    """Judge orbits by the disposal rules.

    Wherever the outcome is uncertain, an orbit is flown many times with errors in its elements, its area and the solar
    activity. The rules judge the real fall, so drag acts whatever `forces` says.

    Args:
        orbits: An `Orbit`, several of them, or a table with the columns of an orbit file. Casualty risk needs the
            column `casualty_area_m2`, or else `dry_mass_kg` or `mass_kg` for an estimate. It may also be a `Result`,
            whose plans are then flown again with their errors, and whose settings hold where none is given here.
        rules: The names of rule sets, "all", or `RuleSet` objects of your own. By default they are "iadc", "nasa",
            "five_year", "twenty_five_year" and "navigation".
        area_m2: The mean cross-section of the orbits that have no size. Without it they get 10 m².
        clearance_km: The distance to keep from each navigation constellation's altitude; 100 km by default.
        population: A catalogue to use in place of the built-in population.
        forces: The forces and the solar activity.
        fidelity: "fast", "precise" or "full".
        dispersion: The errors, and the number of flights with them.
        mission_years: How long the satellite worked, which the French rules need.
        satellites: The size of its constellation, for the orbits that have no column of that name.
        mission: What the satellite does from its orbit's epoch until it is left, for the orbits that lack the columns
            `years_to_disposal` and `holds_orbit`.
        can_manoeuvre: Whether it can dodge during that mission, for the orbits that have no column of that name. By
            default it can only if it holds its orbit.
        reliability: The probability that its hardware gets it to this orbit, for those that have no such column.

    Returns:
        A row for each orbit and each criterion that applies to it. It has the orbit's `name`, the fields of a
        `Verdict`, `doubtful`, the percentiles `lifetime_years_p05`, `_p50` and `_p95`, and `norad` if known. The last
        two columns are the orbit's `compliance`, and the `compliance_note` that explains it.

    Example:
        >>> verdicts = disposal.check(disposal.read_problem("galileo").table, "navigation")
        >>> "failed" in set(verdicts.verdict)  # it cannot stay among the working satellites
        True
    """
    named = rule_sets([rules] if isinstance(rules, str | RuleSet) else rules or [])
    require_choice("fidelity", fidelity, FIDELITIES)
    if isinstance(orbits, Result):
        if area_m2 is not None:
            raise InputError("area_m2: is for orbits that have no size; a result has its own spacecraft")
        if mission is not None or can_manoeuvre is not None:
            raise InputError("mission: is for orbits; a result's designs start where its own mission ends")
        changes = ResultChanges(clearance_km, population, forces, dispersion, mission_years, satellites, reliability)
        return _check_result(orbits, named, fidelity, changes)
    clearance_km = Search().clearance_km if clearance_km is None else clearance_km
    require_range("satellites", satellites or 0, 0, 1_000_000)
    require_range("area_m2", area := _TYPICAL_AREA_M2 if area_m2 is None else area_m2, 1e-6, 1e8)
    require_range("clearance_km", clearance_km, 0, 1e4)
    if mission_years is not None:
        require_range("mission_years", mission_years, 1e-3, 100)
    table, typical_radius = judged_table(orbits, area_m2), float(np.sqrt(area / np.pi))
    require_within_the_moon(table)
    _warn_of_designs(table)
    given, table = table, filled(filled(table, "radius_m", typical_radius), "satellites", satellites or 0)
    itself = None if len(table) != 1 or pd.isna(table.iloc[0].get("norad")) else int(table["norad"].iloc[0])
    risk = risk_model(None if population is None else catalogue_table(population), itself, typical_radius)
    forces, spread = (forces or Forces()).replace(drag=True), dispersion or Dispersion()
    table = with_missions(table, forces, mission, can_manoeuvre, reliability)
    judged: list[Judgement] = []
    lowest: list[float] = []
    for first in range(0, len(table), _BATCH):
        flights = OrbitFlights(
            table[first : first + _BATCH], forces, fidelity, spread, risk, clearance_km, mission_years
        )
        planned, names = flights.evidence(np.arange(len(flights.table))), [own.name for own in named]
        warn_if_far(flights.table["name"], planned.highest_in_life_km, fidelity)
        lowest += planned.lowest_in_life_km.tolist()
        sets, random_node = steering_sets(named), flagged(flights.table, "random_node")
        judged += judge_all(planned, flights.evidence, DRAW_SIZE, sets, names, spread.draws, random_node=random_node)
    warn_of_defaults(given, lowest=np.array(lowest), area_m2=area if area_m2 is None else None)
    numbers = table["norad"] if "norad" in table else [None] * len(table)
    return _verdict_table(zip(table["name"], numbers, judged), [own.name for own in named] or DEFAULT_RULES)


def _warn_of_designs(table: pd.DataFrame) -> None:
    if "active_years" in table:
        text = (
            "these designs are judged only by the orbits in which they are left, without the errors of their "
            "manoeuvres; for their own verdicts, check the result itself, or its folder"
        )
        warnings.warn(text, AssumptionWarning, stacklevel=4)


class ResultChanges(NamedTuple):
    """The settings that take the place of a result's own; None where its own holds."""

    clearance_km: float | None
    population: Orbits | None
    forces: Forces | None
    dispersion: Dispersion | None
    mission_years: float | None
    satellites: int | None
    reliability: float | None


def _check_result(result: Result, named: list[RuleSet], fidelity: str, changes: ResultChanges) -> pd.DataFrame:
    """Each design's plan under the errors on which the result judged it, so that the two agree."""
    scenario = _changed_scenario(result, named, changes)
    judged = []
    for design in result.designs:
        planned = fly_plans(scenario, plans_of(design), design.reentry_years is not None, fidelity)
        judged.append((design.name, result.norad, judge_plan(planned, result.seed)))
    return _verdict_table(judged, [own.name for own in named or goals_of(scenario.search).judged_rules])


def _changed_scenario(result: Result, named: list[RuleSet], changes: ResultChanges) -> Scenario:
    scenario = scenario_of(result, max(result.designs, key=lambda design: design.wait_years))
    stored = [name for name in result.search.rules if name in (*RULE_SETS, "all")]
    if not named and (lost := [str(name) for name in result.search.rules if name not in stored]):
        text = f"{', '.join(lost)}: not judged, since a result does not store your code; give them as rules"
        warnings.warn(text, AssumptionWarning, stacklevel=5)
    if changes.population is None and result.population != population_text(None):
        text = f"the result was made with {result.population}, which it does not store; the built-in population"
        warnings.warn(f"{text} stands in unless you give the population", AssumptionWarning, stacklevel=5)
    search = scenario.search.replace(objectives=None, choose=None, metrics=(), limits={}, rules=named or stored)
    if changes.clearance_km is not None:
        search = search.replace(clearance_km=changes.clearance_km)
    if changes.satellites is not None:
        # How long its satellites work bears on the followers' risk, which no criterion counts.
        own = search.constellation or OwnConstellation(satellites=0, lifetime_years=1)
        search = search.replace(constellation=own.replace(satellites=changes.satellites))
    given = {"mission_years": changes.mission_years, "reliability": changes.reliability}
    return replace(
        scenario,
        search=search,
        spacecraft=scenario.spacecraft.replace(**{key: value for key, value in given.items() if value is not None}),
        forces=changes.forces or scenario.forces,
        dispersion=changes.dispersion or scenario.dispersion,
        population=None if changes.population is None else catalogue_table(changes.population),
    )


@dataclass(frozen=True)
class OrbitFlights:
    """The orbits of a table, with all that is needed to fly them for the rules."""

    table: pd.DataFrame
    forces: Forces
    fidelity: str
    spread: Dispersion
    risk: RiskModel
    clearance_km: float
    mission_years: float | None

    def evidence(self, rows: Array, draws: Array | None = None) -> Evidence:
        """On some rows as they are given, or on each of them under each draw."""
        table = self.table.iloc[rows if draws is None else np.repeat(rows, len(draws))]
        missions, body, before, errors = missions_of(table), Body.of_rows(table), Before.of(table), None
        if draws is not None:
            draws = np.tile(draws, (len(rows), 1))
            errors = coasting_errors(self.spread, self.forces, draws, flagged(table, "drag_fitted"))
            errors = errors._replace(node_turn=np.where(flagged(table, "random_node"), node_turns(draws), 0.0))
            body = errors.on_body(body)

        def orbits_left(forces: Forces, own: Body) -> Array:
            found = missions.elements_at_end(own, forces)
            if errors is None:
                return found
            return errors.applied_to(errors.with_node_turned(found), EARTH_RADIUS + BREAKUP_ALTITUDE)

        elements, start = orbits_left(self.forces, body), missions.end
        propagate = partial(
            fly, fidelity=self.fidelity, forces=self.forces, every=FIDELITIES[self.fidelity].sample_time
        )
        end = start + LONGEST_YEARS * YEAR

        def with_low_sun(some: Array) -> Array:
            own, low = (
                Body(floats(body.cr_area_mass)[some], floats(body.cd_area_mass)[some]),
                conservative_sun(self.forces),
            )
            flight = propagate(
                orbits_left(low, body._replace(sun=None))[some], start[some], end[some], own, forces=low, every=None
            )
            return lifetimes([flight], start[some]) + before.years[some]

        coast, radius_m = propagate(elements, start, end, body), floats(table["radius_m"])
        falls = _reentries(table, elements, coast)
        operations = operations_of_rows(table, missions, body, errors)
        flying_on = propagate, with_low_sun
        sources = Sources(elements, body, radius_m, coast, True, before, self.risk, *flying_on, falls, operations)
        worked_years = optional_column(table, "mission_years", np.full(len(table), self.mission_years, float))
        return Evidence(sources, self.forces, self.clearance_km, worked_years, floats(table["satellites"]))


def _reentries(table: pd.DataFrame, elements: Array, coast: Flight) -> Reentries:
    mass_kg = optional_column(table, "dry_mass_kg", stated(table, "mass_kg"))
    if (mass_kg == 0).any():
        raise InputError(f"{table['name'][mass_kg == 0].iloc[0]}: its mass must be above zero")
    # The last revolution of a decay is not a direct de-orbit, which is aimed from well above the air.
    from_above = elements[:, SMA] * (1 + elements[:, ECC]) > EARTH_RADIUS + _LEAST_DIRECT_APOGEE_KM
    direct = from_above & coast.reentered & (coast.stop <= coast.start + TAU / mean_motion(elements[:, SMA]))
    if "entry_mjd" in table:  # a front knows which of its designs are
        direct &= table["entry_mjd"].notna().to_numpy()
    low, area_m2, high = _given_area(table)
    falls = Reentries(elements, coast.start, coast.final, coast.stop, coast.reentered, direct, area_m2, mass_kg)
    return replace(falls, given_low_m2=low, given_high_m2=high)


def _given_area(table: pd.DataFrame) -> CasualtyArea:
    """Each row's own casualty area and range. An area that was changed in a front no longer has the front's range."""
    low, area_m2, high = (stated(table, f"casualty_area_m2{end}") for end in ("_low", "", "_high"))
    if (beyond := (area_m2 < low) | (area_m2 > high)).any():
        text = "casualty_area_m2 lies outside casualty_area_m2_low to _high, so it is used without that range"
        warnings.warn(f"{table['name'][beyond].iloc[0]}: {text}", AssumptionWarning, stacklevel=1)
    return CasualtyArea(np.where(beyond, np.nan, low), area_m2, np.where(beyond, np.nan, high))


def _verdict_table(judged: Iterable[tuple[str, int | None, Judgement]], listed: Collection[str]) -> pd.DataFrame:
    """A row for each verdict of the `listed` sets. Compliance also rests on the criteria that stand in for them."""
    rows = []
    for name, norad, judgement in judged:
        orbit = {"name": name, "norad": norad, **dict(zip(LIFETIME_COLUMNS, judgement.lifetime_years))}
        counted = [verdict for verdict in judgement.verdicts if verdict.steers or verdict.rule_set in listed]
        orbit |= {"compliance": judgement.compliance, "compliance_note": compliance_sentence(counted)}
        rows += [orbit | dict(v) | {"doubtful": v.doubtful} for v in judgement.verdicts if v.rule_set in listed]
    columns = list(dict.fromkeys([*_FIRST_COLUMNS, *Verdict.model_fields, "compliance", "compliance_note"]))
    numbers = "value", "limit", "margin", "probability", "best_case", "likely", "worst_case", *LIFETIME_COLUMNS
    kinds = dict.fromkeys(numbers, float) | dict.fromkeys(("doubtful", "steers", "to_declare"), bool)
    return pd.DataFrame(rows, columns=columns).astype(kinds | {"norad": "Int64"})

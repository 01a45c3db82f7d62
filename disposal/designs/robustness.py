"""How a design fares when it is flown with errors that no search has seen."""

import json
import math

import numpy as np

from disposal.designs.flights import Flights
from disposal.designs.histories import Histories
from disposal.designs.records import Band, Robustness
from disposal.missions.dispersion import DRAW_SIZE, judging_draws
from disposal.missions.scenario import Scenario
from disposal.rules.verdicts import PERCENTILES, Flown, Judgement, Readings, judge_flights
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.jit import Array
from disposal.runtime.sequential import SequentialTest

_STREAM = 2  # of random numbers; the search's own errors come from another
_LOOKS = (1, 2.5, 5)  # as multiples of the first
_BATCH, _BAND_POINTS = 128, 120


def judging_test(scenario: Scenario) -> SequentialTest:
    """A number of draws that the user has given is kept to."""
    first, least = judging_draws(scenario), scenario.search.min_success
    is_fixed = scenario.dispersion.draws is not None or not least
    return SequentialTest(least, (first,) if is_fixed else tuple(round(first * look) for look in _LOOKS))


def fly_with_errors(planned: Flights, seed: int, number: int, claim_years: float = np.inf) -> Arrays:
    """Each flight's success and years to re-entry for one plan, until it is settled whether enough of them succeed.

    With `claim_years`, also until it is settled whether enough are down by then. The flights of the first look give
    the risk, and their first batch the verdicts and the band.
    """
    test = judging_test(planned.scenario)
    draws = np.random.default_rng([seed, _STREAM, number]).standard_normal((test.looks[-1], DRAW_SIZE))
    success, years, risk, found = np.zeros(0, bool), np.zeros(0), np.zeros(0), {}
    for look in test.looks:
        for first in range(len(success), look, _BATCH):
            flown = planned.with_errors(draws[first : min(first + _BATCH, look)], look == test.looks[0])
            success, years = np.append(success, flown.miss <= 0), np.append(years, flown["reentry_years"])
            if flown.with_risk:
                risk = np.append(risk, flown["collision_probability"])
            if not first:
                judgement = np.frombuffer(_judgement(planned, flown).model_dump_json().encode(), np.uint8)
                found = {"judgement": judgement, "band": _band(flown.history)}
        if not any(test.is_open(int((~met).sum()), look) for met in (success, success & (years <= claim_years))):
            break
    return found | {"success": success, "risk": risk, "reentry_years": years}


def _judgement(planned: Flights, flown: Flights) -> Judgement:
    as_planned, with_errors = (
        Flown(Readings(own.evidence(), planned.goals.judged_rules), np.arange(len(own))) for own in (planned, flown)
    )
    return judge_flights(as_planned, with_errors, planned.goals.rule_names)


def _band(history: Histories) -> Array:
    """The fields of a `Band`, as rows. A flight that has ended keeps its last altitudes."""
    # One straggler would otherwise stretch the chart far beyond the flights that the band holds.
    end = np.quantile(np.nanmax(history.years, axis=1), PERCENTILES[-1], method="higher")
    years = np.linspace(np.nanmin(history.years), end, _BAND_POINTS)
    known, rows = np.isfinite(history.years), [years.round(5)]
    for altitudes in (history.perigee_alt_km, history.apogee_alt_km):
        each = [np.interp(years, times[held], own[held]) for times, own, held in zip(history.years, altitudes, known)]
        rows += list(np.quantile(each, PERCENTILES[::2], axis=0).round(1))
    return np.array(rows)


def summarise(flights: Arrays, scenario: Scenario) -> tuple[Robustness, Judgement]:
    test, min_success = judging_test(scenario), scenario.search.min_success
    draws, successes = len(flights["success"]), int(flights["success"].sum())
    risk, years = (np.quantile(flights[key], PERCENTILES, method="nearest") for key in ("risk", "reentry_years"))
    latest = np.sort(np.where(flights["success"], flights["reentry_years"], np.inf))[::-1]
    sure = latest[min(max(test.failures_to_spare(draws), 0), draws - 1)]
    robustness = Robustness(
        draws=draws,
        successes=successes,
        lower_bound=float(test.lower_bound(successes, draws)),
        collision_probability=risk.tolist(),
        reentry_years=[value if math.isfinite(value) else None for value in years],
        sure_reentry_years=sure if min_success and math.isfinite(sure) else None,
        band=Band(**dict(zip(Band.model_fields, flights["band"].tolist()))),
    )
    return robustness, Judgement(**json.loads(flights["judgement"].tobytes()))

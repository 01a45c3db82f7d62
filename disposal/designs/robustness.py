"""How a design fares when it is flown with errors that no search has seen."""

import json
import math

import numpy as np

from disposal.designs.flights import Flights
from disposal.designs.histories import Histories
from disposal.designs.records import Band, Robustness
from disposal.missions.dispersion import DRAW_SIZE, judging_draws
from disposal.rules.verdicts import PERCENTILES, Flown, Judgement, Readings, judge_flights
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.confidence import failures_to_spare, wilson_lower_bound
from disposal.runtime.jit import Array

_STREAM = 2  # of random numbers; the search's own errors come from another
_BATCH, _BAND_POINTS = 128, 120


def fly_with_errors(planned: Flights, seed: int, number: int) -> Arrays:
    """Each flight's success, risk and years to re-entry for one plan. The first batch gives its verdicts and band."""
    draws = np.random.default_rng([seed, _STREAM, number]).standard_normal((judging_draws(planned.scenario), DRAW_SIZE))
    columns, found = [], {}
    for first in range(0, len(draws), _BATCH):
        flown = planned.with_errors(draws[first : first + _BATCH])
        columns.append([flown.miss <= 0, flown["collision_probability"], flown["reentry_years"]])
        if not first:
            judgement = np.frombuffer(_judgement(planned, flown).model_dump_json().encode(), np.uint8)
            found = {"judgement": judgement, "band": _band(flown.history)}
    return found | dict(zip(("success", "risk", "reentry_years"), np.concatenate(columns, axis=1)))


def _judgement(planned: Flights, flown: Flights) -> Judgement:
    as_planned, with_errors = (
        Flown(Readings(own.evidence(), planned.goals.judged_rules), np.arange(len(own))) for own in (planned, flown)
    )
    return judge_flights(as_planned, with_errors, planned.goals.rule_names)


def _band(history: Histories) -> Array:
    """The fields of a `Band`, as rows. A flight that has ended keeps its last altitudes."""
    years = np.linspace(np.nanmin(history.years), np.nanmax(history.years), _BAND_POINTS)
    known, rows = np.isfinite(history.years), [years.round(5)]
    for altitudes in (history.perigee_alt_km, history.apogee_alt_km):
        each = [np.interp(years, times[held], own[held]) for times, own, held in zip(history.years, altitudes, known)]
        rows += list(np.quantile(each, PERCENTILES[::2], axis=0).round(1))
    return np.array(rows)


def summarise(flights: Arrays, min_success: float) -> tuple[Robustness, Judgement]:
    draws, successes = len(flights["success"]), int(flights["success"].sum())
    risk, years = (np.quantile(flights[key], PERCENTILES, method="nearest") for key in ("risk", "reentry_years"))
    latest = np.sort(np.where(flights["success"], flights["reentry_years"], np.inf))[::-1]
    sure = latest[min(max(failures_to_spare(draws, min_success), 0), draws - 1)]
    robustness = Robustness(
        draws=draws,
        successes=successes,
        lower_bound=float(wilson_lower_bound(successes, draws)),
        collision_probability=risk.tolist(),
        reentry_years=[value if math.isfinite(value) else None for value in years],
        sure_reentry_years=sure if min_success and math.isfinite(sure) else None,
        band=Band(**dict(zip(Band.model_fields, flights["band"].tolist()))),
    )
    return robustness, Judgement(**json.loads(flights["judgement"].tobytes()))

"""Verdicts from flights with errors, each with its value, limit, margin and probability."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from disposal.dynamics.propagation import TRUSTED_APOGEE
from disposal.orbits.constants import EARTH_RADIUS
from disposal.rules.criteria import Criterion, RuleSet
from disposal.rules.evidence import Evidence
from disposal.runtime.checked import Checked
from disposal.runtime.confidence import failures_to_spare
from disposal.runtime.jit import Array
from disposal.runtime.lazy import lazy

_REQUIRED_PROBABILITY = 0.9
"""A pass with a lower probability is doubtful."""
DOUBTFUL = "passed, doubtful"
PERCENTILES = (0.05, 0.5, 0.95)
LIFETIME_COLUMNS = ["lifetime_years_p05", "lifetime_years_p50", "lifetime_years_p95"]
_NOTHING_APPLIES = "No criterion of this set applies"
_SAFE_SPREADS = 3.0  # a margin is certain if it exceeds its range over the pilot flights by this factor
_DRAG_ALTITUDE_KM = 1000.0
_APPLIES, _VALUE, _LIMIT, _MARGIN, _BEST_VALUE, _BEST_MARGIN, _NUMBERS = range(7)


class Verdict(Checked):
    """The outcome of one criterion for one orbit.

    Attributes:
        rule_set, criterion: The names of the rule set and of the criterion.
        verdict: "passed", "failed" or "not assessed".
        value, limit: The quantity that was tested and its limit. A value that is too large to know is None.
        margin: The distance between the two, which is positive where the limit is met.
        unit: The unit of these three.
        note: What else the reader should know.
        probability: The share of the flights with errors that meet the criterion.
    """

    rule_set: str
    criterion: str
    verdict: Literal["passed", "failed", "not assessed"]
    value: float | None
    limit: float | None
    margin: float | None
    unit: str
    note: str
    probability: float | None = None

    @property
    def doubtful(self) -> bool:
        """Whether it passes by its rule's own convention, but with a probability under 0.9."""
        return self.verdict == "passed" and self.probability is not None and self.probability < _REQUIRED_PROBABILITY

    @property
    def wording(self) -> str:
        """The verdict as it is shown to people."""
        return DOUBTFUL if self.doubtful else self.verdict


class Judgement(Checked):
    """All the verdicts on one orbit, and the percentiles of its lifetime (None beyond 200 years)."""

    verdicts: tuple[Verdict, ...]
    lifetime_years: tuple[float | None, float | None, float | None]


class Readings:
    """Every criterion of some rule sets, read on one batch of flights."""

    def __init__(self, facts: Evidence, rule_sets: Iterable[RuleSet]) -> None:
        self.facts = facts
        self.criteria = [(rules.name, criterion) for rules in rule_sets for criterion in rules.criteria(facts)]

    @lazy
    def numbers(self) -> Array:
        """numbers[criterion, which, flight]. The value and the margin are those of the worst case."""
        numbers = np.full((len(self.criteria), _NUMBERS, len(self.facts)), np.nan)
        for row, (_, criterion) in zip(numbers, self.criteria):
            row[_APPLIES] = criterion.applies
            if criterion.value is not None:
                worst = criterion.at_worst()
                row[_VALUE], row[_LIMIT], row[_MARGIN] = worst.value, worst.limit, worst.margin()
                row[_BEST_VALUE], row[_BEST_MARGIN] = criterion.value, criterion.margin()
                row[_MARGIN, self.facts.is_lost] = row[_BEST_MARGIN, self.facts.is_lost] = -np.inf
        return numbers

    @property
    def meets_drag(self) -> Array:
        """Whether each perigee ever gets so low that drag makes the outcome uncertain."""
        return self.facts.lowest_in_life_km < EARTH_RADIUS + _DRAG_ALTITUDE_KM

    def is_uncertain(self, rows: Array) -> bool:
        """Whether a few flights with wide errors leave room for another outcome."""
        applies, margin = self.numbers[:, _APPLIES, rows], self.numbers[:, _MARGIN, rows]
        with np.errstate(invalid="ignore"):
            close = np.abs(margin).min(axis=1) <= _SAFE_SPREADS * np.ptp(margin, axis=1)
        varies = np.ptp(applies, axis=1).any()
        return bool(varies or (close & applies.any(axis=1)).any() or self.meets_drag[rows].any())


class Flown(NamedTuple):
    """Some flights of a batch."""

    readings: Readings
    rows: Array


def judge_flights(planned: Flown, errors: Flown, named: Collection[str], certain: bool = False) -> Judgement:
    """Judge one orbit by its planned flight and its flights with errors, which may be few if the outcome is `certain`.

    If no criterion of a `named` rule set applies, a verdict says so, since an empty list could be read as a pass.
    """
    sources = [(readings, int(row)) for readings, rows in (planned, errors) for row in rows]
    numbers = np.concatenate([readings.numbers[..., rows] for readings, rows in (planned, errors)], axis=-1)
    years = np.concatenate([readings.facts.lifetime_years[rows] for readings, rows in (planned, errors)])
    # The flight with the median lifetime settles whether the orbit is a graveyard or a re-entry.
    typical = _flight_at_quantile(years, 0.5)
    found, is_lost = [], planned.readings.facts.is_lost[planned.rows[0]]
    caveat = _caveat(planned.readings.facts, planned.rows[0])
    for k, (name, criterion) in enumerate(planned.readings.criteria):
        if numbers[k, _APPLIES, typical]:
            is_open = criterion.value is None or is_lost
            flight, outcome = (typical, {}) if is_open else _decide(criterion, numbers[k], certain)
            readings, row = sources[flight]
            note = readings.criteria[k][1].note
            notes = [caveat, "" if is_lost else note(row) if callable(note) else note]
            found.append(_verdict(name, criterion.text, criterion.unit, "; ".join(filter(None, notes)), outcome))
    found += [_verdict(name, _NOTHING_APPLIES, "", "", {}) for name in named if all(v.rule_set != name for v in found)]
    return Judgement(
        verdicts=found, lifetime_years=[_finite(years[_flight_at_quantile(years, p)]) for p in PERCENTILES]
    )


def _caveat(facts: Evidence, row: int) -> str:
    """What every verdict must say of an orbit that is beyond the propagator's reach."""
    if not facts.is_averaged:
        return "it leaves the Earth's hold, so it cannot be followed" * bool(facts.is_lost[row])
    if facts.is_lost[row]:
        return "it reaches the Moon, so it can be followed only at full fidelity"
    far = f"its apogee passes {TRUSTED_APOGEE:,.0f} km, so confirm this at full fidelity"
    return far * bool(facts.highest_in_life_km[row] > TRUSTED_APOGEE)


def _flight_at_quantile(values: Array, share: float) -> int:
    """The first flight whose value is that quantile."""
    return int(np.argmax(values == np.sort(values)[round(share * (len(values) - 1))]))


def _decide(criterion: Criterion, numbers: Array, certain: bool) -> tuple[int, dict[str, Any]]:
    """The flight that stands for them all, and the verdict's numbers. The first flight is the one as planned."""
    margins, met = numbers[_MARGIN], numbers[_MARGIN, 1:] >= 0
    if criterion.convention == "confident" and not certain:
        # A probability of 0.9 is shown with confidence if at most `spare` flights fail, so the next worst decides.
        spare = failures_to_spare(len(met), _REQUIRED_PROBABILITY)
        flight = 1 + int(np.argsort(margins[1:], kind="stable")[max(spare, 0)])
        passed = spare >= 0 and margins[flight] >= 0
    else:
        flight = 0 if certain or criterion.convention == "planned" else _flight_at_quantile(margins, 0.5)
        passed = margins[flight] >= 0
    which = [_VALUE, _LIMIT, _MARGIN]
    if not passed and criterion.worst_case is not None:
        if numbers[_BEST_MARGIN, flight] >= 0:
            return flight, {}
        which = [_BEST_VALUE, _LIMIT, _BEST_MARGIN]
    shown = dict(zip(("value", "limit", "margin"), map(_finite, numbers[which, flight])))
    return flight, {"verdict": "passed" if passed else "failed", "probability": met.mean(), **shown}


def _verdict(rule_set: str, text: str, unit: str, note: str, outcome: dict[str, Any]) -> Verdict:
    unassessed: dict[str, Any] = {"verdict": "not assessed", "value": None, "limit": None, "margin": None}
    verdict = Verdict(rule_set=rule_set, criterion=text, unit=unit, note=note, **(outcome or unassessed))
    doubt = f"doubtful: met in {verdict.probability:.0%} of the flights with errors" if verdict.doubtful else ""
    return verdict.replace(note="; ".join(filter(None, [doubt, note]))) if doubt else verdict


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def sets_with(verdicts: Sequence[Verdict], wording: str) -> list[str]:
    return list(dict.fromkeys(verdict.rule_set for verdict in verdicts if verdict.wording == wording))

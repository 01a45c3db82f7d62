"""Verdicts on orbits, each with its value, limit and margin."""

from collections.abc import Iterable
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from disposal.dynamics.conversions import mean_table, require_within_the_moon
from disposal.dynamics.flight import FIDELITIES, Body, fly
from disposal.dynamics.forces import Forces
from disposal.dynamics.propagation import warn_if_far
from disposal.orbits.orbit import Orbits, as_table, elements_of, optional_column, seconds_of
from disposal.risk.exposure import SAMPLE_TIME, risk_model
from disposal.rules.criteria import RULE_SETS, Criterion
from disposal.rules.evidence import Before, Evidence, gather
from disposal.runtime.checked import Checked
from disposal.runtime.errors import require_choice, require_range
from disposal.runtime.quantities import accepts_quantities

_BATCH = 256


class Verdict(Checked):
    """A margin is positive where the limit is met. A value too large to know has none."""

    rule_set: str
    criterion: str
    verdict: Literal["passed", "failed", "not assessed"]
    value: float | None
    limit: float | None
    margin: float | None
    unit: str
    note: str


def criteria(facts: Evidence, rule_sets: Iterable[str], clearance_km: float) -> list[tuple[str, Criterion]]:
    return [(name, criterion) for name in rule_sets for criterion in RULE_SETS[name](facts, clearance_km)]


def verdicts(facts: Evidence, rule_sets: Iterable[str], clearance_km: float) -> list[list[Verdict]]:
    """For each trajectory, the verdicts of the criteria that apply to it."""
    found: list[list[Verdict]] = [[] for _ in facts.a]
    for name, criterion in criteria(facts, rule_sets, clearance_km):
        value = np.nan if criterion.value is None else criterion.value
        numbers = np.column_stack(np.broadcast_arrays(value, criterion.limit, criterion.margin))
        for row in np.flatnonzero(criterion.applies):
            status = "not assessed" if criterion.value is None else "passed" if numbers[row, 2] >= 0 else "failed"
            shown = {key: x if np.isfinite(x) else None for key, x in zip(("value", "limit", "margin"), numbers[row])}
            words = {"criterion": criterion.text, "unit": criterion.unit, "note": criterion.note(int(row))}
            found[row].append(Verdict(rule_set=name, verdict=status, **shown, **words))
    return found


@accepts_quantities
def check(
    orbits: Orbits,
    rules: Iterable[str] | None = None,
    *,
    area_m2: float = 10.0,
    clearance_km: float = 100.0,
    population: Orbits | None = None,
    forces: Forces | None = None,
    fidelity: str = "precise",
) -> pd.DataFrame:
    """A row for each orbit and each criterion that applies to it, from all rule sets or those named.

    `area_m2` serves orbits with no `radius_m`. A front's `active_*` columns add what went before.
    """
    rule_sets = [rules] if isinstance(rules, str) else list(rules or RULE_SETS)
    for name in rule_sets:
        require_choice("rules", name, RULE_SETS)
    require_choice("fidelity", fidelity, FIDELITIES)
    require_range("area_m2", area_m2, 1e-6, 1e8)
    require_range("clearance_km", clearance_km, 0, 1e4)
    table, typical_radius = mean_table(orbits), float(np.sqrt(area_m2 / np.pi))
    require_within_the_moon(table)
    risk = risk_model(None if population is None else as_table(population), None, typical_radius)
    propagate = partial(fly, fidelity=fidelity, forces=forces or Forces(), every=SAMPLE_TIME[fidelity])
    rows = []
    for first in range(0, len(table), _BATCH):
        part = table[first : first + _BATCH]
        radius = optional_column(part, "radius_m", np.full(len(part), typical_radius))
        facts = gather(
            elements_of(part), seconds_of(part), Body.of_rows(part), radius, Before.of(part), risk, propagate
        )
        warn_if_far(part["name"], facts.highest, fidelity)
        for name, found in zip(part["name"], verdicts(facts, rule_sets, clearance_km)):
            rows += [{"name": name, **dict(verdict)} for verdict in found]
    return pd.DataFrame(rows, columns=["name", *Verdict.model_fields]).astype(
        dict.fromkeys(("value", "limit", "margin"), float)
    )

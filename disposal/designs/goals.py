"""A scenario's objectives, limits and rules as objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disposal.designs.metric import Metric, traits
from disposal.missions.limits import Limit, excess_unit
from disposal.rules.criteria import RuleSet
from disposal.rules.evidence import Evidence
from disposal.runtime.jit import Array

_WORST_MISS = 50.0  # in a limit's own units: a miss that is infinite or not a number counts as this


class MetricLimit(NamedTuple):
    metric: Metric
    side: str
    """Whether `value` is the "min" or the "max"."""
    value: float

    def on(self, values: Array) -> Limit:
        unit, over = float(excess_unit(self.metric.unit, self.value)), self.side == "max"
        excess = values - self.value if over else self.value - values
        excess = np.nan_to_num(excess, True, _WORST_MISS * unit, _WORST_MISS * unit, -unit)
        words = f"{self.metric.name} is {'over' if over else 'under'} its limit of {self.value:g}"
        # A miss that is not finite has no size to tell.
        return Limit(
            f"{words} by {{}} {self.metric.unit}".rstrip() if np.isfinite(values).all() else words, excess, unit
        )


@dataclass(frozen=True)
class Goals:
    metrics: dict[str, Metric]
    """The built-in ones and the user's own."""
    objectives: tuple[Metric, ...]
    also_kept: tuple[Metric, ...]
    """These are not searched for, but no design is dropped for another that is worse in one of them."""
    limits: tuple[MetricLimit, ...]
    named_rules: tuple[RuleSet, ...]
    """Those that every design must meet."""
    judged_rules: tuple[RuleSet, ...]
    """Those on which a report gives verdicts."""

    @property
    def rule_names(self) -> list[str]:
        return [rules.name for rules in self.named_rules]

    def limits_on(self, spread: bool) -> Iterator[MetricLimit]:
        """Those on a spread of many flights, or else those that each flight must meet."""
        return (limit for limit in self.limits if traits(limit.metric).is_spread == spread)


def rule_limit(rules: RuleSet, facts: Evidence, ignored: Array) -> Limit:
    """Where all criteria are met, its excess is that of the one with least to spare."""
    excesses = [np.full(len(facts), -_WORST_MISS)]
    for rule in rules.criteria(facts):
        if rule.value is not None:
            excess = np.clip(-rule.margin() / excess_unit(rule.unit, rule.limit), -_WORST_MISS, _WORST_MISS)
            excesses.append(np.where(rule.applies & ~ignored, excess, -_WORST_MISS))
    missed = np.clip(excesses, 0.0, None).sum(axis=0)
    return Limit(f"the {rules.name} rules are not met", np.where(missed > 0, missed, np.max(excesses, axis=0)), 1.0)

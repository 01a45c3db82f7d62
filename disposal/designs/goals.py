"""A scenario's objectives, limits and rules as objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disposal.designs.metrics.metric import Metric, traits
from disposal.missions.limits import Limit, excess_unit
from disposal.rules.criteria import RuleSet, Topic
from disposal.rules.readings import APPLIES, BEST_MARGIN, WORST_MARGIN, Readings
from disposal.rules.registry import steering_sets
from disposal.runtime.compiler.jit import Array

_WORST_VIOLATION = 50.0  # in a limit's own units: a violation that is infinite or not a number counts as this


class MetricLimit(NamedTuple):
    metric: Metric
    side: str
    """Whether `value` is the "min" or the "max"."""
    value: float

    def on(self, values: Array) -> Limit:
        """The limit as a constraint on some values of its metric. A value that is not a number breaks it."""
        unit, over = float(excess_unit(self.metric.unit, self.value)), self.side == "max"
        excess = values - self.value if over else self.value - values
        excess = np.nan_to_num(excess, nan=_WORST_VIOLATION * unit, posinf=_WORST_VIOLATION * unit, neginf=-unit)
        words = f"{self.metric.name} is {'over' if over else 'under'} its limit of {self.value:g}"
        if np.isfinite(values).all():  # any other violation has no size to tell
            words = f"{words} by {{}} {self.metric.unit}".rstrip()
        return Limit(words, excess, unit)


@dataclass(frozen=True)
class Goals:
    """What a scenario's designs are compared by, and what they must meet."""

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

    @property
    def steering_rules(self) -> list[RuleSet]:
        return steering_sets(self.named_rules)

    def limits_on(self, spread: bool) -> Iterator[MetricLimit]:
        """Those on a spread of many flights, or else those that each flight must meet."""
        return (limit for limit in self.limits if traits(limit.metric).is_spread == spread)


def rule_excess(readings: Readings, counted: Array, ignored: Array, which: int = BEST_MARGIN) -> Array:
    """By how much each flight misses the criteria that are `counted[criterion, flight]`, in units that count alike.

    Where all are met, it is negative, and is that of the criterion with least to spare. `which` picks the end of a
    range: a flight that misses at the best end fails, and one that misses at the worst end does not comply.
    """
    excesses = [np.full(len(readings.facts), -_WORST_VIOLATION)]
    for (_, criterion), numbers, counts in zip(readings.criteria, readings.numbers, counted & ~ignored):
        if criterion.value is not None:
            excess = np.clip(
                -numbers[which] / excess_unit(criterion.unit, criterion.limit), -_WORST_VIOLATION, _WORST_VIOLATION
            )
            excesses.append(np.where(counts, excess, -_WORST_VIOLATION))
        elif which == WORST_MARGIN and not criterion.is_to_declare:
            excesses.append(np.where(counts, 1.0, -_WORST_VIOLATION))
    missed = np.clip(excesses, 0.0, None).sum(axis=0)
    return np.where(missed > 0, missed, np.max(excesses, axis=0))


def rule_limits(readings: Readings, ignored: Array, with_reliability: bool) -> list[Limit]:
    """A limit for each named rule set, which a flight misses where it fails one of that set's criteria.

    Reliability is a property of a plan, so it has no bearing on whether one of its flights with errors succeeds.
    """
    applies, sets = readings.numbers[:, APPLIES] > 0, np.array([name for name, _ in readings.criteria], str)
    if not with_reliability:
        applies[[criterion.topic == Topic.RELIABILITY for _, criterion in readings.criteria]] = False
    return [
        Limit(f"the {name} rules are not met", rule_excess(readings, applies & (sets == name)[:, None], ignored), 1.0)
        for name in readings.named
    ]

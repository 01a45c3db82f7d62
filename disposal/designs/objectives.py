"""The space in which designs are compared."""

from collections.abc import Callable
from dataclasses import dataclass

import moocore
import numpy as np

from disposal.designs.metric import Metric, traits
from disposal.runtime.jit import Array

_TINY, _ALIKE = 1e-30, 0.02


@dataclass(frozen=True)
class Space:
    """Scores are rows with a column for each metric. Less is always better, and a "log" metric is its log10."""

    metrics: tuple[Metric, ...]

    def for_strategy(self, reenters: bool) -> "Space":
        """Without the times to re-entry, for a strategy that stays up."""
        return Space(tuple(m for m in self.metrics if reenters or not traits(m).is_lifetime) or self.metrics)

    def scores(self, value_of: Callable[[str], Array], never_years: float) -> Array:
        """From the values by name. A lifetime without an end counts as `never_years`."""
        columns = []
        for metric in self.metrics:
            values = value_of(metric.name)
            if traits(metric).is_lifetime:
                values = np.where(np.isfinite(values), values, never_years)
            columns.append(_sign(metric) * (np.log10(values + _TINY) if metric.scale == "log" else values))
        return np.column_stack(columns)

    def as_drawn(self, scores: Array) -> Array:
        """On the scales of the report, each from 0 to 1."""
        scaled = np.column_stack([_on_scale(metric, column) for metric, column in zip(self.metrics, scores.T)])
        return (scaled - scaled.min(axis=0)) / np.maximum(np.ptp(scaled, axis=0), 1e-9)

    def dearness(self, scores: Array) -> Array:
        """The first objective, such that a step of one is a large one."""
        first = self.metrics[0]
        return (
            self.as_drawn(scores)[:, 0] if first.scale == "linear" and len(scores) else _on_scale(first, scores[:, 0])
        )

    def within_milestones(self, scores: Array) -> list[list[Array]]:
        """For each objective but the first that has milestones: which rows are within each of them."""
        return [
            [column <= milestone for milestone in traits(metric).milestones]
            for metric, column in zip(self.metrics[1:], scores.T[1:])
            if traits(metric).milestones and not metric.maximise
        ]

    def are_alike(self, scores: Array) -> Array:
        """alike[row, row]: whether no objective tells them apart by 2%, and they keep to the same milestones."""
        alike = np.ones((len(scores), len(scores)), bool)
        for metric, column in zip(self.metrics, scores.T):
            drawn = _on_scale(metric, column)
            # On a linear scale, a large value such as an altitude may matter in its last digits.
            scale = np.minimum(np.abs(drawn) + np.abs(drawn[:, None]), 2 * np.ptp(drawn)) / 2
            alike &= np.abs(drawn - drawn[:, None]) <= _ALIKE * (scale if metric.scale == "linear" else 1)
        for within in (mask for masks in self.within_milestones(scores) for mask in masks):
            alike &= within == within[:, None]
        return alike

    def corners(self, scores: Array, depth: int = 1) -> Array:
        """The rows of the `depth` best in the first objective, overall and by milestone, and the best in each other."""
        order = np.argsort(scores[:, 0], kind="stable")
        rows = [order[within[order]][:depth] for masks in self.within_milestones(scores) for within in masks]
        rows += [order[:depth], *(np.argsort(column, kind="stable")[:1] for column in scores.T[1:])]
        return np.unique(np.concatenate(rows))


def _sign(metric: Metric) -> float:
    return -1.0 if metric.maximise else 1.0


def _on_scale(metric: Metric, scores: Array) -> Array:
    if metric.scale == "linear":
        return scores
    sign = _sign(metric)
    values = 10 ** (sign * scores) if metric.scale == "log" else np.maximum(sign * scores, 0.0)
    return sign * np.log(values + metric.negligible)


def _two_wide(scores: Array) -> Array:
    return scores if scores.shape[1] > 1 else np.tile(scores, 2)  # moocore takes no single objective


def is_nondominated(scores: Array) -> Array:
    """Of rows that are equal, only the first."""
    return moocore.is_nondominated(_two_wide(scores))


def pareto_rank(scores: Array) -> Array:
    return moocore.pareto_rank(_two_wide(scores))

"""A marker for each kind of design, alike in the figures and on the page."""

from collections.abc import Iterable
from typing import NamedTuple

from disposal.designs.records import Design
from disposal.report.style import PALETTE
from disposal.strategies.registry import STRATEGY_NAMES

# Each shape as matplotlib and as plotly name it.
_SHAPES = (
    ("s", "square"), ("D", "diamond"), ("^", "triangle-up"), ("v", "triangle-down"), ("p", "pentagon"),
    ("*", "star"), ("<", "triangle-left"), (">", "triangle-right"), ("h", "hexagon"), ("d", "diamond-tall"),
    ("o", "circle"), ("P", "cross"), ("X", "x"), ("8", "octagon"),
)  # fmt: skip


class Marker(NamedTuple):
    colour: str
    matplotlib: str
    plotly: str


def kind_of(design: Design) -> str:
    return ", ".join(filter(None, (design.strategy, design.variant))).replace("_", " ")


def markers(designs: Iterable[Design]) -> dict[str, Marker]:
    """By kind. The variants of a strategy share its colour."""
    kinds = {kind_of(design): design.strategy for design in designs}
    strategies = list(dict.fromkeys([*STRATEGY_NAMES, *kinds.values()]))
    return {
        kind: Marker(PALETTE[strategies.index(strategy) % len(PALETTE)], *_SHAPES[k % len(_SHAPES)])
        for k, (kind, strategy) in enumerate(kinds.items())
    }

"""What a rule set is made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from disposal.rules.evidence import Evidence
from disposal.runtime.errors import InputError, require_choice
from disposal.runtime.jit import Array

Convention = Literal["median", "confident", "planned"]


@dataclass(frozen=True)
class Criterion:
    """One test on a batch of flights. Without a `value`, it is one that no trajectory can settle."""

    text: str
    applies: Array | bool = True
    value: Array | None = None
    limit: Array | float = np.nan
    unit: str = ""
    at_least: bool = False
    """Whether the limit is the least value allowed, and not the most."""
    note: str | Callable[[int], str] = ""
    """Words to go with the verdict, or a function that gives them for a row."""
    convention: Convention = "median"
    """What must meet the limit: the median of the flights with errors; nine in ten of them, with 95% confidence; or
    the orbit as it is planned."""
    worst_case: Array | None = None
    """Where the inputs fix only a range, `value` is its best end and this its worst. The criterion is passed if this
    meets the limit, failed if `value` does not, and otherwise not assessed."""

    def __post_init__(self) -> None:
        require_choice("convention", self.convention, ("median", "confident", "planned"))

    def at_worst(self) -> "Criterion":
        return self if self.worst_case is None else replace(self, value=self.worst_case, worst_case=None)

    def margin(self) -> Array:
        """Positive where the limit is met. A value that is not a number never meets it."""
        value = np.asarray(self.value, float)
        return np.nan_to_num(
            value - self.limit if self.at_least else self.limit - value, False, -np.inf, np.inf, -np.inf
        )


@dataclass(frozen=True)
class RuleSet:
    """Rules under one name. `criteria` takes the `Evidence` of a batch, and gives the same `Criterion`s each time."""

    name: str
    criteria: Callable[[Evidence], Iterable[Criterion]]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or len(self.name.split()) != 1 or not callable(self.criteria):
            raise InputError(
                f"a RuleSet needs a name of one word and a function, not {self.name!r} and {self.criteria!r}"
            )

"""The errors and warnings that callers are meant to catch."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """Something that the user gave cannot be used, and the message names it. A command ends with status 2."""


class NoFeasibleDesign(RuntimeError):
    """No design meets the limits, and the message says which limit binds. A command ends with status 1.

    Attributes:
        best_effort: A `Result` with the nearest misses that the spacecraft can propagate, or None if there are none.
    """

    best_effort: Any = None


class CouldNotFinish(RuntimeError):
    """Memory, the disk or the cluster failed a run whose input was sound; the message says which. Exit status 3."""


class WriteFailed(CouldNotFinish, InputError):
    """A file could not be written. It is an InputError too, since programs written for 0.1 catch it as one."""

    def __init__(self, message: str, unwritten: Mapping[Path, bytes] | None = None) -> None:
        super().__init__(message)
        self.unwritten = unwritten or {}


class InputWarning(UserWarning):
    """Input was used, but with an assumption or an omission that the user should know of."""


class AssumptionWarning(InputWarning):
    """A default stood in for something that the user did not give, and that changes the answer."""


class ModelWarning(UserWarning):
    """A result was computed, but outside the range where its model can be trusted."""


def lookalike(given: str, known: Iterable[str]) -> str | None:
    """The one of the `known` words that was most likely meant, if any is near."""
    return next(iter(get_close_matches(given.lower(), list(known), n=1)), None)


def hint(given: str, known: Iterable[str]) -> str:
    """The likeliest of the `known` words, or else all of them, as the tail of a message."""
    words = list(known)
    close = lookalike(given, words)
    return f"did you mean '{close}'?" if close else f"expected one of {', '.join(words)}"


def require_choice(field: str, given: str, known: Iterable[str]) -> None:
    """Refuse a value that is not one of the `known`, with a hint at what was meant."""
    words = list(known)
    if given not in words:
        raise InputError(f"{field}: unknown value {given!r}; {hint(str(given), words)}")


def require_range(field: str, given: float, low: float, high: float) -> None:
    """Refuse a number that lies outside a range, whose ends are allowed."""
    if not low <= given <= high:  # NaN fails too
        raise InputError(f"{field}: must be between {low:,g} and {high:,g}, not {given:g}")

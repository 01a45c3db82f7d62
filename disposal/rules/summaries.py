"""Verdicts in a few words. Each summary also says what was not assessed, so that it is not read as a full pass."""

from collections.abc import Sequence

from disposal.rules.registry import RULE_SETS
from disposal.rules.verdicts import DOUBTFUL, Verdict, sets_with


def in_brief(verdicts: Sequence[Verdict]) -> str:
    """For a table's cell: the sets that fail, those that are doubtful, and how many criteria have no verdict."""
    doubtful, unassessed = sets_with(verdicts, DOUBTFUL), sum(v.verdict == "not assessed" for v in verdicts)
    parts = [", ".join(sets_with(verdicts, "failed")) or "none"]
    parts += [f"{', '.join(doubtful)} doubtful"] * bool(doubtful) + [f"{unassessed} not assessed"] * bool(unassessed)
    return "; ".join(parts)


def left_open(verdicts: Sequence[Verdict], judged: Sequence[str]) -> str:
    """The criteria that were not assessed, and the rule sets that were not `judged` at all."""
    by_set = [
        f"{name} ({'; '.join(v.criterion for v in verdicts if v.rule_set == name and v.verdict == 'not assessed')})"
        for name in sets_with(verdicts, "not assessed")
    ]
    unassessed = f"Not assessed: {', '.join(by_set)}." if by_set else ""
    return f"{unassessed} {not_checked(judged)}".strip()


def not_checked(judged: Sequence[str]) -> str:
    """A sentence that names the built-in rule sets which were not `judged`; empty if there are none."""
    others = [name for name in RULE_SETS if name not in judged]
    return f"Not checked, since they were not named: {', '.join(others)}." if others else ""

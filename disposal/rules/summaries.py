"""Verdicts in a few words. No summary says that nothing failed without saying what was left open."""

from collections.abc import Sequence

from disposal.rules.registry import RULE_SETS
from disposal.rules.verdicts import Verdict, sets_with


def in_brief(verdicts: Sequence[Verdict]) -> str:
    """For a table's cell: the sets that fail, those that are doubtful, and how many criteria have no verdict."""
    doubtful, unassessed = sets_with(verdicts, "passed, doubtful"), sum(v.verdict == "not assessed" for v in verdicts)
    parts = [", ".join(sets_with(verdicts, "failed")) or "none"]
    parts += [f"{', '.join(doubtful)} doubtful"] * bool(doubtful) + [f"{unassessed} not assessed"] * bool(unassessed)
    return "; ".join(parts)


def left_open(verdicts: Sequence[Verdict], judged: Sequence[str]) -> str:
    """The criteria that were not assessed, and the rule sets that were not `judged` at all."""
    by_set = [
        f"{name} ({'; '.join(v.criterion for v in verdicts if v.rule_set == name and v.verdict == 'not assessed')})"
        for name in sets_with(verdicts, "not assessed")
    ]
    others = [name for name in RULE_SETS if name not in judged]
    sentences = [f"Not assessed: {', '.join(by_set)}."] * bool(by_set)
    return " ".join(sentences + [f"Not checked, since they were not named: {', '.join(others)}."] * bool(others))

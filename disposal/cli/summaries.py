"""Results in a few lines of the terminal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from disposal.cli.terminal import print_table, say
from disposal.runtime.wording import chance, duration, figure

RECOMMENDED_HEADER = "design", "Δv m/s", "risk", "re-entry", "rules failed"
_HEADINGS = {
    "delta_v_m_s": "Δv m/s",
    "sail_side_m": "sail m",
    "collision_probability": "risk",
    "reentry_years": "re-entry",
    "casualty_probability": "casualty",
}


def recommended_cells(result: Any) -> tuple[str, ...]:
    """The cells under RECOMMENDED_HEADER, for one satellite of a fleet or one case of a sweep."""
    from disposal.designs.records import is_riskier
    from disposal.rules.summaries import in_brief

    if result is None:
        return "none", "", "", "", ""
    design = result.recommended
    figures = (
        figure(design.delta_v_m_s),
        chance(design.collision_probability) + " (above doing nothing)" * is_riskier(design, result.baselines[0]),
        duration(design.reentry_years),
    )
    return design.name, *figures, in_brief(design.verdicts)


def summarise_result(result: Any, folder: Path) -> None:
    from disposal.designs.records import is_riskier
    from disposal.report.columns import cells, measure_of, table_columns
    from disposal.report.front_page import highlights
    from disposal.rules.summaries import in_brief

    shown = highlights(result)
    part = f"{len(shown)} of the {len(result.designs)} designs on the front, and the baselines"
    given = "the designs evaluated" if result.feasible else "NO DESIGN MEETS THE LIMITS; these come nearest"
    say(f"{result.orbit.name}: {part if result.searched else given}")
    say("")
    shown += result.beside
    columns, leaving = table_columns(result, shown), result.baselines[0]
    short = _HEADINGS | {"added_mass_kg": f"{measure_of(result, 'added_mass_kg').label.lower()} kg"}
    headings = [short.get(column.name, column.name) for column in columns]
    rows = [
        (
            design.name + " *" * (design.name == result.recommended_name),
            *(
                cell + " !" * (heading == "risk" and is_riskier(design, leaving))
                for heading, cell in zip(headings, cells(design, columns))
            ),
            f"{design.robustness.successes}/{design.robustness.draws}" if design.robustness else "",
            in_brief(design.verdicts),
        )
        for design in shown
    ]
    print_table(("design", *headings, "success", "rules failed"), rows)
    say("")
    say(f"* {result.reason}")
    for remark in filter(None, _remarks(result)):
        say(f"  {remark}")
    if any(is_riskier(design, leaving) for design in shown):
        say("! Riskier than doing nothing.")
    for note in result.notes * result.feasible:
        say(f"Not on the front. {note}")
    say(f"Report: {folder / 'report.html'}")


def _remarks(result: Any) -> Iterator[str]:
    """The sentences on the recommended design, which the table marks with a star."""
    from disposal.designs.recommendation import casualty_verdicts, note_in_sentences
    from disposal.report import sentences
    from disposal.rules.summaries import left_open

    best = result.recommended
    yield f"{sentences.action(best)} {sentences.reserves(best) * result.feasible}".strip()
    yield from best.plan_notes
    yield sentences.ground_risk(best)
    if (judged := casualty_verdicts(best)) and all(verdict.verdict == "passed" for verdict in judged):
        yield note_in_sentences(judged[0])  # any other verdict's note is among the reason's cautions
    yield f"{sentences.follower_risk(best)} {sentences.followers_assumed(result)}".strip()
    yield sentences.dodging_risk(best)
    if threats := result.threats.get(best.name):
        named = ", ".join(f"{threat.name} ({figure(100 * threat.share)}%)" for threat in threats[:3])
        yield f"The catalogued objects that give most of its risk are {named}."
    for shell in result.search.keep_out:
        yield f"Graveyards must keep out of {shell.text}" + f": {shell.why}" * bool(shell.why) + "."
    yield left_open(best.verdicts, result.rule_sets)

"""Results in a few lines of the terminal."""

from pathlib import Path
from typing import Any

from disposal.cli.terminal import print_table, say
from disposal.runtime.wording import amount, chance, duration

RECOMMENDED_HEADER = "design", "Δv m/s", "risk", "re-entry", "rules failed"


def recommended_cells(result: Any) -> tuple[str, ...]:
    """Under RECOMMENDED_HEADER, for one satellite of a fleet or one case of a sweep."""
    from disposal.rules.summaries import in_brief

    if result is None:
        return "none", "", "", "", ""
    d = result.recommended
    figures = f"{d.delta_v_m_s:,.1f}", chance(d.collision_probability), duration(d.reentry_years)
    return d.name, *figures, in_brief(d.verdicts)


def summarise_result(result: Any, folder: Path) -> None:
    from disposal.designs.records import is_riskier
    from disposal.report.front_page import further_columns, highlights
    from disposal.rules.summaries import in_brief, left_open

    shown = highlights(result)
    extras, part = (
        further_columns(result),
        f"{len(shown)} of the {len(result.designs)} designs on the front, and the baselines",
    )
    given = "the designs evaluated" if result.feasible else "no design meets the limits; these come nearest"
    say(f"{result.orbit.name}: {part if result.searched else given}")
    say("")
    rows = [
        (
            d.name + " *" * (d.name == result.recommended_name),
            f"{d.delta_v_m_s:,.1f}",
            f"{d.mass_kg:,.1f}",
            chance(d.collision_probability) + " !" * is_riskier(d, result.baselines[0]),
            duration(d.reentry_years),
            *(amount(d.value(extra.name)) for extra in extras),
            f"{d.robustness.successes}/{d.robustness.draws}" if d.robustness else "",
            in_brief(d.verdicts),
        )
        for d in (*shown, *result.beside)
    ]
    mass = "propellant+sail kg" if result.spacecraft.sail else "propellant kg"
    print_table(
        ("design", "Δv m/s", mass, "risk", "re-entry", *(extra.name for extra in extras), "success", "rules failed"),
        rows,
    )
    say("")
    say(f"* {result.reason}")
    say(f"  {left_open(result.recommended.verdicts, result.rule_sets)}")
    if any(is_riskier(d, result.baselines[0]) for d in (*shown, *result.beside)):
        say("! Riskier than doing nothing.")
    for note in result.notes * result.feasible:
        say(f"Not on the front. {note}")
    say(f"Report: {folder / 'report.html'}")

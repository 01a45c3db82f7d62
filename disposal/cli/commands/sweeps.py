"""The command that varies a problem's keys."""

import re
from typing import Annotated, Any

import typer

from disposal.cli.failures import FAILED
from disposal.cli.options import Problem, ResultsFolder, Resume, Scheduler, Seed, SkipBadRows, Threads
from disposal.cli.shell import checkpoint_in, results_folder
from disposal.cli.summaries import RECOMMENDED_HEADER, recommended_cells
from disposal.cli.terminal import print_table, progress_bar, say
from disposal.runtime.errors import InputError, require_range

_FORMS = "KEY=LOW:HIGH:COUNT or KEY=A,B,C"


def sweep(
    problem: Problem,
    vary: Annotated[list[str], typer.Option(metavar="KEY=VALUES", help=f"{_FORMS}, as in orbit.raan_deg=0:240:3.")],
    out: ResultsFolder = None,
    seed: Seed = 1,
    resume: Resume = False,
    skip_bad_rows: SkipBadRows = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Optimise a problem for each value of some of its keys."""
    from disposal import api
    from disposal.report.fronts.sweep_page import worded

    axes = dict(map(_axis, vary))
    if len(axes) < len(vary):
        raise InputError("--vary: a key is given twice")
    folder = out or results_folder(problem, "sweep")
    with checkpoint_in(folder) as checkpoint, progress_bar() as progress:
        options: dict[str, Any] = {"checkpoint": checkpoint, "resume": resume, "progress": progress}
        result = api.sweep(problem, axes, seed=seed, skip_bad_rows=skip_bad_rows, **options)
        api.save(result, folder)
    rows = [(*map(worded, case.values.values()), *recommended_cells(case.result)) for case in result.cases]
    print_table((*result.keys, *RECOMMENDED_HEADER), rows, text_columns=len(axes) + 1)
    for case in result.cases:
        if case.failure:
            say(f"{', '.join(f'{key} = {worded(value)}' for key, value in case.values.items())}: {case.failure}")
    say(f"Report: {folder / 'report.html'}")
    if all(case.failure for case in result.cases):
        raise typer.Exit(FAILED)


def _axis(text: str) -> tuple[str, list[Any]]:
    """The key and the values of one `--vary`, which gives a list or a range of numbers or dates."""
    import numpy as np
    import pandas as pd

    from disposal.analyses.sweeps import MAX_CASES

    key, _, given = map(str.strip, text.partition("="))
    day = r"\d{4}-\d\d-\d\d"
    if not given:
        raise InputError(f"--vary: cannot read {text!r}; write {_FORMS}")
    # A colon marks a range, unless it is part of a time of day, a Windows drive, or a prefix min: or max:.
    if ":" not in re.sub(rf"{day}T[\d:.]+|\b[A-Za-z]:[/\\]|\b(min|max):", "", given):
        return key, [_value(word.strip()) for word in given.split(",")]
    try:
        low, high, count = given.split(":")
        require_range(f"{key}: the count", int(count), 1, MAX_CASES)
        if re.fullmatch(day, low):
            return key, list(pd.date_range(low, high, int(count)).round("s"))
        return key, [float(f"{value:.12g}") for value in np.linspace(float(low), float(high), int(count))]
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{key}: cannot read {given!r}; write {_FORMS}") from None


def _value(word: str) -> Any:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(word.lower(), word)

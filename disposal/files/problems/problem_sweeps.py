"""Sweeps over the keys of a problem file or of a scenario."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from disposal.analyses.sweeps import Sweep, Values, grid, run_sweep, with_values
from disposal.files.problems.problem_files import ProblemFile
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Folder
from disposal.runtime.errors import require_range
from disposal.runtime.parallel.executor import Progress


def sweep(
    problem: Scenario | str | PathLike[str],
    vary: Mapping[str, Sequence[Any] | Any],
    *,
    seed: int = 1,
    skip_bad_rows: bool = False,
    checkpoint: Folder = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run `optimise` for every combination of the values of some keys.

    A case with no feasible design is left as a gap, and the rest go on. A spacecraft that cannot manoeuvre is evaluated
    as it is.

    Args:
        problem: A scenario, a problem file or a preset. A key means what it would if the file had that value.
        vary: The values for each key, as in `{"orbit.raan_deg": [0, 120]}`.
        seed: The seed of the random numbers. The same seed gives the same result.
        skip_bad_rows: Whether a row of orbits that cannot be read gets a warning, in place of an error.
        checkpoint: A folder in which to keep each finished piece of work.
        resume: Whether to go on from the work in that folder.
        progress: A function that is told the share of the work that is done, and a label.

    Returns:
        Each case's front, or the reason why it has none.
    """
    require_range("seed", seed, 0, 2**63)
    combinations = grid(vary)
    if isinstance(problem, Scenario):
        scenarios = [with_values(problem, values) for values in combinations]
    else:
        file = ProblemFile(problem, skip_bad_rows)
        scenarios = [_case(file, values) for values in combinations]
    return run_sweep(list(zip(combinations, scenarios)), seed, checkpoint, resume, progress)


def _case(file: ProblemFile, values: Values) -> Scenario:
    # A file that takes its orbit from an element set has no elements of its own to change, so they are set afterwards.
    later = {key: value for key, value in values.items() if file.takes_from_orbit_file(key)}
    return with_values(file.scenario({key: value for key, value in values.items() if key not in later}), later)

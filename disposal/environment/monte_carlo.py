"""Every scenario, run many times on shared random numbers."""

import warnings
from importlib.metadata import version

import numpy as np

from disposal.environment.background import Background, background_of
from disposal.environment.designs import Designer, Designs, design_requests
from disposal.environment.result import SimulationResult
from disposal.environment.run import Task, run_once
from disposal.environment.settings import MAX_OBJECT_YEARS, Simulation
from disposal.environment.traffic import expected_objects
from disposal.orbits.constants import EARTH_RADIUS, YEAR
from disposal.orbits.epochs import to_seconds
from disposal.runtime.checkpoints import Folder, Journal
from disposal.runtime.errors import AssumptionWarning, InputError, require_range
from disposal.runtime.parallel.executor import Progress, run_tasks


def run_scenarios(
    simulation: Simulation, designer: Designer, seed: int, checkpoint: Folder, resume: bool, progress: Progress | None
) -> SimulationResult:
    """Do what `simulate` describes, with `designer` making the designs of `optimised` scenarios."""
    require_range("seed", seed, 0, 2**63)
    start, catalogue = float(to_seconds(simulation.start)), simulation.population
    background = background_of(simulation, start)
    _require_within_object_years(simulation, background)
    notes = _notes_on_settings(simulation, background, start)
    simulation = simulation.replace(epoch=simulation.start, population=None)
    # A fingerprint ignores the order of a dict, but here the order numbers the runs.
    inputs = simulation, list(simulation.scenarios), list(simulation.systems), catalogue, seed
    journal = Journal(checkpoint, resume, inputs)

    tasks = []
    for number, (name, policy) in enumerate(simulation.scenarios.items(), 1):
        designs, grid = {}, simulation.design_grid
        to_design = simulation.systems if policy.policy == "optimised" else {}
        for k, (key, system) in enumerate(to_design.items(), 1):
            requests = design_requests(system, policy, grid, start, seed)
            label = f"Designing scenario {number}, constellation {k}"
            with warnings.catch_warnings():
                # The grid's problems are our own, so advice on how to complete a problem file would mislead.
                warnings.simplefilter("ignore", AssumptionWarning)
                answers = run_tasks(designer, requests, label, journal, progress)
            designs[key] = Designs.of(answers, grid, start)
            if failed := sum(not len(answer["burns"]) for answer in answers):
                fate = "are left in place" if failed == len(answers) else "take the nearest design that there is"
                notes.append(
                    f"{name}: {failed} of the {len(answers)} planes and dates of {key} have no design within the "
                    f"budget; their satellites {fate}."
                )
        tasks += [Task(simulation, background, policy, designs, seed, run) for run in range(simulation.runs)]
    runs = run_tasks(run_once, tasks, "Simulating", journal, progress)
    shape = len(simulation.scenarios), simulation.runs, -1
    arrays = {key: np.reshape([run[key] for run in runs], shape) for key in runs[0]}
    versions = {name: version(name) for name in ("disposal", "numba", "numpy", "scipy")}
    return SimulationResult(simulation, seed, background.description, tuple(notes), versions, arrays)


def _require_within_object_years(simulation: Simulation, background: Background) -> None:
    """Refuse, before any work, a simulation whose runs would hold too many object-years."""
    # An object that is launched meanwhile stays for half of the time.
    launched = sum(expected_objects(system, simulation.years / 2) for system in simulation.systems.values())
    if (size := (len(background.objects) + launched) * simulation.steps) > MAX_OBJECT_YEARS:
        raise InputError(
            f"years: these constellations and this population make about {size:,.0f} object-years, "
            f"and the limit is {MAX_OBJECT_YEARS:,}"
        )


def _notes_on_settings(simulation: Simulation, background: Background, start: float) -> list[str]:
    """What the settings do that their author may not have meant."""
    low, high = simulation.band_alt_km
    notes = [
        f"{name} is outside band_alt_km, so its collisions count only in total_collisions and make no fragments."
        for name, system in simulation.systems.items()
        if not low < system.a_km - EARTH_RADIUS < high
    ]
    notes += [
        f"{name}: the simulation ends before its breakup, in year {policy.breakup.year:g}."
        for name, policy in simulation.scenarios.items()
        if policy.breakup and policy.breakup.year >= simulation.years
    ]
    if late := np.count_nonzero(background.since > start + YEAR):
        notes.append(
            f"{late:,} objects have elements from over a year after epoch; residents appear only on that date."
        )
    return notes

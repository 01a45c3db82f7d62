"""The simulation of the environment, with the optimiser as the designer of its `optimised` scenarios."""

import numpy as np

from disposal.environment.designs import DesignRequest
from disposal.environment.monte_carlo import run_scenarios
from disposal.environment.result import SimulationResult
from disposal.environment.settings import Simulation
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Arrays, Folder
from disposal.runtime.errors import InputError, NoFeasibleDesign
from disposal.runtime.parallel.executor import Progress
from disposal.search.optimise import optimise


def simulate(
    simulation: Simulation,
    *,
    seed: int = 1,
    checkpoint: Folder = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> SimulationResult:
    """Simulate the constellations and their debris under each scenario.

    Args:
        simulation: The constellations, the scenarios and the other settings.
        seed: The same seed gives the same result on any number of threads or workers.
        checkpoint: A folder in which to keep each finished piece of work.
        resume: Whether to go on from the work in that folder.
        progress: A function that is told the share of the work that is done, and a label.

    Returns:
        The collisions, manoeuvres and objects of every run.
    """
    if not isinstance(simulation, Simulation):
        raise InputError(f"simulation: expected a disposal.Simulation, not {simulation!r}")
    return run_scenarios(simulation, _design, seed, checkpoint, resume, progress)


def _design(request: DesignRequest) -> Arrays:
    """The optimiser's recommendation, as a `Designer` gives it."""
    try:
        design = optimise(Scenario(request.orbit, request.spacecraft, request.search), seed=request.seed).recommended
    except NoFeasibleDesign:
        return {"burns": np.zeros((0, 4)), "graveyard": np.full(3, np.nan)}
    burns = [(b.latitude_argument_deg, b.along_m_s, b.outward_m_s, b.normal_m_s) for b in design.burns]
    left = np.array([design.orbit.a_km, design.orbit.e, np.radians(design.orbit.argp_deg)])
    return {
        "burns": np.reshape(burns, (-1, 4)) * [np.pi / 180, 1e-3, 1e-3, 1e-3],
        "graveyard": left if design.reentry_years is None else np.full(3, np.nan),
    }

"""The public API, which `disposal` hands out by name. Everything else may change between releases."""

from disposal.breakup.cloud import follow_cloud
from disposal.breakup.event import Breakup
from disposal.breakup.fragments import fragment
from disposal.breakup.walker import Walker
from disposal.dynamics.forces import Forces
from disposal.dynamics.propagation import Propagation, propagate, to_mean
from disposal.files.conjunction_messages import read_conjunction
from disposal.files.orbit_files import read_orbits
from disposal.files.problem_files import read_problem
from disposal.files.results import read_result
from disposal.orbits.orbit import Orbit
from disposal.orbits.spacecraft import Chemical, Spacecraft
from disposal.problems.optimise import optimise
from disposal.problems.problem import DisposalProblem
from disposal.problems.result import Design, Result
from disposal.risk.conjunction import Conjunction, find_conjunctions
from disposal.risk.cube import collision_rates
from disposal.risk.flux import flux
from disposal.risk.tracking import TrackedObject
from disposal.risk.traffic import classify
from disposal.runtime.errors import InputError, InputWarning, ModelWarning, NoFeasibleDesign
from disposal.runtime.executor import use_scheduler
from disposal.runtime.threads import use_threads
from disposal.saving import save
from disposal.strategies.scenario import Scenario, Search

__all__ = [
    "Breakup",
    "Chemical",
    "Conjunction",
    "Design",
    "DisposalProblem",
    "Forces",
    "InputError",
    "InputWarning",
    "ModelWarning",
    "NoFeasibleDesign",
    "Orbit",
    "Propagation",
    "Result",
    "Scenario",
    "Search",
    "Spacecraft",
    "TrackedObject",
    "Walker",
    "classify",
    "collision_rates",
    "find_conjunctions",
    "flux",
    "follow_cloud",
    "fragment",
    "optimise",
    "propagate",
    "read_conjunction",
    "read_orbits",
    "read_problem",
    "read_result",
    "save",
    "to_mean",
    "use_scheduler",
    "use_threads",
]

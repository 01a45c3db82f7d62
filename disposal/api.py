"""The public API, which `disposal` hands out by name. Everything else may change between releases."""

from disposal.analyses.checking import check
from disposal.analyses.constellation_design import ConstellationProblem
from disposal.analyses.fleet import Fleet, optimise_fleet
from disposal.analyses.maps import OrbitMap, map_orbits
from disposal.analyses.trades import Trades, deorbit
from disposal.analyses.verification import verify
from disposal.breakup.cloud import follow_cloud
from disposal.breakup.event import Breakup
from disposal.breakup.fragments import draw_fragments
from disposal.breakup.hazard import Threat
from disposal.breakup.survivability import survivability
from disposal.breakup.uncatalogued import catalogue_completeness, uncatalogued
from disposal.breakup.walker import Walker
from disposal.designs.records import Design, Result
from disposal.dynamics.conversions import to_mean_elements, to_poliastro
from disposal.dynamics.forces import Forces
from disposal.dynamics.propagation import Propagation, propagate
from disposal.environment.result import SimulationResult
from disposal.environment.settings import Simulation
from disposal.environment.simulation import simulate
from disposal.files.conjunction_messages import read_conjunction
from disposal.files.orbit_files import read_orbits
from disposal.files.problem_files import read_fleet, read_problem
from disposal.files.results import read_result
from disposal.files.saving import save
from disposal.files.simulation_files import read_simulation
from disposal.missions.plans import PhasePlan, Plans
from disposal.missions.scenario import Dispersion, Scenario, Search
from disposal.orbits.orbit import Orbit
from disposal.orbits.spacecraft import Chemical, Electric, Sail, Spacecraft
from disposal.risk.collision_rates import collision_rates
from disposal.risk.conjunction import Conjunction, find_conjunctions
from disposal.risk.flux import debris_flux
from disposal.risk.impacts import impacts
from disposal.risk.tracking import TrackedObject
from disposal.risk.traffic import classify_catalogue
from disposal.runtime.errors import InputError, InputWarning, ModelWarning, NoFeasibleDesign
from disposal.runtime.executor import use_scheduler
from disposal.runtime.threads import use_threads
from disposal.search.optimise import optimise
from disposal.search.problem import DisposalProblem
from disposal.strategies.strategy import Strategy, Variable

__all__ = [
    "Breakup",
    "Chemical",
    "Conjunction",
    "ConstellationProblem",
    "Design",
    "Dispersion",
    "DisposalProblem",
    "Electric",
    "Fleet",
    "Forces",
    "InputError",
    "InputWarning",
    "ModelWarning",
    "NoFeasibleDesign",
    "Orbit",
    "OrbitMap",
    "PhasePlan",
    "Plans",
    "Propagation",
    "Result",
    "Sail",
    "Scenario",
    "Search",
    "Simulation",
    "SimulationResult",
    "Spacecraft",
    "Strategy",
    "Threat",
    "TrackedObject",
    "Trades",
    "Variable",
    "Walker",
    "catalogue_completeness",
    "check",
    "classify_catalogue",
    "collision_rates",
    "debris_flux",
    "deorbit",
    "draw_fragments",
    "find_conjunctions",
    "follow_cloud",
    "impacts",
    "map_orbits",
    "optimise",
    "optimise_fleet",
    "propagate",
    "read_conjunction",
    "read_fleet",
    "read_orbits",
    "read_problem",
    "read_result",
    "read_simulation",
    "save",
    "simulate",
    "survivability",
    "to_mean_elements",
    "to_poliastro",
    "uncatalogued",
    "use_scheduler",
    "use_threads",
    "verify",
]

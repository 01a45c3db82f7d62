"""One scenario of a fleet or a sweep, solved as a task whose answer is plain arrays."""

import json

import numpy as np

from disposal.analyses.evaluation import evaluate
from disposal.designs.result import Result
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.errors import NoFeasibleDesign
from disposal.search.optimise import optimise


def can_manoeuvre(scenario: Scenario) -> bool:
    craft = scenario.spacecraft
    return bool(craft.chemical or craft.electric or craft.sail)


def solve_case(task: tuple[Scenario, int]) -> Arrays:
    """The task is a scenario and a seed. One with no means to manoeuvre is evaluated as it is."""
    scenario, seed = task
    try:
        key, text = "result", (optimise if can_manoeuvre(scenario) else evaluate)(scenario, seed=seed).model_dump_json()
    except NoFeasibleDesign as error:
        key, text = "failure", str(error)
    return {key: np.frombuffer(text.encode(), np.uint8)}


def unpacked(answer: Arrays) -> tuple[Result | None, str]:
    """The result, or why there is none."""
    text = next(iter(answer.values())).tobytes().decode()
    return (Result(**json.loads(text)), "") if "result" in answer else (None, text)

"""A front for each satellite of a fleet."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from disposal.designs.records import Result
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Arrays, Folder, Journal
from disposal.runtime.errors import NoFeasibleDesign, require_range
from disposal.runtime.executor import Progress, run_tasks
from disposal.search.optimise import optimise
from disposal.search.problem import require_searchable

MAX_SATELLITES = 2000
_COLUMNS = ["delta_v_m_s", "propellant_kg", "collision_probability", "reentry_years"]


@dataclass(frozen=True)
class Member:
    name: str
    norad: int | None
    result: Result | None
    failure: str
    """Why there is no result."""


@dataclass(frozen=True)
class Fleet:
    members: tuple[Member, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The table of `fleet.csv`: each satellite's recommended design, or why it has none."""
        rows = []
        for member in self.members:
            row: dict[str, object] = {"name": member.name, "norad": member.norad, "failure": member.failure}
            if result := member.result:
                best = result.recommended
                row |= {"design": best.name, "strategy": best.strategy, "failed_rules": " ".join(best.failed_rules)}
                row |= {key: getattr(best, key) for key in _COLUMNS} | {"raan_deg": result.orbit.raan_deg}
                row["probability_if_left"] = result.baselines[0].collision_probability
            rows.append(row)
        numbers = [*_COLUMNS, "probability_if_left", "raan_deg"]
        table = pd.DataFrame(rows, columns=["name", "norad", "design", "strategy", *numbers, "failed_rules", "failure"])
        return table.astype({"norad": "Int64"} | dict.fromkeys(numbers, float))


def optimise_fleet(
    scenarios: Iterable[Scenario],
    *,
    seed: int = 1,
    checkpoint: Folder = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Fleet:
    """`optimise` for each scenario. One with no feasible design is reported, and the rest go on."""
    scenarios = list(scenarios)
    require_range("the number of satellites", len(scenarios), 1, MAX_SATELLITES)
    for scenario in scenarios:
        require_searchable(scenario)
    journal = Journal(checkpoint, resume, ("fleet", scenarios, seed))
    answers = run_tasks(_optimise_one, [(scenario, seed) for scenario in scenarios], "Satellites", journal, progress)
    members = []
    for scenario, answer in zip(scenarios, answers):
        text = next(iter(answer.values())).tobytes().decode()
        result = Result(**json.loads(text)) if "result" in answer else None
        members.append(Member(scenario.orbit.name, scenario.norad, result, "" if result else text))
    return Fleet(tuple(members))


def _optimise_one(task: tuple[Scenario, int]) -> Arrays:
    try:
        key, text = "result", optimise(task[0], seed=task[1]).model_dump_json()
    except NoFeasibleDesign as error:
        key, text = "failure", str(error)
    return {key: np.frombuffer(text.encode(), np.uint8)}

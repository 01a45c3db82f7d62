"""The strategies' trials merged into one front, and the design to recommend."""

from typing import NamedTuple

import moocore
import numpy as np

from disposal.problems.result import Design
from disposal.problems.search import Trials
from disposal.problems.selection import COST, DEADLINES_YEARS, RISK, TIME, corners, spread
from disposal.rules.criteria import RISK_LIMIT
from disposal.runtime.jit import Array
from disposal.runtime.wording import chance
from disposal.strategies.baselines import USUAL
from disposal.strategies.scenario import Scenario

_SAME_RISK, _SMALL_RISK = 1.05, RISK_LIMIT / 1000


class Candidate(NamedTuple):
    """A row of one strategy's trials."""

    source: int
    row: int


def choose(trials: list[Trials], count: int, horizon_years: float, settled: dict[Candidate, bool]) -> list[Candidate]:
    """Up to about `count` non-dominated trials, spread evenly, with each strategy's corners among them.

    Those `settled` as false are out, and those settled as true stay in.
    """
    everyone = [Candidate(k, row) for k, own in enumerate(trials) for row in range(len(own))]
    scores = np.concatenate([_scores(own, horizon_years) for own in trials])
    rows = np.flatnonzero([settled.get(candidate, True) for candidate in everyone])
    if not len(rows):
        return []
    # Designs that are down within days differ in nothing but their cost.
    at_once = rows[scores[rows, TIME] <= DEADLINES_YEARS[0]]
    rows = np.setdiff1d(rows, at_once[np.argsort(scores[at_once, COST], kind="stable")[1:]])
    rows = rows[moocore.is_nondominated(scores[rows])]
    sources = np.array([everyone[row].source for row in rows])
    members = [np.flatnonzero(sources == source) for source in np.unique(sources)]
    kept = [own[corners(scores[rows[own], :3])] for own in members]
    kept.append(np.flatnonzero([everyone[row] in settled for row in rows]))
    return [everyone[row] for row in rows[spread(scores[rows, :3], count, np.unique(np.concatenate(kept)))]]


def _scores(trials: Trials, horizon_years: float) -> Array:
    objectives = trials.objectives
    years = objectives[:, TIME] if objectives.shape[1] > TIME else np.full(len(trials), 2 * horizon_years)
    return np.column_stack([objectives[:, COST], objectives[:, RISK], years, trials.delta_v_m_s])


def recommend(front: list[Design], baselines: list[Design], scenario: Scenario) -> tuple[Design, str]:
    """The least risk for what the user can spend: the Δv limit, or else what usual practice costs."""
    lawful = [design for design in front if not design.failed_rules]
    kind = "design" if len(lawful) in (0, len(front)) else "design that fails no rule and is"
    front = lawful or front
    usual = next((design for design in baselines if design.name.startswith(USUAL)), None)
    affordable, budget = [], ""
    if scenario.search.max_delta_v_m_s is not None:
        affordable, budget = front, f"within the limit of {scenario.search.max_delta_v_m_s:,g} m/s"
    elif usual is not None:
        affordable = [design for design in front if design.mass_kg <= usual.mass_kg]
        budget = f"for no more mass than usual practice burns ({usual.mass_kg:.1f} kg)"

    def risk(design: Design) -> float:
        return design.breakup_probability if scenario.search.objective == "breakup" else design.collision_probability

    if affordable:
        enough = max(_SAME_RISK * min(map(risk, affordable)), _SMALL_RISK)
        choice = next(design for design in affordable if risk(design) <= enough)
        level = "under a risk of one in a million" if enough == _SMALL_RISK else "within 5% of the least risk to be had"
        why = f"the lightest {kind} {level} {budget}"
    elif safe := [design for design in front if design.collision_probability < RISK_LIMIT]:
        choice, why = safe[0], f"the lightest {kind} under a collision risk of 1 in 1,000"
    else:
        choice = min(front, key=lambda design: design.collision_probability)
        why = "the safest design, though none is under a collision risk of 1 in 1,000"
    cost = f"{choice.delta_v_m_s:,.1f} m/s" + f" and a {choice.sail_side_m:.0f} m sail" * (choice.sail_side_m > 0)
    return choice, (
        f"{choice.name} is {why}: for {cost} it leaves a collision probability of "
        f"{chance(choice.collision_probability)}, against {chance(baselines[0].collision_probability)} "
        "if nothing is done."
    )

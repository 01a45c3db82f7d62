"""The strategies' best designs merged into one front, and the one to recommend."""

from collections import Counter

import moocore
import numpy as np

from disposal.problems.describe import renamed
from disposal.problems.result import Design
from disposal.problems.selection import corners, spread
from disposal.runtime.wording import chance
from disposal.strategies.baselines import USUAL
from disposal.strategies.scenario import Scenario

FRONT_SIZE = 60
_RISK_LIMIT = 1e-3  # NASA-STD-8719.14C, requirement 4.5-1
_SAME_RISK = 1.05


def merge(candidates: list[Design], horizon_years: float) -> list[Design]:
    """The non-dominated designs, thinned evenly, cheapest first and numbered by strategy."""
    never = 2 * horizon_years
    scores = np.array(
        [
            (
                d.propellant_kg,
                np.log10(d.collision_probability + 1e-30),
                never if d.reentry_years is None else d.reentry_years,
                d.delta_v_m_s,
            )
            for d in candidates
        ]
    )
    rows = np.flatnonzero(moocore.is_nondominated(scores))
    families = np.array([f"{candidates[row].strategy} {scores[row, 2] == never}" for row in rows])
    members = [np.flatnonzero(families == family) for family in np.unique(families)]
    kept = np.concatenate([own[corners(scores[rows[own], :3])] for own in members])
    chosen = rows[spread(scores[rows, :3], FRONT_SIZE, kept)]

    front, counts = [], Counter[str]()
    for row in sorted(chosen, key=lambda row: tuple(scores[row])):
        strategy = candidates[row].strategy
        counts[strategy] += 1
        front.append(renamed(candidates[row], f"{strategy}-{counts[strategy]}"))
    return front


def recommend(front: list[Design], baselines: list[Design], scenario: Scenario) -> tuple[Design, str]:
    """The least risk for what the user can spend: the Δv limit, or else what usual practice costs."""
    usual = next((design for design in baselines if design.name.startswith(USUAL)), None)
    if scenario.search.max_delta_v_m_s is not None:
        affordable, budget = front, f"within the limit of {scenario.search.max_delta_v_m_s:,g} m/s"
    elif usual is not None:
        affordable = [design for design in front if design.propellant_kg <= usual.propellant_kg]
        budget = f"for no more propellant than usual practice ({usual.propellant_kg:.1f} kg)"
    else:
        affordable = []

    if affordable:
        least = min(design.collision_probability for design in affordable)
        choice = next(design for design in affordable if design.collision_probability <= _SAME_RISK * least)
        why = f"the cheapest design within 5% of the least risk to be had {budget}"
    elif safe := [design for design in front if design.collision_probability < _RISK_LIMIT]:
        choice, why = safe[0], "the cheapest design that meets the limits with a risk under 1 in 1,000"
    else:
        choice = min(front, key=lambda design: design.collision_probability)
        why = "the safest design, though none has a risk under 1 in 1,000"
    return choice, (
        f"{choice.name} is {why}: {choice.delta_v_m_s:,.1f} m/s leaves a collision probability of "
        f"{chance(choice.collision_probability)}, against {chance(baselines[0].collision_probability)} "
        "if nothing is done."
    )

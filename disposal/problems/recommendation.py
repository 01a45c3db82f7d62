"""The design to recommend, and why."""

from disposal.problems.result import Design
from disposal.rules.criteria import RISK_LIMIT
from disposal.runtime.wording import chance
from disposal.strategies.baselines import USUAL
from disposal.strategies.scenario import Scenario

_SAME_RISK, _SMALL_RISK = 1.05, RISK_LIMIT / 1000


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

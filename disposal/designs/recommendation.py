"""The design to recommend, and why."""

from collections.abc import Iterator

from disposal.designs.flights import named_rules
from disposal.designs.records import Design, is_riskier
from disposal.missions.scenario import Scenario
from disposal.rules.common import RISK_LIMIT
from disposal.rules.registry import DEFAULT_RULES
from disposal.runtime.wording import chance
from disposal.strategies.baselines import USUAL

_SAME_RISK, _SMALL_RISK = 1.05, RISK_LIMIT / 1000


def recommend(front: list[Design], baselines: list[Design], scenario: Scenario) -> tuple[Design, str]:
    """The least risk for what the user can spend: the Δv limit, or else what usual practice costs."""
    named = [rules.name for rules in named_rules(scenario)]
    steering = set(named or DEFAULT_RULES)
    lawful = [design for design in front if steering.isdisjoint(design.failed_rules)]
    sound = [design for design in lawful if steering.isdisjoint(design.doubtful_rules)] or lawful
    rule = "rule of " + ", ".join(named) if named else "rule that was assessed"
    kind = "design" if len(sound) in (0, len(front)) else f"design that fails no {rule} and is"
    front = sound or front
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
    reason = (
        f"{choice.name} is {why}: for {cost} it leaves a collision probability of "
        f"{chance(choice.collision_probability)}, against {chance(baselines[0].collision_probability)} "
        "if nothing is done."
    )
    return choice, " ".join([reason, *_cautions(choice, baselines[0], named)])


def _cautions(design: Design, leaving: Design, named: list[str]) -> Iterator[str]:
    if is_riskier(design, leaving):
        yield "It is riskier than doing nothing."
    if design.failed_rules:
        yield f"It fails these rules: {', '.join(design.failed_rules)}."
    if design.doubtful_rules:
        yield f"Its pass of these rules is doubtful, with a probability under 0.9: {', '.join(design.doubtful_rules)}."
    for name in named:
        if all(verdict.verdict == "not assessed" for verdict in design.verdicts if verdict.rule_set == name):
            yield f"No criterion of {name} could be assessed for it, so it has not been shown to meet those rules."

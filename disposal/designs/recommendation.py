"""The design to recommend, and why."""

from collections.abc import Iterator, Sequence

import numpy as np

from disposal.designs.goals import Goals
from disposal.designs.metric import Metric, traits
from disposal.designs.objectives import Space
from disposal.designs.posing import KNEE, goals_of
from disposal.designs.records import Design, is_riskier
from disposal.missions.scenario import Scenario
from disposal.missions.search_settings import Search, name_of
from disposal.rules.registry import DEFAULT_RULES
from disposal.rules.standards.common import RISK_LIMIT
from disposal.rules.verdicts import Verdict
from disposal.runtime.jit import Array
from disposal.runtime.wording import chance, duration, figure
from disposal.strategies.baselines import USUAL

_SAME_RISK, _SMALL_RISK = 1.05, RISK_LIMIT / 1000


def scores_of(space: Space, designs: Sequence[Design], search: Search) -> Array:
    rows = [design.columns() for design in designs]
    return space.scores(lambda name: np.array([row[name] for row in rows], float), 2 * search.horizon_years)


def recommend(front: Sequence[Design], baselines: Sequence[Design], scenario: Scenario) -> tuple[Design, str]:
    """From a front with its lightest design first. If the scenario names rule sets, only those steer it."""
    search, goals = scenario.search, goals_of(scenario.search)
    steering = set(goals.rule_names or DEFAULT_RULES)
    lawful = [design for design in front if steering.isdisjoint(design.failed_rules)]
    sound = [design for design in lawful if steering.isdisjoint(design.doubtful_rules)] or lawful
    rule = "rule of " + ", ".join(goals.rule_names) if goals.rule_names else "rule that was assessed"
    candidates = sound or front
    set_aside = f"Designs that fail a {rule}, or pass it doubtfully, were set aside. " * (len(candidates) < len(front))
    if search.objectives is None and search.choose is None:
        choice, why = _least_risk_for_the_budget(candidates, baselines, search, goals.objectives[1], set_aside)
    else:
        choice, why = _by_objectives(candidates, search, goals)
        why = set_aside + why
    said = [f"{choice.name} is recommended.", _outcome(choice), why, *cautions(choice, baselines[0], goals)]
    return choice, " ".join(said)


def _least_risk_for_the_budget(
    front: Sequence[Design], baselines: Sequence[Design], search: Search, risk: Metric, set_aside: str
) -> tuple[Design, str]:
    """The budget is the Δv limit, or else what usual practice costs."""
    usual = next((design for design in baselines if design.name.startswith(USUAL)), None)
    risks, words = {design.name: design.value(risk.name) for design in front}, _in_a_sentence(risk)
    affordable: Sequence[Design] = []
    which = "remaining design" if set_aside else "design"
    if search.max_delta_v_m_s is not None:
        affordable, budget = front, f"The budget is your limit of {search.max_delta_v_m_s:,g} m/s."
    elif usual is not None:
        affordable = [design for design in front if design.mass_kg <= usual.mass_kg]
        budget = f"With no Δv limit given, the budget is the {figure(usual.mass_kg)} kg that usual practice burns."

    if affordable:
        settled = [design for design in affordable if all(v.verdict == "passed" for v in casualty_verdicts(design))]
        if settled and any(map(open_casualty_verdicts, affordable)):
            affordable, which = settled, "remaining design"
            budget += " Designs whose casualty risk is still open were passed over, since others are within it."
        enough = max(_SAME_RISK * min(risks[design.name] for design in affordable), _SMALL_RISK)
        choice = next(design for design in affordable if risks[design.name] <= enough)
        if enough == _SMALL_RISK:
            why = f"{budget} On that budget, this is the lightest {which} with a risk under one in a million."
        else:
            why = f"{budget} On that budget, no {which} on the front lowers the risk by more than 5%."
        if usual and _SAME_RISK * usual.value(risk.name) < risks[choice.name] and risks[choice.name] > _SMALL_RISK:
            unmet = "breaks a limit" if usual.broken_limits else "has not been shown to meet the limits despite errors"
            why += f" Usual practice leaves less, {chance(usual.value(risk.name))}, but it {unmet}."
    elif safe := [design for design in front if risks[design.name] < RISK_LIMIT]:
        choice, why = safe[0], f"It is the lightest {which} with a risk under 1 in 1,000."
    else:
        choice = min(front, key=lambda design: risks[design.name])
        why = f"It is the safest {which}, but none has a risk under 1 in 1,000."
    against = f"against {chance(baselines[0].value(risk.name))} if nothing is done"
    return choice, f"The {words} is {chance(risks[choice.name])}, {against}. {set_aside}{why}"


def _by_objectives(front: Sequence[Design], search: Search, goals: Goals) -> tuple[Design, str]:
    space, wanted = Space(goals.objectives), name_of(search.choose or KNEE).rpartition(":")[2]
    scores = scores_of(space, front, search)
    if wanted == KNEE and len(space.metrics) > 1:
        choice = front[int(np.linalg.norm(space.as_drawn(scores), axis=1).argmin())]
        why = "It is the knee of the front, which is the design nearest to being best in every objective at once"
    else:
        column = 0 if wanted == KNEE else [metric.name for metric in space.metrics].index(wanted)
        choice, metric = front[int(scores[:, column].argmin())], space.metrics[column]
        best = "greatest" if metric.maximise else "least"
        why = f"Of the designs within the limits, it is the one whose {_in_a_sentence(metric)} is {best}"
    figures = "; ".join(f"{_in_a_sentence(metric)}: {_worded(metric, choice)}" for metric in goals.objectives)
    return choice, f"{why} ({figures})."


def _in_a_sentence(metric: Metric) -> str:
    label = metric.label or metric.name
    return label[0].lower() + label[1:] if label.isascii() and label[1:2].islower() else label


def _worded(metric: Metric, design: Design) -> str:
    value = design.value(metric.name)
    return duration(value) if traits(metric).is_lifetime else f"{figure(value)} {metric.unit}".strip()


def cost_of(design: Design) -> str:
    sail = [f"a {figure(design.sail_side_m)} m sail"] * (design.sail_side_m > 0)
    return " and ".join([f"{figure(design.delta_v_m_s)} m/s"] * bool(design.delta_v_m_s or not sail) + sail)


def _outcome(design: Design) -> str:
    if design.reentry_years is None:
        return f"For {cost_of(design)}, it leaves the satellite in a graveyard orbit."
    return f"For {cost_of(design)}, it brings the satellite down in {duration(design.reentry_years)}."


def casualty_verdicts(design: Design) -> list[Verdict]:
    """The IADC's criterion has no figure and is never assessed, so it counts only where no other set has one."""
    found = [verdict for verdict in design.verdicts if "casualty" in verdict.criterion]
    return [verdict for verdict in found if verdict.rule_set != "iadc"] or found


def open_casualty_verdicts(design: Design) -> list[Verdict]:
    return [verdict for verdict in casualty_verdicts(design) if verdict.verdict == "not assessed"]


def note_in_sentences(verdict: Verdict) -> str:
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in verdict.note.split("; ") if part)


def cautions(design: Design, leaving: Design, goals: Goals) -> Iterator[str]:
    """What must be said beside any praise of a design."""
    if is_riskier(design, leaving):
        yield "It is riskier than doing nothing."
    if design.failed_rules:
        yield f"It fails these rules: {', '.join(design.failed_rules)}."
    if design.doubtful_rules:
        yield f"Its pass of these rules is doubtful, with a probability under 0.9: {', '.join(design.doubtful_rules)}."
    for outcome, words in (("failed", "breaks"), ("not assessed", "has not been shown to meet")):
        if found := [verdict for verdict in casualty_verdicts(design) if verdict.verdict == outcome]:
            names = ", ".join(dict.fromkeys(verdict.rule_set for verdict in found))
            yield f"Its casualty risk on re-entry {words} the rules of {names}."
    if unmet := [verdict for verdict in casualty_verdicts(design) if verdict.verdict != "passed"]:
        yield note_in_sentences(unmet[0])
    for name in goals.rule_names:
        if all(verdict.verdict == "not assessed" for verdict in design.verdicts if verdict.rule_set == name):
            yield f"No criterion of {name} could be assessed for it, so it has not been shown to meet those rules."

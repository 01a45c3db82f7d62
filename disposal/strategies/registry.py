"""Which strategies exist, and which a spacecraft can fly."""

from disposal.runtime.errors import InputError, require_choice
from disposal.strategies.graveyard import Graveyard
from disposal.strategies.reentry import Reentry
from disposal.strategies.scenario import Scenario
from disposal.strategies.strategy import Strategy

STRATEGIES: dict[str, type[Strategy]] = {kind.name: kind for kind in (Graveyard, Reentry)}


def strategy_named(name: str, scenario: Scenario) -> Strategy:
    require_choice("search.strategies", name, STRATEGIES)
    kind = STRATEGIES[name]
    if getattr(scenario.spacecraft, kind.hardware) is None:
        raise InputError(f"search.strategies: {name} needs spacecraft.{kind.hardware}")
    return kind(scenario)


def strategies_for(scenario: Scenario) -> list[Strategy]:
    possible = [name for name, kind in STRATEGIES.items() if getattr(scenario.spacecraft, kind.hardware)]
    names = scenario.search.strategies or possible
    if not names:
        raise InputError("spacecraft: has no means to manoeuvre; add one, such as chemical = { isp_s = 220 }")
    return [strategy_named(name, scenario) for name in dict.fromkeys(names)]

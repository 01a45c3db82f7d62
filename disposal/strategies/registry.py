"""Which strategies exist, and which a spacecraft can fly."""

from disposal.missions.scenario import Scenario
from disposal.runtime.errors import InputError, require_choice
from disposal.strategies.graveyard import Graveyard
from disposal.strategies.hybrid import Handover, ThrustThenSail, ThrustWithSail
from disposal.strategies.low_thrust import Steered, ThrustToGraveyard, TwoArcs
from disposal.strategies.reentry import Reentry
from disposal.strategies.sail import Modulated, Passive, SailToGraveyard
from disposal.strategies.strategy import Strategy

KINDS: list[type[Strategy]] = [
    Graveyard, Reentry, TwoArcs, Steered, ThrustToGraveyard, Modulated, Passive, SailToGraveyard,
    ThrustWithSail, ThrustThenSail, Handover,
]  # fmt: skip
STRATEGY_NAMES = list(dict.fromkeys(kind.name for kind in KINDS))


def _lacking(kind: type[Strategy], scenario: Scenario) -> list[str]:
    return [part for part in kind.hardware if getattr(scenario.spacecraft, part) is None]


def variants_of(name: str, scenario: Scenario) -> list[type[Strategy]]:
    """Those of a strategy such as "sail", or the one named as "sail.passive", that the hardware allows."""
    require_choice("search.strategies", name, dict.fromkeys(STRATEGY_NAMES + [kind.label() for kind in KINDS]))
    kinds = [kind for kind in KINDS if name in (kind.name, kind.label())]
    if all(_lacking(kind, scenario) for kind in kinds):
        needs = " and ".join(f"spacecraft.{part}" for part in _lacking(kinds[-1], scenario))
        raise InputError(f"search.strategies: {name} needs {needs}")
    return [kind for kind in kinds if not _lacking(kind, scenario)]


def kinds_for(scenario: Scenario) -> list[type[Strategy]]:
    if names := scenario.search.strategies:
        return list(dict.fromkeys(kind for name in names for kind in variants_of(name, scenario)))
    possible = [kind for kind in KINDS if not _lacking(kind, scenario)]
    if not possible:
        raise InputError("spacecraft: has no means to manoeuvre; add one, such as chemical = { isp_s = 220 }")
    return possible

"""What a strategy must provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from disposal.missions.limits import Limit, plan_limits
from disposal.missions.plans import Plans
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Outcomes, Simulator
from disposal.orbits.constants import YEAR
from disposal.runtime.jit import Array
from disposal.runtime.sequences import even_points

Decisions = dict[str, Array]


@dataclass(frozen=True)
class Variable:
    """A decision variable. One with a `grain` is searched in proportion to its size, down to that."""

    name: str
    low: float
    high: float
    grain: float | None = None
    periodic: bool = False

    def from_unit(self, u: Array) -> Array:
        if self.grain is None:
            return self.low + u * (self.high - self.low)
        low, high = np.arcsinh(np.array([self.low, self.high]) / self.grain)
        return np.clip(self.grain * np.sinh(low + u * (high - low)), self.low, self.high)

    def to_unit(self, value: Array) -> Array:
        x, low, high = (v if self.grain is None else np.arcsinh(v / self.grain) for v in (value, self.low, self.high))
        return np.asarray((x - low) / (high - low))


def angle(name: str) -> Variable:
    return Variable(name, 0.0, 360.0, periodic=True)


class Strategy(ABC):
    """A family of disposals: its variables, and how their values become plans."""

    name: str
    variant: str = ""
    hardware: tuple[str, ...] = ()
    """What the spacecraft must have, as the user would write it."""
    reenters: bool
    work: int = 10_000
    """The search's default budget, in 200-year flights at `fast`."""

    @classmethod
    def label(cls) -> str:
        return f"{cls.name}.{cls.variant}" if cls.variant else cls.name

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        wait = scenario.search.max_wait_years
        waiting = [Variable("wait_years", 0.0, wait)] if wait else []
        own = self.own_variables()
        self.variables = [variable for variable in own if variable.high > variable.low] + waiting
        self._fixed = [variable for variable in own if variable.high <= variable.low]

    @property
    def simulator(self) -> Simulator:
        return Simulator.of(self.scenario)

    def affordable_m_s(self, useful_m_s: float) -> float:
        limit = self.scenario.search.max_delta_v_m_s
        return useful_m_s if limit is None else min(useful_m_s, limit)

    @abstractmethod
    def own_variables(self) -> list[Variable]: ...

    @abstractmethod
    def own_plans(self, decisions: Decisions, wait: Array) -> Plans: ...

    def refine_sample(self, decisions: Decisions, rng: np.random.Generator) -> None:
        """Move some of an even sample to where good designs are likely."""
        return

    def own_limits(self, outcomes: Outcomes) -> list[Limit]:
        return []

    def plan_limits(self, outcomes: Outcomes) -> list[Limit]:
        return plan_limits(self.scenario, outcomes) + self.own_limits(outcomes)

    def decode(self, x: Array) -> Decisions:
        fixed = {variable.name: np.full(len(x), variable.low) for variable in self._fixed}
        return fixed | {variable.name: x[:, k] for k, variable in enumerate(self.variables)}

    def plans(self, x: Array) -> Plans:
        decisions = self.decode(x)
        return self.own_plans(decisions, decisions.get("wait_years", np.zeros(len(x))) * YEAR)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        unit = even_points(count, len(self.variables), rng.random(len(self.variables)))
        decisions = self.decode(np.column_stack([v.from_unit(u) for v, u in zip(self.variables, unit.T)]))
        if "wait_years" in decisions:
            decisions["wait_years"][::4] = 0.0
        self.refine_sample(decisions, rng)
        return np.column_stack([np.clip(decisions[v.name], v.low, v.high) for v in self.variables])

"""What a design costs, and by how much it misses one goal or has it to spare."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from disposal.designs.flights import Flights
from disposal.designs.posing import goals_of
from disposal.dynamics.flight import Flight
from disposal.missions.dispersion import DRAW_SIZE
from disposal.missions.limits import KM, Limit, plan_limits
from disposal.missions.simulator import Simulator
from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.regions import LEO_CEILING
from disposal.runtime.checkpoints import Arrays
from disposal.runtime.jit import Array
from disposal.search.fragility import fragility
from disposal.search.islands import Bar
from disposal.search.problem import HARD
from disposal.strategies.strategy import Strategy

_CAPTURE_KM = 100.0  # from a high orbit, a perigee this low brings a satellite down within weeks
_SUNK_RADIUS = 5000.0
_MOST_AXES, _ENOUGH_VARIANCE = 4, 0.93
_FARTHEST = 1000.0
_BATCH = 128


class _Airless(Simulator):
    """With no air and no ground, the lowest perigee tells smoothly how well a re-entry succeeds, and costs little."""

    def propagator(self, fidelity: str) -> Callable[..., Flight]:
        return partial(super().propagator(fidelity), floor=_SUNK_RADIUS)


class Margins:
    """For one strategy and one deadline. A miss is in the limits' own units, and is negative where all are met."""

    def __init__(self, strategy: Strategy, deadline_years: float, cost: str) -> None:
        scenario = replace(strategy.scenario, search=strategy.scenario.search.replace(max_reentry_years=deadline_years))
        self.strategy, self._cost, self._goals = strategy, cost, goals_of(scenario.search)
        self.deadline_years = deadline_years
        self._floor = scenario.perigee_floor or EARTH_RADIUS + _CAPTURE_KM
        is_high = scenario.orbit.perigee_alt_km + EARTH_RADIUS > LEO_CEILING
        self._is_airless = strategy.reenters and is_high and not self._goals.limits
        if self._is_airless:
            self._goals = replace(self._goals, named_rules=())
            self._simulator: Simulator = _Airless(replace(scenario, forces=scenario.forces.replace(drag=False)))
        else:
            self._simulator = Simulator(scenario)

    def _fly(self, x: Array, fidelity: str) -> Flights:
        strategy = self.strategy
        return Flights(self._simulator, self._goals, strategy.plans(x), fidelity, strategy.reenters, with_risk=False)

    def _excesses(self, flown: Flights) -> Array:
        """excess[flight, limit] of those that must hold despite errors."""
        outcomes = flown.outcomes
        if not self._is_airless:
            return _columns(flown.goal_limits)
        lowest = np.min([flight.min_perigee for flight in outcomes.flights], axis=0)
        lost = (outcomes.burns.too_high > 0) | np.any([flight.diverged for flight in outcomes.flights], axis=0)
        return np.where(lost, _FARTHEST, (lowest - self._floor) / KM)[:, None]

    def _shifted(self, planned: Flights, steps: Array, rows: Array) -> tuple[Array, float]:
        """excess[plan, side, step, limit] with the errors of each step, one way and the other."""
        flown = replace(planned.with_errors(np.concatenate([steps, -steps]), False, rows), direct=None)
        return self._excesses(flown).reshape(len(rows), 2, len(steps), -1), flown.work

    def telling_errors(self, x: Array, sigmas: float) -> Arrays:
        """The few errors that matter most to some designs, as steps that are widened to stand for them all."""
        planned, steps = self._fly(x, "fast"), sigmas * np.eye(DRAW_SIZE)
        shifted, work = self._shifted(planned, steps, np.arange(len(x)))
        excess = self._excesses(planned)
        nearest = np.argmax(np.where(excess == 0, -np.inf, excess), axis=1)
        harm = np.abs(shifted - excess[:, None, None])[np.arange(len(x)), ..., nearest].max(axis=1) ** 2
        shares = (harm / harm.sum(axis=1, keepdims=True).clip(1e-300)).mean(axis=0)
        order = np.argsort(-shares, kind="stable")
        count = min(np.searchsorted(np.cumsum(shares[order]), _ENOUGH_VARIANCE * shares.sum()) + 1, _MOST_AXES)
        widening = np.sqrt(max(shares.sum(), 1e-300) / max(shares[order[:count]].sum(), 1e-300))
        return {"steps": min(widening, 1.3) * steps[order[:count]], "work": np.array([work + planned.work])}

    def audit(self, x: Array, seed: int) -> Arrays:
        """The miss by Monte Carlo with every error: the share of the flights that fail, beyond what is tolerated."""
        planned = self._fly(x, "fast")
        miss, work = fragility(planned, seed, thorough=True)
        return {"miss": miss, "work": np.array([work + planned.work])}

    def score(self, x: Array, fidelity: str, steps: Array | None, bar: Bar | None) -> Arrays:
        """With `steps` of errors, the miss is that of a flight as unlucky as one step: their harms add in squares."""
        planned = self._fly(x, fidelity)
        cost, excess, work = planned[self._cost], self._excesses(planned), planned.work
        own = HARD * _columns(plan_limits(self.strategy.scenario, planned.outcomes))
        if steps is not None:
            # Errors never help, so a design that loses without them is not flown with them.
            hopeful = cost + bar.price * _miss(excess, own).clip(min=0) <= bar.merits if bar else np.ones(len(x), bool)
            excess[~hopeful], rows = _FARTHEST, np.flatnonzero(hopeful)
            for first in range(0, len(rows), _BATCH):
                part = rows[first : first + _BATCH]
                shifted, more = self._shifted(planned, steps, part)
                worse, exact = shifted.max(axis=1), excess[part]
                harm = np.linalg.norm(np.maximum(worse - exact[:, None], 0), axis=1)
                excess[part], work = np.where(exact == 0, worse.max(axis=1), exact + harm), work + more
        return {"cost": cost, "miss": _miss(excess, own), "work": np.array([work])}


def _miss(*excesses: Array) -> Array:
    excess = np.nan_to_num(np.column_stack(excesses), nan=_FARTHEST).clip(max=_FARTHEST)
    # A limit that is met with an excess of exactly zero does not say how well.
    spare = np.where(excess == 0, -_FARTHEST, excess).max(axis=1)
    return np.where(spare > 0, np.maximum(excess, 0).sum(axis=1), spare)


def _columns(limits: list[Limit]) -> Array:
    return np.column_stack([limit.excess / limit.unit for limit in limits])

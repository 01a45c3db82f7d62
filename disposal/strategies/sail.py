"""Sunlight on a sail: always open, open only while the eccentricity grows, or pushing to a graveyard."""

import numpy as np

from disposal.dynamics.control import ALWAYS, WHILE_E_GROWS, WHILE_RISING, WHILE_SINKING
from disposal.missions.plans import PhasePlan, Plans
from disposal.orbits.constants import DAY, YEAR
from disposal.runtime.jit import Array
from disposal.strategies.strategy import Decisions, Strategy, Variable


class Sailing(Strategy):
    """What all strategies with a sail share."""

    hardware: tuple[str, ...] = ("sail",)

    def size_variable(self, most_m2_kg: float = np.inf) -> Variable:
        sail = self.scenario.spacecraft.sail
        most = min(sail.max_area_mass_m2_kg if sail else 0.0, most_m2_kg)
        return Variable("sail_m2_kg", most / 200, most, grain=most / 20)

    def delay_variable(self) -> Variable:
        """How long the sail stays furled, waiting for the Sun to stand right."""
        sail = self.scenario.spacecraft.sail
        return Variable(
            "delay_years", 0.0, min(sail.max_delay_years if sail else 0.0, self.scenario.search.max_active_years)
        )


class Passive(Sailing):
    name, variant, reenters, work = "sail", "passive", True, 6_000

    def own_variables(self) -> list[Variable]:
        return [self.size_variable(), self.delay_variable()]

    def own_plans(self, decisions: Decisions, wait: Array) -> Plans:
        furled = PhasePlan(decisions["delay_years"])
        return Plans(wait, phases=(furled,), sail_m2_kg=decisions["sail_m2_kg"], sail_left_open=True)


class Modulated(Sailing):
    name, variant, reenters, work = "sail", "modulated", True, 20_000

    def own_variables(self) -> list[Variable]:
        return [self.size_variable(), self.delay_variable()]

    def own_plans(self, decisions: Decisions, wait: Array) -> Plans:
        phases = (
            PhasePlan(decisions["delay_years"]),
            PhasePlan(self.scenario.search.max_active_years, sail=WHILE_E_GROWS),
        )
        return Plans(wait, phases=phases, sail_m2_kg=decisions["sail_m2_kg"])


class SailToGraveyard(Sailing):
    """Open on half of each orbit to raise it (or, for negative years, to lower it); then open for some
    days to trim the eccentricity; then furled for good."""

    name, variant, reenters, work = "sail", "graveyard", False, 20_000

    def own_variables(self) -> list[Variable]:
        years = min(self.scenario.search.max_active_years, 5.0)
        trim = Variable("trim_days", 0.0, 120.0, grain=5.0)
        return [self.size_variable(2.0), self.delay_variable(), Variable("years", -years, years), trim]

    def own_plans(self, decisions: Decisions, wait: Array) -> Plans:
        years = decisions["years"]
        phases = (
            PhasePlan(decisions["delay_years"]),
            PhasePlan(np.abs(years), sail=np.where(years > 0, WHILE_RISING, WHILE_SINKING)),
            PhasePlan(decisions["trim_days"] * DAY / YEAR, sail=ALWAYS),
        )
        return Plans(wait, phases=phases, sail_m2_kg=decisions["sail_m2_kg"])

    def refine_sample(self, decisions: Decisions, rng: np.random.Generator) -> None:
        # The eccentricity that the sail makes closes on itself after whole years.
        years = decisions["years"][::2]
        years[:] = np.rint(years) + rng.normal(0, 0.04, len(years))
        decisions["trim_days"][::2] = 0.0

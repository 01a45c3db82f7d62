"""The least engine or sail that re-enters by a deadline."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import differential_evolution

from disposal.dynamics.control import ALWAYS, WHILE_E_GROWS
from disposal.dynamics.flight import Flight
from disposal.dynamics.records import MASS
from disposal.missions.plans import FURLED, PhasePlan, Plans, Values, legs_of
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Simulator
from disposal.orbits.constants import YEAR
from disposal.orbits.elements import ARGP
from disposal.orbits.spacecraft import MOST_SAIL_M2_KG, MOST_THRUST_N, Electric, Sail, Spacecraft
from disposal.runtime.jit import Array

# Hardware to size where the spacecraft has none.
_TYPICAL_ENGINE, _TYPICAL_SAIL = Electric(isp_s=3000, max_thrust_n=0.1), Sail(max_area_mass_m2_kg=1)
THRUST_RANGE_N, SAIL_RANGE_M2_KG = (1e-5, MOST_THRUST_N), (0.01, MOST_SAIL_M2_KG)
_STAGES = 4
_TOLERANCE = 2e-3

# Flies the cases in `rows`, with a trial value for each, at a fidelity.
Trial = Callable[[Array, Array, str], Flight]


@dataclass(frozen=True)
class Sized:
    """For each case, the least value that re-enters in time (NaN if none does) and what it burns."""

    value: Array
    propellant_kg: Array
    delta_v_m_s: Array


class Sizer:
    def __init__(self, scenario: Scenario) -> None:
        craft, simulator = scenario.spacecraft, Simulator.of(scenario)
        self.engine = craft.electric or _TYPICAL_ENGINE
        self.craft: Spacecraft = craft.replace(electric=self.engine, sail=craft.sail or _TYPICAL_SAIL)
        self.scenario, self.elements, self.epoch = scenario, simulator.elements, simulator.epoch
        self._apse_deg = math.degrees(self.elements[0, ARGP]) if scenario.orbit.e > 1e-9 else scenario.orbit.argp_deg
        self._simulator = simulator

    def fly(
        self,
        count: int,
        phases: tuple[PhasePlan, ...],
        years: Values,
        sail_m2_kg: Values,
        fidelity: str,
        elements: Array | None = None,
        start: Values | None = None,
    ) -> Flight:
        """From the scenario's orbit and epoch, unless others are given."""
        phases = tuple(phase._replace(apse_deg=self._apse_deg) for phase in phases)
        legs = legs_of(Plans(np.zeros(count), phases=phases, sail_m2_kg=sail_m2_kg), self.craft)
        elements = np.repeat(self.elements, count, axis=0) if elements is None else elements
        start = self.epoch if start is None else start
        propagate = self._simulator.propagator(fidelity)
        return propagate(elements, start, start + years * YEAR, self._simulator.body, legs=legs)

    def least(self, trial: Trial, count: int, bounds: tuple[float, float], steps: int = 2) -> Sized:
        """Bisection at `fast`, after a climb in `steps` where more is not always better; then confirmed."""
        everyone = np.arange(count)
        low, high = np.full(count, bounds[0]), np.full(count, np.nan)
        for rung in np.geomspace(*bounds, steps):
            rows = everyone[np.isnan(high)]
            down = trial(rows, np.full(len(rows), rung), "fast").reentered
            high[rows[down]], low[rows[~down]] = rung, rung
        while len(rows := everyone[high > low * (1 + _TOLERANCE)]):
            middle = np.sqrt(low[rows] * high[rows])
            down = trial(rows, middle, "fast").reentered
            high[rows[down]], low[rows[~down]] = middle[down], middle[~down]

        mass, rows = np.full(count, np.nan), everyone[high > 0]
        for attempt in range(9):
            flight = trial(rows, high[rows], "precise")
            mass[rows[flight.reentered]] = flight.final[flight.reentered, MASS]
            rows = rows[~flight.reentered]
            high[rows] *= 1 + _TOLERANCE * 2**attempt
        return self._sized(high, mass)

    def _sized(self, value: Values, mass: Array) -> Sized:
        """`mass` is the share left at re-entry, or NaN where there was none."""
        delta_v_m_s = 1e3 * self.craft.electric_delta_v(mass)
        return Sized(np.where(mass > 0, value, np.nan), self.craft.mass_kg * (1 - mass), delta_v_m_s)

    def two_arcs(self, years: Array, arc_deg: Array, sail_m2_kg: float = 0.0) -> Sized:
        """The thrust for the paper's law: with the velocity about perigee, against it about apogee."""

        def trial(rows: Array, thrust_n: Array, fidelity: str) -> Flight:
            mode = WHILE_E_GROWS if sail_m2_kg else FURLED
            phase = PhasePlan(years[rows], np.inf, thrust_n, arc_deg[rows], -arc_deg[rows], sail=mode)
            return self.fly(len(rows), (phase,), years[rows], sail_m2_kg, fidelity)

        return self.least(trial, len(years), THRUST_RANGE_N)

    def sail(self, years: float, modulated: bool, elements: Array, start: Array) -> Sized:
        def trial(rows: Array, sail_m2_kg: Array, fidelity: str) -> Flight:
            phase = PhasePlan(years, sail=WHILE_E_GROWS if modulated else ALWAYS)
            return self.fly(len(rows), (phase,), years, sail_m2_kg, fidelity, elements[rows], start[rows])

        return self.least(trial, len(start), SAIL_RANGE_M2_KG, steps=2 if modulated else 40)

    def two_phases(self, thrust_n: Array, thrust_years: float, sail_years: Array, pumping: bool) -> Sized:
        """The sail that finishes what a period of thrust began, by pumping e or by spiralling down."""

        def trial(rows: Array, sail_m2_kg: Array, fidelity: str) -> Flight:
            thrusting = PhasePlan(thrust_years, np.inf, thrust_n[rows], 90.0 if pumping else -90.0, -90.0)
            phases = thrusting, PhasePlan(sail_years[rows], sail=WHILE_E_GROWS)
            return self.fly(len(rows), phases, thrust_years + sail_years[rows], sail_m2_kg, fidelity)

        return self.least(trial, len(thrust_n), SAIL_RANGE_M2_KG)

    def _steer(self, x: Array, thrust_n: Values, years: float, fidelity: str) -> Flight:
        """x[case] holds each stage's aim, then each stage's cutoff. Stages share a typical Δv equally."""
        shares = [1.25 * self._simulator.direct_m_s / _STAGES] * (_STAGES - 1) + [np.inf]
        phases = tuple(
            PhasePlan(years, share, thrust_n, steered=True, aim_deg=x[:, k], cutoff=x[:, _STAGES + k])
            for k, share in enumerate(shares)
        )
        return self.fly(len(x), phases, years, 0.0, fidelity)

    def _best_steering(self, cost: Callable[[Array], Array], most_cutoff: float) -> Array:
        bounds = [(-45.0, 100.0)] * _STAGES + [(0.0, most_cutoff)] * _STAGES
        greedy = np.zeros(2 * _STAGES)
        options = {"popsize": 6, "maxiter": 70, "tol": 1e-4, "polish": False, "updating": "deferred"}
        return differential_evolution(lambda x: cost(x.T), bounds, x0=greedy, rng=0, vectorized=True, **options).x[None]

    def steered_propellant(self, years: float, thrust_n: float) -> Sized:
        """The least propellant with optimised steering, at one thrust."""

        def cost(x: Array) -> Array:
            flight = self._steer(x, thrust_n, years, "fast")
            return np.where(flight.reentered, 1 - flight.final[:, MASS], flight.min_perigee / self.scenario.floor)

        x = self._best_steering(cost, 0.995)
        # `precise` may be a little late on the same steering, so the engine runs a little more.
        eased = x - np.outer(np.append(0, np.geomspace(1e-3, 0.3, 15)), np.arange(2 * _STAGES) >= _STAGES)
        flight = self._steer(eased, thrust_n, years, "precise")
        mass = np.array([flight.final[flight.reentered, MASS].max() if flight.reentered.any() else np.nan])
        return self._sized(thrust_n, mass)

    def steered_thrust(self, years: float) -> Sized:
        """The least thrust with optimised steering and the engine always on."""
        enough_n = 3 * self.craft.mass_kg * self._simulator.direct_m_s / (years * YEAR)

        def cost(x: Array) -> Array:
            flight = self._steer(x, enough_n, years, "fast")
            return np.where(
                flight.reentered, (flight.stop - self.epoch) / (years * YEAR), flight.min_perigee / self.scenario.floor
            )

        x = self._best_steering(cost, 0.0)
        return self.least(
            lambda rows, thrust_n, fidelity: self._steer(x[rows], thrust_n, years, fidelity), 1, THRUST_RANGE_N
        )

    def own_sail(self, years: float, modulated: bool) -> Sized:
        return self.sail(years, modulated, self.elements, np.array([self.epoch]))


def shortfall(part: str, has: float, needs: float, years: float) -> list[str]:
    """What to say, if anything, of hardware that is too small."""
    key, unit = ("electric.max_thrust_n", "N") if part == "electric" else ("sail.max_area_mass_m2_kg", "m²/kg")
    if needs <= has:
        return []
    text = f"spacecraft.{key} = {has:g} is too little to be down in {years:g} years"
    if math.isnan(needs):
        return [f"{text}, and no practical value would do."]
    step = 10 ** (math.floor(math.log10(needs)) - 2)
    return [f"{text}: {math.ceil(needs / step) * step:.3g} {unit} would do."]


def shortfalls(scenario: Scenario, years: float, hardware: tuple[str, ...]) -> list[str]:
    craft, sizer, found = scenario.spacecraft, Sizer(scenario), []
    if craft.electric and "electric" in hardware:
        found += shortfall("electric", craft.electric.max_thrust_n, sizer.steered_thrust(years).value[0], years)
    if craft.sail and "sail" in hardware:
        found += shortfall("sail", craft.sail.max_area_mass_m2_kg, sizer.own_sail(years, True).value[0], years)
    return found

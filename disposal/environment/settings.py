"""What to simulate. `docs/simulation.md` explains each setting."""

import math
from datetime import datetime
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, InstanceOf, field_validator, model_validator

from disposal.dynamics.conversions import catalogue_table
from disposal.environment.constellations import DEFAULTS, Upkeep
from disposal.orbits.epochs import LAST_YEAR
from disposal.orbits.orbit import Epoch
from disposal.risk.conjunctions.cube import CELL_HEIGHT_KM, CELL_WIDTH_KM
from disposal.risk.conjunctions.manoeuvres import THRESHOLD
from disposal.runtime.checked import Checked
from disposal.runtime.errors import hint, require_choice

MAX_OBJECT_YEARS = 30_000_000
MAX_RESULT_ROWS = 2_000_000
MAX_SCENARIOS = 24
LEAST_FORESIGHT_YEARS = 50
_USERS_OF_KEYS = {
    "casualty_area_m2": ("optimised",),
    "clearance_km": ("optimised", "fleet"),
    "delta_v_m_s": ("dilution", "optimised", "fleet"),
    "sail_cr_area_mass_m2_kg": ("sail",),
}
_REQUIRED_KEYS = ("delta_v_m_s", "sail_cr_area_mass_m2_kg")
_Sigma = Annotated[float, Field(ge=0, le=1e6)]


class Tracking(Checked):
    """The errors of a dead object's last orbit fit, in radial, transverse and normal axes."""

    position_sigma_m: tuple[_Sigma, _Sigma, _Sigma] = (10.0, 50.0, 20.0)
    velocity_sigma_m_s: tuple[_Sigma, _Sigma, _Sigma] = (0.002, 0.001, 0.002)
    lead_days: float = Field(default=1.0, ge=0, le=30)
    working_sigma_m: float = Field(default=1.0, ge=0.001, le=1e6)
    threshold: float = Field(default=THRESHOLD, ge=1e-10, le=0.5)


class StagedBreakup(Checked):
    """The breakup of one working satellite, in a given year of the simulation."""

    year: float = Field(default=10.0, ge=0)
    constellation: str = "galileo"
    kind: Literal["collision", "explosion"] = "collision"
    projectile_kg: float = Field(default=10.0, ge=0.01, le=1e6)
    impact_speed_km_s: float = Field(default=5.0, ge=0.01, le=20)


class Policy(Checked):
    """A scenario: what every retiring satellite does, and a breakup that may befall one."""

    policy: Literal["usual", "stable", "dilution", "sail", "optimised", "fleet"]
    delta_v_m_s: float | None = Field(default=None, ge=0, le=600)
    sail_cr_area_mass_m2_kg: float | None = Field(default=None, ge=0.1, le=100)
    breakup: StagedBreakup | None = None
    casualty_area_m2: float | None = Field(default=None, ge=0, le=1000)
    clearance_km: float | None = Field(default=None, ge=0, le=1000)

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        for key, users in _USERS_OF_KEYS.items():
            is_given = getattr(self, key) is not None
            if is_given and self.policy not in users:
                raise ValueError(f"{key}: has no meaning for the policy {self.policy}")
            if not is_given and self.policy in users and key in _REQUIRED_KEYS:
                raise ValueError(f"{key}: is required for the policy {self.policy}")
        return self


class DesignGrid(Checked):
    """The planes and dates for which the optimiser is run."""

    nodes: int = Field(default=8, ge=1, le=72)
    dates: int = Field(default=2, ge=1, le=18)
    effort: float = Field(default=0.1, ge=0.01, le=100)


_SCENARIOS = {
    "usual": Policy(policy="usual"),
    "stable": Policy(policy="stable"),
    **{f"dilution-{budget}": Policy(policy="dilution", delta_v_m_s=budget) for budget in (50, 100, 200)},
    "sail": Policy(policy="sail", sail_cr_area_mass_m2_kg=11.5),
    "breakup": Policy(policy="usual", breakup=StagedBreakup()),
    "optimised": Policy(policy="optimised", delta_v_m_s=100),
    "fleet-50": Policy(policy="fleet", delta_v_m_s=50),
}


class Simulation(Checked):
    """The settings of a simulation of the navigation constellations and their debris.

    Nested settings are given as dicts, with the keys that the manual's page on simulation lists.

    Args:
        epoch: The start, in UTC.
        years: How long to simulate.
        runs: The number of Monte Carlo runs of each scenario.
        scenarios: The policies to compare, by name, in place of the default set. The others are compared with the
            first.
        constellations: Changes and additions to the four default constellations, by name.
        population: A catalogue to start from, in place of the built-in population.
        band_alt_km: The lowest and highest altitude of the band that the main counts are for.
        snapshots_per_year, cell_height_km, cell_width_km: How often CUBE looks for pairs, and the size of its cells.
        explosion_chance: The chance that an intact object in MEO explodes within ten years of being left.
        min_size_m, fragment_sample: The smallest fragment to follow, and the most rows for one breakup.
        burn_error: The relative standard deviation of a disposal's burns.
        aim_trials: The number of apse lines that each satellite tries.
        tracking: The errors of orbit determination, and the threshold for an avoidance manoeuvre.
        design_grid: The planes and dates for which the optimiser is run.
    """

    epoch: Epoch | None = None
    years: float = Field(default=200.0, ge=0, le=400)
    runs: int = Field(default=25, ge=1, le=10_000)
    band_alt_km: tuple[float, float] = (18000.0, 25000.0)
    snapshots_per_year: int = Field(default=20, ge=1, le=10_000)
    cell_height_km: float = Field(default=CELL_HEIGHT_KM, ge=1, le=1000)
    cell_width_km: float = Field(default=CELL_WIDTH_KM, ge=1, le=3000)
    explosion_chance: float = Field(default=0.001, ge=0, le=1)
    min_size_m: float = Field(default=0.05, ge=0.001, le=10)
    fragment_sample: int = Field(default=200, ge=100, le=100_000)
    burn_error: float = Field(default=0.01, ge=0, le=0.1)
    aim_trials: int = Field(default=8, ge=1, le=72)
    tracking: Tracking = Tracking()
    design_grid: DesignGrid = DesignGrid()
    constellations: dict[str, Upkeep] = Field(default={}, validate_default=True)
    scenarios: dict[str, Policy] = Field(default=_SCENARIOS, min_length=1, max_length=MAX_SCENARIOS)
    population: InstanceOf[pd.DataFrame] | None = Field(default=None, exclude=True, repr=False)

    @field_validator("constellations", mode="before")
    @classmethod
    def _over_the_defaults(cls, given: Any) -> Any:
        """Lay the user's keys over the default constellations', and add the new ones."""
        if not isinstance(given, dict):
            return given
        merged: dict[str, Any] = dict(DEFAULTS)
        for name, own in given.items():
            if isinstance(own, dict) and name not in DEFAULTS and "a_km" not in own:
                raise ValueError(f"{name}: a new constellation needs a_km; otherwise, {hint(str(name), DEFAULTS)}")
            merged[name] = DEFAULTS.get(name, {}) | own if isinstance(own, dict) else own
        return merged

    @field_validator("population", mode="before")
    @classmethod
    def _as_table(cls, given: Any) -> Any:
        return None if given is None else catalogue_table(given)

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        if not 200 <= self.band_alt_km[0] < self.band_alt_km[1] <= 100_000:
            raise ValueError("band_alt_km: must be [lowest, highest], between 200 and 100,000 km")
        if self.start.year + max(self.years, 200) + LEAST_FORESIGHT_YEARS > LAST_YEAR:
            raise ValueError(f"epoch: is too late; disposals must be followed beyond the end, and before {LAST_YEAR}")
        if not self.systems:
            raise ValueError("constellations: at least one must be enabled")
        for name, scenario in self.scenarios.items():
            if scenario.breakup and scenario.breakup.constellation not in self.systems:
                wanted = scenario.breakup.constellation
                raise ValueError(
                    f"scenarios.{name}.breakup.constellation: {wanted!r} is not kept up; {hint(wanted, self.systems)}"
                )
        if (rows := len(self.scenarios) * self.runs * self.steps) > MAX_RESULT_ROWS:
            raise ValueError(f"runs: scenarios × runs × years is {rows:,}, and the limit is {MAX_RESULT_ROWS:,}")
        return self

    @property
    def start(self) -> datetime:
        """`epoch`, or else the catalogue's newest, or else the start of 2025."""
        if self.epoch is None and self.population is not None and len(self.population):
            return self.population["epoch"].max().to_pydatetime()
        return self.epoch or datetime(2025, 1, 1)

    @property
    def steps(self) -> int:
        return max(math.ceil(self.years), 1)

    @property
    def systems(self) -> dict[str, Upkeep]:
        """The constellations that are enabled."""
        return {name: system for name, system in self.constellations.items() if system.enabled}

    def only(self, *scenarios: str) -> Self:
        """A copy with just some of the scenarios."""
        for name in scenarios:
            require_choice("scenario", name, self.scenarios)
        return self.replace(scenarios={name: self.scenarios[name] for name in scenarios})

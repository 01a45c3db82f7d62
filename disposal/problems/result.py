"""What a search returns: designs, as records that can be stored and reported again."""

from typing import Any

import pandas as pd

from disposal.orbits.orbit import ORBIT_COLUMNS, Epoch, Orbit
from disposal.orbits.spacecraft import Spacecraft
from disposal.runtime.checked import Checked
from disposal.runtime.errors import require_choice
from disposal.strategies.scenario import Search

_FRONT_COLUMNS = ["name", "strategy", "delta_v_m_s", "propellant_kg", "collision_probability", "reentry_years"]


class Burn(Checked):
    """An impulse. Its parts are along the velocity, outward from it in the plane, and normal to the plane."""

    epoch: Epoch
    latitude_argument_deg: float
    altitude_km: float
    delta_v_m_s: float
    along_m_s: float
    outward_m_s: float
    normal_m_s: float


class History(Checked):
    """Mean perigee and apogee, with years counted from the problem's epoch."""

    years: tuple[float, ...]
    perigee_alt_km: tuple[float, ...]
    apogee_alt_km: tuple[float, ...]


class Design(Checked):
    """One disposal, with what the `precise` propagator makes of it."""

    name: str
    strategy: str
    delta_v_m_s: float
    propellant_kg: float
    collision_probability: float
    reentry_years: float | None
    orbit: Orbit
    """The orbit in which the satellite is left."""
    burns: tuple[Burn, ...]
    variables: dict[str, float]
    risk_by_group: dict[str, float]
    """Shares of `collision_probability`, by what is hit."""
    e_max: float
    min_perigee_alt_km: float
    max_apogee_alt_km: float
    broken_limits: tuple[str, ...]
    history: History

    def __repr_args__(self) -> Any:
        return [(key, getattr(self, key)) for key in _FRONT_COLUMNS]


class Result(Checked):
    """A Pareto front, cheapest design first, with the inputs that gave it."""

    orbit: Orbit
    spacecraft: Spacecraft
    search: Search
    population: str
    seed: int
    versions: dict[str, str]
    evaluations: int
    designs: tuple[Design, ...]
    baselines: tuple[Design, ...]
    recommended_name: str
    reason: str
    notes: tuple[str, ...]
    """Why a strategy that was searched has no design on the front."""

    @property
    def front(self) -> pd.DataFrame:
        """The table of `front.csv`."""
        return design_table(self.designs)

    @property
    def recommended(self) -> Design:
        return self.design(self.recommended_name)

    def design(self, name: str) -> Design:
        by_name = {design.name: design for design in self.designs + self.baselines}
        require_choice("design", name, by_name)
        return by_name[name]

    def __repr_args__(self) -> Any:
        return [("designs", len(self.designs)), ("recommended", self.recommended)]


def design_table(designs: tuple[Design, ...]) -> pd.DataFrame:
    rows = [
        {key: getattr(design, key) for key in _FRONT_COLUMNS}
        | {key: getattr(design.orbit, key) for key in ORBIT_COLUMNS[1:]}
        | {key: getattr(design, key) for key in ("e_max", "min_perigee_alt_km", "max_apogee_alt_km")}
        | {f"risk_{group}": risk for group, risk in design.risk_by_group.items()}
        for design in designs
    ]
    return pd.DataFrame(rows).astype({"reentry_years": float})

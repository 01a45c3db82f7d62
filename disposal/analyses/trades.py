"""Trade studies that size a de-orbit system for a deadline: figures 2 to 5 of Rossi et al., for any orbit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from disposal.dynamics.ephemeris import mean_sun_longitude
from disposal.missions.scenario import Scenario
from disposal.orbits.constants import DAY, TAU, YEAR
from disposal.orbits.elements import RAAN, wrap
from disposal.orbits.spacecraft import MOST_SAIL_M2_KG
from disposal.runtime.errors import require_choice, require_range
from disposal.runtime.executor import Progress
from disposal.runtime.jit import Array
from disposal.runtime.quantities import accepts_quantities
from disposal.strategies.sizing import Sized, Sizer, shortfall

STUDIES = ("sizing", "thrust", "sail", "combined", "two_phase")
ARCS_DEG = (15.0, 30.0, 45.0, 60.0, 90.0)
_DEADLINES_YEARS = (2.5, 5.0, 7.5, 10.0, 15.0, 20.0, 25.0)
_THRUST_SHARES = (0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0)
_SAIL_TIME_FACTORS = (1.0, 1.2, 2.0, 3.0)


@dataclass(frozen=True)
class Trades:
    """Tables of the least hardware that is down in time; NaN where none is. `docs/trade-studies.md` lists them."""

    name: str
    years: float
    studies: dict[str, pd.DataFrame]
    shortfalls: tuple[str, ...]
    """From the sizing study: what is too small on the spacecraft, and what would do."""
    feasible: bool
    """False if the spacecraft has an engine or a sail, and they cannot be down in time."""


@accepts_quantities
def deorbit(
    scenario: Scenario,
    years: float,
    studies: Iterable[str] = STUDIES,
    *,
    arcs_deg: Sequence[float] = ARCS_DEG,
    sail_m2_kg: float = 1.0,
    thrust_years: float = 0.5,
    grid_deg: float = 15.0,
    progress: Progress | None = None,
) -> Trades:
    """Size an engine and a sail to re-enter within `years`, by all the studies or those named.

    `arcs_deg` are half-widths of the thrust arcs; `sail_m2_kg` is the sail that helps the engine in
    the combined study; `thrust_years` the first of two phases; `grid_deg` the step in node and Sun.
    """
    wanted = [studies] if isinstance(studies, str) else list(dict.fromkeys(studies))
    for study in wanted:
        require_choice("study", study, STUDIES)
    require_range("years", years, 0.01, 100)
    require_range("the number of arcs_deg", len(arcs_deg), 1, 50)
    for arc in arcs_deg:
        require_range("arcs_deg", arc, 1, 90)
    require_range("sail_m2_kg", sail_m2_kg, 1e-3, MOST_SAIL_M2_KG)
    require_range("thrust_years", thrust_years, 0, 25)
    require_range("grid_deg", grid_deg, 2, 180)

    sizer, tell, arcs = Sizer(scenario), progress or (lambda share, label: None), np.unique(np.array(arcs_deg, float))
    tables, feasible = {}, True
    lacking: list[str] = []
    for k, study in enumerate(wanted):
        tell(k / len(wanted), f"Study: {study}")
        if study == "sizing":
            tables[study], lacking, feasible = _sizing(sizer, years, arcs, sail_m2_kg)
        elif study == "sail":
            tables[study] = _sail_study(sizer, years, grid_deg)
        elif study == "two_phase":
            tables[study] = _two_phase_study(sizer, years, thrust_years)
        else:
            sails = [0.0, sail_m2_kg] if study == "combined" else [0.0]
            tables[study] = pd.concat([_thrust_study(sizer, years, arcs, sail) for sail in sails], ignore_index=True)
    return Trades(scenario.orbit.name, years, tables, tuple(lacking), feasible)


def _columns(
    sizer: Sizer, sized: Sized, thrust_n: Array | float, sail_m2_kg: Array | float
) -> dict[str, Array | float]:
    area = sizer.craft.sail_area_m2(sail_m2_kg)
    return {
        "thrust_n": thrust_n,
        "propellant_kg": sized.propellant_kg,
        "delta_v_m_s": sized.delta_v_m_s,
        "sail_m2_kg": sail_m2_kg,
        "sail_side_m": np.sqrt(area),
        "sail_mass_kg": sizer.craft.sail_mass_kg(area),
    }


def _sizing(sizer: Sizer, years: float, arcs: Array, sail_m2_kg: float) -> tuple[pd.DataFrame, list[str], bool]:
    craft, parts = sizer.scenario.spacecraft, []

    def add(schemes: list[str], sized: Sized, thrust_n: Array | float, sail: Array | float) -> None:
        parts.append(pd.DataFrame({"scheme": schemes, **_columns(sizer, sized, thrust_n, sail)}))

    plain, helped = (sizer.two_arcs(np.full(len(arcs), years), arcs, sail) for sail in (0.0, sail_m2_kg))
    add([f"arcs of ±{arc:g}°" for arc in arcs], plain, plain.value, 0.0)
    add([f"arcs of ±{arc:g}° and a sail" for arc in arcs], helped, helped.value, sail_m2_kg)
    weakest = sizer.steered_thrust(years)
    add(["steered, least thrust"], weakest, weakest.value, 0.0)
    thrusts = {f"steered, thrust of ±{arcs[-1]:g}° arcs": plain.value[-1]}
    if craft.electric:
        thrusts["steered, the engine's thrust"] = craft.electric.max_thrust_n
    for scheme, thrust_n in thrusts.items():
        if thrust_n >= weakest.value[0]:
            add([scheme], sizer.steered_propellant(years, thrust_n), thrust_n, 0.0)
    passive, modulated = sizer.own_sail(years, False), sizer.own_sail(years, True)
    add(["passive sail"], passive, 0.0, passive.value)
    add(["modulated sail"], modulated, 0.0, modulated.value)

    lacking = []
    if craft.electric:
        lacking += shortfall("electric", craft.electric.max_thrust_n, weakest.value[0], years)
    if craft.sail:
        lacking += shortfall("sail", craft.sail.max_area_mass_m2_kg, np.fmin(passive.value, modulated.value)[0], years)
    feasible = not lacking or len(lacking) < bool(craft.electric) + bool(craft.sail)
    if not feasible and craft.electric and craft.sail:
        both = sizer.two_arcs(np.array([years]), np.array([90.0]), craft.sail.max_area_mass_m2_kg)
        add(["arcs of ±90° and the whole sail"], both, both.value, craft.sail.max_area_mass_m2_kg)
        feasible = bool(both.value[0] <= craft.electric.max_thrust_n)
    return pd.concat(parts, ignore_index=True), lacking, feasible


def _grid(*axes: Iterable[float]) -> list[Array]:
    return [axis.ravel() for axis in np.meshgrid(*(np.unique(list(axis)) for axis in axes), indexing="ij")]


def _thrust_study(sizer: Sizer, years: float, arcs: Array, sail_m2_kg: float) -> pd.DataFrame:
    arc, deadline = _grid(arcs, (*_DEADLINES_YEARS, years))
    sized = sizer.two_arcs(deadline, arc, sail_m2_kg)
    return pd.DataFrame({"years": deadline, "arc_deg": arc, **_columns(sizer, sized, sized.value, sail_m2_kg)})


def _sail_study(sizer: Sizer, years: float, grid_deg: float) -> pd.DataFrame:
    node, sun = _grid(np.arange(0, 360, grid_deg), np.arange(0, 360, grid_deg))
    elements = np.repeat(sizer.elements, len(node), axis=0)
    elements[:, RAAN] = np.radians(node)
    # Each Sun longitude is a date within a year of the epoch.
    start = sizer.epoch + YEAR * wrap(np.radians(sun) - mean_sun_longitude(sizer.epoch / DAY)) / TAU
    parts = []
    for mode in ("passive", "modulated"):
        sized = sizer.sail(years, mode == "modulated", elements, start)
        cases = {"mode": mode, "years": years, "raan_deg": node, "sun_longitude_deg": sun}
        parts.append(pd.DataFrame(cases | _columns(sizer, sized, 0.0, sized.value)))
    return pd.concat(parts, ignore_index=True).drop(columns=["thrust_n", "propellant_kg", "delta_v_m_s"])


def _two_phase_study(sizer: Sizer, years: float, thrust_years: float) -> pd.DataFrame:
    sail_years, thrust_n = _grid(
        years * np.array(_SAIL_TIME_FACTORS), sizer.engine.max_thrust_n * np.array(_THRUST_SHARES)
    )
    parts = []
    for scheme in ("spiral", "pump"):
        sized = sizer.two_phases(thrust_n, thrust_years, sail_years, scheme == "pump")
        cases = {"scheme": scheme, "thrust_years": thrust_years, "sail_years": sail_years}
        parts.append(pd.DataFrame(cases | _columns(sizer, sized, thrust_n, sized.value)))
    return pd.concat(parts, ignore_index=True)

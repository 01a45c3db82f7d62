"""What a search returns: designs, as records that can be stored and reported again."""

from typing import Any

import pandas as pd

from disposal.dynamics.forces import Forces
from disposal.missions.scenario import Dispersion, Search
from disposal.orbits.orbit import ORBIT_COLUMNS, Epoch, Orbit
from disposal.orbits.spacecraft import Spacecraft
from disposal.rules.registry import DEFAULT_RULES, RULE_SETS
from disposal.rules.verdicts import LIFETIME_COLUMNS, Verdict, sets_with
from disposal.runtime.checked import Checked
from disposal.runtime.errors import require_choice

_FRONT_COLUMNS = ["name", "strategy", "delta_v_m_s", "propellant_kg", "collision_probability", "reentry_years"]
_MORE_COLUMNS = [
    "variant", "sail_mass_kg", "sail_side_m", "e_max", "min_perigee_alt_km", "max_apogee_alt_km",
    "breakup_probability", "avoidance_manoeuvres",
]  # fmt: skip
_SAME_RISK = 1.01


class Burn(Checked):
    """An impulse. Its parts are along the velocity, outward from it in the plane, and normal to the plane."""

    epoch: Epoch
    latitude_argument_deg: float
    altitude_km: float
    delta_v_m_s: float
    along_m_s: float
    outward_m_s: float
    normal_m_s: float


class Phase(Checked):
    """A stretch of thrust or sailing: what came of it, then its settings as in `docs/strategies.md`."""

    start: Epoch
    end: Epoch
    delta_v_m_s: float
    most_years: float
    most_delta_v_m_s: float | None
    thrust_n: float
    perigee_arc_deg: float
    apogee_arc_deg: float
    steered: bool
    aim_deg: float
    cutoff: float
    apse_deg: float
    fixed_apse: bool
    sail: str


class History(Checked):
    """Mean perigee and apogee, with years counted from the problem's epoch."""

    years: tuple[float, ...]
    perigee_alt_km: tuple[float, ...]
    apogee_alt_km: tuple[float, ...]


class Robustness(Checked):
    """A design flown with errors that the search never saw. Ranges are the 5th, 50th and 95th percentiles."""

    draws: int
    successes: int
    lower_bound: float
    collision_probability: tuple[float, float, float]
    reentry_years: tuple[float | None, float | None, float | None]
    """None where it is not down by the deadline."""
    sure_reentry_years: float | None = None
    """The earliest deadline that it meets, with all its other limits, often enough for `min_success`."""


class Summary(Checked):
    """A design's place on the front."""

    strategy: str
    delta_v_m_s: float
    propellant_kg: float
    sail_mass_kg: float
    collision_probability: float
    breakup_probability: float
    """That a working navigation or GEO satellite is hit, should this one explode where it is left."""
    reentry_years: float | None

    @property
    def mass_kg(self) -> float:
        """What the disposal adds to the launch."""
        return self.propellant_kg + self.sail_mass_kg


class Design(Summary):
    """One disposal, with what the `precise` propagator makes of it."""

    name: str
    variant: str
    orbit: Orbit
    """The orbit in which the satellite is left."""
    context: dict[str, float]
    """What `check` needs beside the orbit: the satellite's size and drag, and its active years."""
    wait_years: float
    burns: tuple[Burn, ...]
    phases: tuple[Phase, ...]
    sail_m2_kg: float
    sail_side_m: float
    sail_left_open: bool
    sail_schedule: tuple[tuple[Epoch, Epoch], ...]
    """When a modulated sail opens and closes."""
    variables: dict[str, float]
    risk_by_source: dict[str, float]
    """Shares of `collision_probability`: by what hits the body, and all that hits the sail."""
    avoidance_manoeuvres: float
    """How many it can be expected to force on the working navigation constellations."""
    e_max: float
    min_perigee_alt_km: float
    max_apogee_alt_km: float
    broken_limits: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    robustness: Robustness | None = None
    history: History
    lifetime_years: tuple[float | None, float | None, float | None] | None = None
    """The 5th, 50th and 95th percentiles of the time until it has really fallen; None beyond 200 years."""

    @property
    def failed_rules(self) -> list[str]:
        return sets_with(self.verdicts, "failed")

    @property
    def doubtful_rules(self) -> list[str]:
        """The rule sets with a criterion that is passed with a probability under 0.9."""
        return sets_with(self.verdicts, "passed, doubtful")

    @property
    def not_assessed(self) -> list[str]:
        """The criteria that apply to it but have no verdict, each after its rule set's name."""
        return [f"{v.rule_set}: {v.criterion}" for v in self.verdicts if v.verdict == "not assessed"]

    def __repr_args__(self) -> Any:
        return [(key, getattr(self, key)) for key in _FRONT_COLUMNS]


class Result(Checked):
    """A Pareto front, lightest design first, with the inputs that gave it."""

    orbit: Orbit
    spacecraft: Spacecraft
    search: Search
    forces: Forces
    dispersion: Dispersion
    population: str
    seed: int
    versions: dict[str, str]
    evaluations: int
    designs: tuple[Design, ...]
    nominal: tuple[Summary, ...]
    """The front if nothing ever went wrong; empty where that is the front itself."""
    baselines: tuple[Design, ...]
    recommended_name: str
    reason: str
    notes: tuple[str, ...]
    """Why a strategy that was searched has no design on the front."""
    norad: int | None = None

    @property
    def front(self) -> pd.DataFrame:
        """The table of `front.csv`."""
        rows = [
            _row(design) | {"riskier_than_leaving": is_riskier(design, self.baselines[0])} for design in self.designs
        ]
        return pd.DataFrame(rows).astype({"reentry_years": float})

    @property
    def recommended(self) -> Design:
        return self.design(self.recommended_name)

    @property
    def rule_sets(self) -> list[str]:
        """The names of the rule sets on which its designs have verdicts."""
        return list(dict.fromkeys([*DEFAULT_RULES, *(RULE_SETS if "all" in self.search.rules else self.search.rules)]))

    def design(self, name: str) -> Design:
        by_name = {design.name: design for design in self.designs + self.baselines}
        require_choice("design", name, by_name)
        return by_name[name]

    def __repr_args__(self) -> Any:
        return [("designs", len(self.designs)), ("recommended", self.recommended)]


def population_text(catalogue: pd.DataFrame | None) -> str:
    return "the built-in model" if catalogue is None else f"a catalogue of {len(catalogue):,} objects"


def is_riskier(design: Design, leaving: Design) -> bool:
    """Whether a design is more likely to be hit than the satellite left where it is."""
    return design.collision_probability > _SAME_RISK * leaving.collision_probability


def _row(design: Design) -> dict[str, Any]:
    row = {key: getattr(design, key) for key in _FRONT_COLUMNS}
    row |= {key: getattr(design.orbit, key) for key in ORBIT_COLUMNS[1:]}
    if tested := design.robustness:
        row |= {"success_probability": tested.successes / tested.draws, "success_lower_bound": tested.lower_bound}
        for key in ("collision_probability", "reentry_years"):
            low, _, high = (float("nan") if value is None else value for value in getattr(tested, key))
            row |= {f"{key}_p05": low, f"{key}_p95": high}
    row |= {"failed_rules": " ".join(design.failed_rules)} | {key: getattr(design, key) for key in _MORE_COLUMNS}
    row |= {f"risk_{source}": risk for source, risk in design.risk_by_source.items()} | design.context
    sure = design.robustness and design.robustness.sure_reentry_years
    return row | {
        "suborbital": int(design.orbit.suborbital),
        "sure_reentry_years": sure or float("nan"),
        **{key: years or float("nan") for key, years in zip(LIFETIME_COLUMNS, design.lifetime_years or [None] * 3)},
        "doubtful_rules": " ".join(design.doubtful_rules),
        "not_assessed": "; ".join(design.not_assessed),
    }

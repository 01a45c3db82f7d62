"""Whether a constellation survives the breakup of one of its satellites, after Crowther (1993)."""

import math
import warnings
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field

from disposal.breakup import crowther, torus
from disposal.breakup.band import SIDES, MacroFragments, decay_times, partition
from disposal.breakup.walker import Walker
from disposal.dynamics.atmosphere import PEAK_FLUX, QUIET_FLUX, msis_air
from disposal.orbits.constants import MU_EARTH, TAU, YEAR
from disposal.orbits.elements import mean_motion
from disposal.risk.exposure import probability
from disposal.runtime.checked import Checked
from disposal.runtime.errors import InputError, ModelWarning
from disposal.runtime.jit import Array

# Kicks, over the orbital speed: where the series for the limbs is about a tenth of a radian out, and where it fails.
_TRUSTED_KICK, MAX_KICK = 0.18, 0.3


class Threat(Checked):
    """The breakup of one satellite of `mass_kg`. Shields stop fragments lighter than `shield_g`.

    A fragment stops counting once its apogee is `clearance_km` below the constellation.
    """

    kind: Literal["explosion", "collision"] = "collision"
    mass_kg: float = Field(500.0, ge=1, le=1e6)
    shield_g: float = Field(1.0, ge=0.01, le=1000)
    years: float = Field(20.0, ge=0, le=1000)
    clearance_km: float = Field(100.0, ge=0, le=1000)
    mass_classes: int = Field(16, ge=1, le=200)
    solar_activity: Literal["low", "mean", "high"] = "mean"


class Fleets(NamedTuple):
    """Constellations as arrays of equal length."""

    a: Array
    i: Array
    planes: Array
    satellites: Array
    mass_kg: Array
    shield_g: Array

    @property
    def kick(self) -> Array:
        return crowther.top_speed_km_s(self.shield_g) / np.sqrt(MU_EARTH / self.a)


@dataclass(frozen=True)
class Assessment:
    """Crowther's figures for each of several fleets."""

    lethal: Array
    encounter: Array
    phases: Array
    passage_per_km2: Array
    critical_per_km2: Array
    band: MacroFragments
    lifetimes: Array
    short_term_hits: Array
    long_term_hits: Array

    @classmethod
    def of(cls, fleets: Fleets, threat: Threat, area_m2: float, node_spread: float) -> Self:
        a, kick, parent_g = fleets.a, fleets.kick, 1e3 * fleets.mass_kg
        lethal = crowther.count_heavier(threat.kind, parent_g, fleets.shield_g)
        encounter = torus.first_encounter(kick, TAU / fleets.satellites)
        phases = torus.phases(encounter)
        sine = torus.least_crossing_sine(fleets.i, fleets.planes, node_spread)
        # The peak is usually at the first encounter itself, which the grid would miss.
        after = np.maximum(phases, encounter[:, None])
        hits = (lethal / a**2)[:, None] * torus.passage_hits(after, kick[:, None], sine[:, None])
        critical, others = hits.max(axis=1), fleets.satellites - 1

        band = partition(threat.kind, parent_g, fleets.shield_g, a, fleets.i, threat.mass_classes)
        flux, safe = (QUIET_FLUX + PEAK_FLUX[threat.solar_activity]) / 2, a[:, None, None] - threat.clearance_km
        drag, i = crowther.drag_area_mass(band.mass_g), fleets.i[:, None, None]
        lifetimes = decay_times(msis_air(), flux, band.perigee, band.apogee, i, drag, safe, threat.years * YEAR)
        each = (band.hits_per_km2 * lifetimes).sum(axis=(1, 2)) * mean_motion(a) / TAU
        passage, area_km2 = np.where(phases < after, np.nan, hits), 1e-6 * area_m2
        short_term, long_term = area_km2 * critical * (others > 0), area_km2 * each * others
        return cls(lethal, encounter, phases, passage, critical, band, lifetimes, short_term, long_term)

    @property
    def hit_probability(self) -> Array:
        return probability(self.short_term_hits + self.long_term_hits)


@dataclass(frozen=True)
class Survivability:
    constellation: Walker
    threat: Threat
    lethal_fragments: float
    window_deg: float
    first_encounter_min: float
    critical_per_km2: float
    """The most hits in one passage through the torus, on the plane that crosses it most shallowly."""
    band_per_km2_orbit: float
    """Hits on one satellite in one revolution through the band, before any fragment has decayed."""
    short_term_probability: float
    long_term_probability: float
    hit_probability: float
    """That any satellite is hit: in one critical passage, or in the band within the threat's years."""
    short_term: pd.DataFrame
    """minutes, each limb's growth_deg and volume_km3, and hits_per_km2 (NaN before the first encounter)."""
    macro_fragments: pd.DataFrame
    """mass_g, energy, count, hits_per_km2_orbit, and decay_years (NaN beyond the threat's years)."""
    long_term: pd.DataFrame
    """year, fragments, hits_per_km2_orbit, hit_probability so far."""


def survivability(constellation: Walker | str, threat: Threat | None = None) -> Survivability:
    """The short-term and long-term danger to a constellation from one of its own satellites."""
    walker = constellation if isinstance(constellation, Walker) else Walker.preset(constellation)
    threat = threat or Threat()
    values = walker.a_km, math.radians(walker.i_deg), walker.planes, walker.satellites, threat.mass_kg, threat.shield_g
    fleet = Fleets(*(np.array([value]) for value in values))
    if (kick := fleet.kick[0]) > _TRUSTED_KICK:
        fault = f"shield_g: fragments of {threat.shield_g:g} g leave at {kick:.0%} of the orbital speed"
        if kick > MAX_KICK:
            raise InputError(f"{fault}, and the torus model fails beyond {MAX_KICK:.0%}; raise it")
        warnings.warn(f"{fault}, so the limbs' growth is only rough", ModelWarning, stacklevel=2)
    found = Assessment.of(fleet, threat, walker.area_m2, math.radians(walker.node_spread_deg))

    phases, motion = found.phases[0], float(mean_motion(walker.a_km))
    limbs = {"minutes": phases / motion / 60}
    for name, side in (("leading", torus.LEADING), ("trailing", torus.TRAILING)):
        limbs[f"{name}_growth_deg"] = np.degrees(torus.limb_growth(phases, kick, side))
        limbs[f"{name}_volume_km3"] = walker.a_km**3 * torus.limb_volume(phases, kick, side)
    mass, count, _, _, hits = (column.ravel() for column in found.band)
    life = found.lifetimes.ravel() / YEAR
    lasts = found.lifetimes.ravel() >= threat.years * YEAR
    years = np.linspace(0, threat.years, 401 if threat.years else 1)
    aloft = (years[:, None] <= life) | lasts
    per_year = 1e-6 * walker.area_m2 * (walker.satellites - 1) * motion / TAU * YEAR * hits
    return Survivability(
        constellation=walker,
        threat=threat,
        lethal_fragments=float(found.lethal[0]),
        window_deg=360 / walker.satellites,
        first_encounter_min=float(found.encounter[0]) / motion / 60,
        critical_per_km2=float(found.critical_per_km2[0]),
        band_per_km2_orbit=float(hits.sum()),
        short_term_probability=float(probability(found.short_term_hits)[0]),
        long_term_probability=float(probability(found.long_term_hits)[0]),
        hit_probability=float(found.hit_probability[0]),
        short_term=pd.DataFrame(limbs | {"hits_per_km2": found.passage_per_km2[0]}),
        macro_fragments=pd.DataFrame(
            {
                "mass_g": mass,
                "energy": list(SIDES) * threat.mass_classes,
                "count": count,
                "hits_per_km2_orbit": hits,
                "decay_years": np.where(lasts, np.nan, life),
            }
        ),
        long_term=pd.DataFrame(
            {
                "year": years,
                "fragments": aloft @ count,
                "hits_per_km2_orbit": aloft @ hits,
                "hit_probability": probability(np.minimum(years[:, None], life) @ per_year),
            }
        ),
    )

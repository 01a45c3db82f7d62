"""The flux on given orbits, summed object by object."""

import math

import numpy as np
import pandas as pd

from disposal.dynamics.conversions import mean_table, norad_column
from disposal.orbits.orbit import Orbits
from disposal.risk.builtin import builtin_today
from disposal.risk.encounters import PER_M2_YEAR, inclination_bin, mismatch, plane_factors, thickened, velocity
from disposal.risk.population import GROUPS, Population, from_catalogue, objects_in_orbit
from disposal.runtime.jit import Array, inline, kernel
from disposal.runtime.threads import map_slices

# Gauss–Chebyshev nodes, by rule. They absorb the 1/√ of a tangent crossing at each end.
_RULE_SIZES = np.array([8, 16, 32, 64])
_NODES = np.cos(np.pi * (np.arange(64) + 0.5) / _RULE_SIZES[:, None])


@inline
def _pair_flux(perigee: float, apogee: float, other_perigee: float, other_apogee: float, factors: Array) -> float:
    low, high = max(perigee, other_perigee), min(apogee, other_apogee)
    if high <= low:
        return 0.0
    # Spaced in 1/r, the nodes favour the perigee, where most of the flux is.
    middle, half = (1 / low + 1 / high) / 2, (1 / low - 1 / high) / 2
    rule = (high > 1.02 * low) + (high > 1.5 * low) + (high > 4 * low)
    outer_perigee, outer_apogee = min(perigee, other_perigee), max(apogee, other_apogee)
    total = 0.0
    for k in range(_RULE_SIZES[rule]):
        r = 1 / (middle + half * _NODES[rule, k])
        level, climb = velocity(perigee, apogee, r)
        other_level, other_climb = velocity(other_perigee, other_apogee, r)
        speeds = 0.0
        for relative_climb in (climb - other_climb, climb + other_climb):
            speed, column, part = mismatch(level, other_level, relative_climb)
            speeds += speed * ((1 - part) * factors[column] + part * factors[column + 1]) / 2
        total += speeds * r / math.sqrt(max((r - outer_perigee) * (outer_apogee - r), 1e-12))
    sizes = (perigee + apogee) * (other_perigee + other_apogee)
    return total / (_RULE_SIZES[rule] * math.pi**2 * sizes * math.sqrt(low * high))


@kernel
def _fluxes(perigee: float, apogee: float, factors: Array, objects: tuple[Array, ...], out: Array) -> None:
    perigees, apogees, bins = objects
    for k in range(len(out)):
        out[k] = PER_M2_YEAR * _pair_flux(perigee, apogee, perigees[k], apogees[k], factors[bins[k]])


def flux_by_group(targets: Population, population: Population, itself: Array | None = None) -> Array:
    """Impacts per m² and year, as flux[target, group]. `itself` labels equal objects on both sides."""
    objects = (*thickened(population.perigee, population.apogee), inclination_bin(population.inclination))
    perigee, apogee = thickened(targets.perigee, targets.apogee)
    bins = inclination_bin(targets.inclination)
    flux = np.zeros((len(targets), len(GROUPS)))

    def work(part: slice) -> None:
        each = np.empty(len(population))
        for k in range(part.start, part.stop):
            _fluxes(perigee[k], apogee[k], plane_factors(bins[k]), objects, each)
            if itself is not None:
                each[itself[len(targets) :] == itself[k]] = 0.0
            flux[k] = np.bincount(population.group, each * population.count, len(GROUPS))

    map_slices(work, len(targets), 16)
    return flux


def identities(table: pd.DataFrame) -> Array:
    """A number for each row, shared by rows with one catalogue number or, lacking it, one orbit and name."""
    rows = table.groupby(["name", "a_km", "e", "i_deg", "raan_deg", "mean_anomaly_deg"]).ngroup().to_numpy()
    return table["norad"].astype(float).fillna(pd.Series(-1 - rows)).to_numpy() if "norad" in table else rows


def debris_flux(orbits: Orbits, population: Orbits | None = None) -> pd.DataFrame:
    """Impacts per m² and year on each orbit as it is now: `name, flux_per_m2_year`, and `norad` if known.

    With a `population`, only its objects count, and none of them hits itself.
    """
    table = mean_table(orbits, need="shape")
    if population is None:
        by_group = flux_by_group(from_catalogue(table), builtin_today())
    else:
        others = objects_in_orbit(population, table.epoch.min())
        itself = identities(pd.concat([table, others], ignore_index=True))
        by_group = flux_by_group(from_catalogue(table), from_catalogue(others), itself)
    return pd.DataFrame({"name": table["name"], "flux_per_m2_year": by_group.sum(axis=1), **norad_column(table)})

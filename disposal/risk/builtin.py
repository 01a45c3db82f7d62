"""The built-in population: a Gaussian mixture that `studies/fit_population.py` fits to a catalogue."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import ndtri

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.orbit import Orbits
from disposal.orbits.regions import CONSTELLATIONS
from disposal.risk.population import Population, from_catalogue, population_of
from disposal.risk.traffic import classify_catalogue, future_graveyards, working_constellations
from disposal.runtime.sequences import even_points

_SAMPLES = 48


@cache
def builtin_background() -> Population:
    """Everything but the working navigation satellites.

    Each component is normal in (ln perigee altitude, ln(apogee − perigee), inclination), km and deg.
    """
    components = json.loads(files("disposal.risk").joinpath("builtin.json").read_text())["components"]
    draws = ndtri(even_points(_SAMPLES * len(components), 3)).reshape(len(components), _SAMPLES, 3)
    points = np.concatenate([c["mean"] + z @ np.array(c["cholesky"]).T for c, z in zip(components, draws)])
    perigee, span = EARTH_RADIUS + np.exp(points[:, 0]), np.exp(points[:, 1])
    a = perigee + span / 2
    inclination = np.arccos(np.cos(np.radians(points[:, 2])))
    radius, count = (np.repeat([c[key] for c in components], _SAMPLES) for key in ("radius_m", "objects"))
    return population_of(a, span / 2 / a, inclination, radius, count / _SAMPLES)


def builtin_today() -> Population:
    return builtin_background() + working_constellations()


def long_term_population(
    catalogue: Orbits | None = None, without_norad: int | None = None, without_growth_of: str | None = None
) -> Population:
    """A catalogue, or the built-in model, with the constellations kept up and retiring satellites.

    `without_growth_of` names a constellation whose later retirements the caller counts in its own way.
    """
    if catalogue is None:
        background = builtin_background()
    else:
        table = classify_catalogue(catalogue)
        counted = ~table.group.isin(CONSTELLATIONS)
        if without_norad is not None and "norad" in table:
            counted &= ~table["norad"].isin([without_norad])
        background = from_catalogue(table[counted])
    retired = future_graveyards()
    if without_growth_of is not None:
        system = CONSTELLATIONS[without_growth_of]
        # The Sun and the Moon leave a as it was, and no two constellations share a graveyard.
        above = (retired.perigee + retired.apogee) / 2 - system.a_km
        retired = retired.select((above < system.graveyard_km[0] - 1) | (above > system.graveyard_km[1] + 1))
    return background + working_constellations() + retired

"""The chance that an explosion on an orbit leads to a hit on a working satellite, cheap enough to search on.

A fixed sample of kicks, spread round the parent's orbit, stands for the fragments of 1 cm and more.
Each keeps the a, e and i that it starts with, until drag removes it; nodes and perigees are
random. The targets are `walker.WORKING`: the navigation systems, and 550 GEO satellites of 40 m².
"""

import math
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from disposal.breakup.event import Breakup
from disposal.breakup.fragments import directions, draw_fragments
from disposal.breakup.walker import WORKING
from disposal.dynamics.atmosphere import CEILING, Air, msis_air
from disposal.dynamics.drag import yearly_loss
from disposal.orbits.constants import EARTH_RADIUS, MU_EARTH, REENTRY_ALTITUDE, TAU
from disposal.orbits.elements import ECC, INC, RAAN, SMA
from disposal.orbits.orbit import TYPICAL_DRAG
from disposal.orbits.vectors import clip
from disposal.risk.encounters import PER_M2_YEAR, PLANE_BLUR, inclination_bin, mismatch, plane_factors, velocity
from disposal.risk.exposure import probability
from disposal.runtime.jit import Array, floats, inline, kernel
from disposal.runtime.sequences import even_points
from disposal.runtime.threads import map_slices

SPAN_YEARS = 100.0
# F10.7 and Ap of the steady Sun that gives the mean drag of the cycles since 1957.
_STEADY_SUN = (137.0, 13.0)
_KICKS = 256
# Importance sampling of lg(Δv), in standard deviations. It favours the fast tail, which alone reaches distant targets.
_SAMPLING_MEAN, _SAMPLING_SIGMA = 0.6, 1.1
_BLUR_SIGMAS = 4  # where the blur of the apsides is cut off
# Sunlight swings the apsides of a typical fragment (0.5 m²/kg) by about this much, km.
_APSIS_BLUR_KM = 150.0
# The table of radial density is fine within this distance of an apsis, km.
_FINE_DEPTH_KM, _NODES = 1500.0, 193
# No orbit stays on the equator: near GEO it precesses about the Laplace plane, which is tilted by this angle.
_COS_LAPLACE_TILT = math.cos(math.radians(7.3))
# The share of `a` that drag takes before the apogee of a transfer orbit is below the constellations.
_HARMLESS_AFTER_LOSS = 0.3


def hit_probability(elements: Array, mass_kg: Array | float, years: float = SPAN_YEARS) -> Array:
    """For each parent, the chance that its explosion's fragments hit a working satellite within `years`.

    Only a, e and i of elements[n, 6] count. A row that is no closed orbit gives 0. The mass matters
    only where it is too small to make all the fragments: the model's count does not depend on it.
    """
    orbits, rate = floats(elements[:, :RAAN]), np.zeros(len(elements))
    kicks, drag_area_mass, budget_kg = _sample()
    targets, air = _targets(), msis_air()
    map_slices(lambda k: _hits(orbits[k], kicks, targets, air, drag_area_mass, float(years), rate[k]), len(rate), 128)
    return probability(rate * np.interp(np.nan_to_num(mass_kg), budget_kg, np.arange(len(budget_kg))))


@cache
def _sample() -> tuple[Array, float, Array]:
    """kicks[k] as `_hits_of` unpacks them, the typical Cd·A/m, and the mass needed for each count."""
    table = draw_fragments(Breakup(kind="explosion", mass_kg=1e4)).table
    lg_speed, points = np.log10(table.delta_v_m_s / 1e3), even_points(_KICKS, 4)
    drawn = ndtri((np.arange(_KICKS) + 0.5) / _KICKS)
    deviate = _SAMPLING_MEAN + _SAMPLING_SIGMA * drawn
    weight = np.exp((drawn**2 - deviate**2) / 2)
    kick = 10 ** (lg_speed.mean() + lg_speed.std() * deviate)[:, None] * directions(points[:, 1::-1])
    anomaly, latitude_argument = TAU * points[:, 2], TAU * points[:, 3]
    kicks = np.column_stack([kick, np.cos(anomaly), np.sin(anomaly), np.cos(latitude_argument), weight / weight.sum()])
    budget_kg = np.append(0.0, np.sort(table.mass_kg).cumsum())
    return floats(kicks), TYPICAL_DRAG * float((table.area_m2 / table.mass_kg).median()), budget_kg


@cache
def _targets() -> tuple[Array, ...]:
    """Each constellation's radius, total area and `plane_factors`, and the table of radial density."""
    radius, area, i = np.array([(w.a_km, w.satellites * w.area_m2, w.i_deg) for w in WORKING.values()]).T
    factors = [plane_factors(own) for own in inclination_bin(np.radians(i))]
    return floats(radius), floats(area), floats(factors), _density_table()


def _density_table() -> Array:
    """An orbit's density in radius (the arcsine law), with its apsides blurred.

    The axes are how far the radius lies above the perigee and below the apogee, each placed by `_position`.
    """
    warped = np.linspace(-1, 1, _NODES).clip(-0.999, 0.999)
    depth = _FINE_DEPTH_KM * warped / (1 - abs(warped))
    offset, half = (depth[:, None] - depth) / 2, abs(depth[:, None] + depth) / 2 + 1e-6
    # Each slice of the blur gets the exact share of the orbit that lies in it.
    edges = np.linspace(-_BLUR_SIGMAS, _BLUR_SIGMAS, 49)
    below = np.arcsin(np.clip((offset[..., None] + _APSIS_BLUR_KM * edges) / half[..., None], -1, 1)) / np.pi
    return floats(np.diff(below) @ (np.diff(ndtr(edges)) / np.diff(_APSIS_BLUR_KM * edges)))


@inline
def _position(depth: float) -> float:
    return clip((_NODES - 1) / 2 * (1 + depth / (abs(depth) + _FINE_DEPTH_KM)), 0.0, _NODES - 1.000001)


@inline
def _bilinear(table: Array, x: float, y: float) -> float:
    m, n = int(x), int(y)
    near = table[m, n] + (y - n) * (table[m, n + 1] - table[m, n])
    far = table[m + 1, n] + (y - n) * (table[m + 1, n + 1] - table[m + 1, n])
    return near + (x - m) * (far - near)


@inline
def _yearly_hits(perigee: float, apogee: float, cos_i: float, targets: tuple[Array, ...]) -> float:
    radii, areas, factors, densities = targets
    total, tilt = 0.0, -1.0
    for c in range(len(radii)):
        r = radii[c]
        if min(r - perigee, apogee - r) > -_BLUR_SIGMAS * _APSIS_BLUR_KM:
            if tilt < 0:
                tilt = math.acos(clip(cos_i, -1.0, 1.0) * _COS_LAPLACE_TILT) / PLANE_BLUR
            density = _bilinear(densities, _position(r - perigee), _position(apogee - r)) * 2 * r / (perigee + apogee)
            v_horizontal, v_radial = velocity(perigee, apogee, r)
            speed, column, part = mismatch(v_horizontal, math.sqrt(MU_EARTH / r), v_radial)
            total += areas[c] * density / (r * r) * speed * _bilinear(factors[c], tilt, column + part)
    return PER_M2_YEAR / (4 * math.pi) * total


@inline
def _hits_of(orbit: Array, kicks: Array, targets: tuple[Array, ...], air: Air, drag: float, years: float) -> float:
    a, e, cos_i, sin_i = orbit[0], orbit[1], math.cos(orbit[2]), math.sin(orbit[2])
    circular, eta, total = math.sqrt(MU_EARTH / a), math.sqrt(1 - e * e), 0.0
    for k in range(len(kicks)):
        radial, along, normal = kicks[k, 0], kicks[k, 1], kicks[k, 2]
        cos_anomaly, sin_anomaly, cos_latitude_argument, weight = kicks[k, 3], kicks[k, 4], kicks[k, 5], kicks[k, 6]
        r_over_a = 1 - e * cos_anomaly
        r = a * r_over_a
        v_radial, v_along = circular * e * sin_anomaly / r_over_a + radial, circular * eta / r_over_a + along
        v_horizontal_squared = v_along * v_along + normal * normal
        inverse_a = 2 / r - (v_horizontal_squared + v_radial * v_radial) / MU_EARTH
        if not inverse_a > 0:
            continue
        fragment_e = math.sqrt(max(1 - r * r * v_horizontal_squared / MU_EARTH * inverse_a, 0.0))
        perigee, apogee, life = (1 - fragment_e) / inverse_a, (1 + fragment_e) / inverse_a, years
        if perigee < EARTH_RADIUS + REENTRY_ALTITUDE:
            continue
        if perigee < EARTH_RADIUS + CEILING:
            life /= 1 + years * yearly_loss(air, drag, _STEADY_SUN, 1 / inverse_a, perigee) / _HARMLESS_AFTER_LOSS
        fragment_cos_i = (v_along * cos_i - normal * cos_latitude_argument * sin_i) / math.sqrt(v_horizontal_squared)
        total += weight * r_over_a * life * _yearly_hits(perigee, apogee, fragment_cos_i, targets)
    return total


@kernel
def _hits(
    orbits: Array, kicks: Array, targets: tuple[Array, ...], air: Air, drag: float, years: float, out: Array
) -> None:
    """The hits that one fragment of each orbit can expect."""
    for k in range(len(out)):
        if orbits[k, SMA] > 0 and 0 <= orbits[k, ECC] < 1 and math.isfinite(orbits[k, SMA] + orbits[k, INC]):
            out[k] = _hits_of(orbits[k], kicks, targets, air, drag, years)

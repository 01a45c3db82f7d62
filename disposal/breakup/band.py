"""A cloud spread into a band round the Earth, and cleared by drag (Crowther, section 6)."""

import math
from typing import NamedTuple

import numpy as np

from disposal.breakup import crowther
from disposal.breakup.torus import LEADING, TRAILING, limb_size, plane_change
from disposal.dynamics.activity import Activity
from disposal.dynamics.atmosphere import Air
from disposal.dynamics.drag import averaged_drag
from disposal.dynamics.gauss import add_rates
from disposal.orbits.constants import EARTH_RADIUS, MU_EARTH, REENTRY_ALTITUDE, TAU
from disposal.orbits.elements import SHAPE_SIZE, A, E, J
from disposal.orbits.vectors import put_vector, vector_at
from disposal.runtime.jit import Array, floats, inline, kernel
from disposal.runtime.threads import map_slices

# Lumping all fragments above this share of the parent's mass makes a collision's weigh just that mass.
_HEAVIEST_SHARE = (1 - crowther.COLLISION_EXPONENT) ** (1 / (1 - crowther.COLLISION_EXPONENT))
SIDES = {"lower": LEADING, "higher": TRAILING}


class MacroFragments(NamedTuple):
    """Arrays [design, mass class, energy], the energy being lower or higher than the parent's."""

    mass_g: Array
    number: Array
    perigee: Array
    apogee: Array
    hits_per_km2: Array
    """In one revolution of one satellite."""


def partition(kind: str, parent_g: Array, least_g: Array, a: Array, i: Array, classes: int) -> MacroFragments:
    """Each class is represented by its lightest and fastest member, and fills a band of its own."""
    heaviest = np.maximum(_HEAVIEST_SHARE * parent_g, least_g)
    mass = np.geomspace(least_g, heaviest, classes, axis=1)[..., None]
    parent_g, a, i = (x[:, None, None] for x in (parent_g, a, i))
    count = -np.diff(crowther.count_heavier(kind, parent_g, mass), axis=1, append=0) / 2
    kick = crowther.top_speed_km_s(mass) / np.sqrt(MU_EARTH / a)
    sizes = np.concatenate([limb_size(kick, side) for side in SIDES.values()], axis=2)
    # The kicks themselves give an equatorial band its height.
    volume = 4 * np.pi / 3 * a**3 * np.diff(sizes**3, axis=2) * np.maximum(np.sin(i), np.sin(plane_change(kick)))
    far_apsis = a * (2 * sizes - 1)
    apsides = np.minimum(a, far_apsis), np.maximum(a, far_apsis)
    return MacroFragments(*np.broadcast_arrays(mass, count, *apsides, count * TAU * a / volume))


def decay_times(
    air: Air,
    activity: Activity,
    perigee: Array,
    apogee: Array,
    i: Array,
    drag_area_mass: Array,
    safe: Array,
    limit: float,
) -> Array:
    """When each apogee has fallen to the radius `safe`, or the perigee to re-entry; at most `limit`."""
    columns = np.broadcast_arrays(perigee, apogee, i, drag_area_mass, safe)
    jobs = floats(np.stack(columns, axis=-1).reshape(-1, len(columns)))
    times = np.zeros(len(jobs))
    map_slices(lambda k: _decay_all(air, activity, jobs[k], float(limit), times[k]), len(jobs), 64)
    return times.reshape(columns[0].shape)


@inline
def _sinking(
    air: Air, activity: Activity, i: float, drag: float, perigee: float, apogee: float, work: Array
) -> tuple[float, float]:
    """How fast the perigee and the apogee fall."""
    a, e = (perigee + apogee) / 2, max(apogee - perigee, 1e-6) / (apogee + perigee)
    shape, rates = work[0], work[1]
    put_vector(shape, E, (e, 0.0, 0.0))
    put_vector(shape, J, (0.0, 0.0, math.sqrt(1 - e * e)))
    shape[A], rates[A], rates[E] = a, 0.0, 0.0
    # The perigee is held 45° from the node, where the Earth has its mean radius along the orbit.
    lean = math.sin(i) / math.sqrt(2)
    pole = (lean, lean, math.cos(i))
    add_rates(shape, averaged_drag(air, drag, activity, a, vector_at(shape, E), vector_at(shape, J), pole), rates)
    return a * rates[E] - (1 - e) * rates[A], -a * rates[E] - (1 + e) * rates[A]


@kernel
def _decay_all(air: Air, activity: Activity, jobs: Array, limit: float, out: Array) -> None:
    """The midpoint rule, with the apogee as the independent variable."""
    work = np.zeros((2, SHAPE_SIZE))
    for k in range(len(jobs)):
        perigee, apogee, i, drag, safe = jobs[k, 0], jobs[k, 1], jobs[k, 2], jobs[k, 3], jobs[k, 4]
        t = 0.0
        while apogee > safe + 1e-6 and perigee > EARTH_RADIUS + REENTRY_ALTITUDE and t < limit:
            low, high = _sinking(air, activity, i, drag, perigee, apogee, work)
            if not high > 0:
                t = limit
                break
            # The perigee may fall by only a small part of the air's scale height in a step.
            leeway = 0.015 * (perigee - EARTH_RADIUS)
            fall = min(apogee - safe, leeway + 0.1 * (apogee - perigee), leeway * high / max(low, 1e-3 * high))
            low, high = _sinking(air, activity, i, drag, perigee - fall * low / high / 2, apogee - fall / 2, work)
            t, apogee = t + fall / high, apogee - fall
            perigee = min(perigee - fall * low / high, apogee)
        out[k] = min(t, limit)

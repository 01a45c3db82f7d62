"""All the averaged forces on one orbit, and the step that they allow."""

from disposal.dynamics.activity import activity_at
from disposal.dynamics.averaged import gradients, milankovitch, read_ephemeris
from disposal.dynamics.control import (
    EXHAUST_SPEED,
    SAIL_DRAG,
    SAIL_MODE,
    SAIL_PUSH,
    THRUST,
    WHILE_E_GROWS,
    averaged_switching,
    averaged_thrust,
    steady_opening,
    switches_each_orbit,
)
from disposal.dynamics.drag import averaged_drag, yearly_loss
from disposal.dynamics.ephemeris import interpolate
from disposal.dynamics.gauss import add_rates
from disposal.dynamics.gravity import EARTH_SPIN
from disposal.dynamics.records import (
    CR_AREA_MASS,
    DRAG_AREA_MASS,
    FUTURE,
    LONGITUDE,
    MASS,
    SAIL_TIME,
    START,
    SUN_WEIGHT,
    ForceModel,
    eccentricity,
)
from disposal.dynamics.shadow import lost_in_shadow, may_be_shaded
from disposal.dynamics.tesseral import averaged_tesserals, longitude_rate, revolutions_per_day
from disposal.dynamics.third_bodies import AXIS, PUSH
from disposal.orbits.constants import DAY, EARTH_RADIUS, J2, MU_EARTH
from disposal.orbits.elements import A, E, J
from disposal.orbits.vectors import dot, norm, put_vector, scale, vector_at
from disposal.runtime.jit import Array, Elementwise, inline

_MAX_CHANGE = 0.02  # of e, and of a relative to itself
_MAX_RESONANT_STEP, _MAX_RESONANT_TURN = 12 * DAY, 0.4


@inline
def turn_rate(a: Elementwise) -> Elementwise:
    """The scale of J2's precession on a circular orbit."""
    return 1.5 * J2 * (MU_EARTH / a**3) ** 0.5 * (EARTH_RADIUS / a) ** 2


@inline
def total_rates(model: ForceModel, job: Array, leg: Array, t: float, state: Array, work: Array, out: Array) -> float:
    """Fill in the rates of a state, and return the longest step that its forces allow."""
    interpolate(model.ephemeris, t, work)
    a, e, j, size = state[A], vector_at(state, E), vector_at(state, J), eccentricity(state)
    push, pole = vector_at(work, PUSH), vector_at(work, AXIS)
    per_mass = 1 / state[MASS] if model.complete else 1.0
    opening = steady_opening(leg, e, j, push)
    cr_area_mass = per_mass * (job[CR_AREA_MASS] + opening * leg[SAIL_PUSH])

    by_e, by_j = gradients(a, e, j, cr_area_mass, read_ephemeris(work), 1.0 * model.complete)
    de, dj = milankovitch(a, e, j, by_e, by_j)
    put_vector(out, E, de)
    put_vector(out, J, dj)
    out[A], out[MASS], out[LONGITUDE] = 0.0, 0.0, longitude_rate(a, e, j, by_e, by_j, dj)
    cos_i = dot(j, pole) / norm(j)
    turning = turn_rate(a) / dot(j, j) ** 2 * (abs(cos_i) + abs(2.5 * cos_i**2 - 0.5))
    step = min(model.accuracy.longest_step, model.accuracy.turn_per_step / turning)
    if leg[SAIL_MODE] == WHILE_E_GROWS:
        step = min(step, model.accuracy.switching_step)

    if is_shaded(model, cr_area_mass) and may_be_shaded(a, e, j, push):
        add_rates(state, lost_in_shadow(a, e, j, scale(cr_area_mass, push)), out)
    if leg[THRUST] > 0:
        effect, duty = averaged_thrust(leg, state[MASS], a, e, j, push, work)
        add_rates(state, effect, out)
        out[MASS] = -duty * leg[THRUST] / leg[EXHAUST_SPEED]
    if switches_each_orbit(leg) and leg[SAIL_PUSH] > 0:
        effect, opening = averaged_switching(leg, model.shadow, a, e, j, scale(per_mass * leg[SAIL_PUSH], push))
        add_rates(state, effect, out)
    out[SAIL_TIME] = opening

    drag_area_mass = per_mass * (job[DRAG_AREA_MASS] + opening * leg[SAIL_DRAG])
    perigee = a * (1 - size)
    if (
        model.drag
        and yearly_loss(model.air, drag_area_mass, model.sun.active, a, perigee) > model.accuracy.negligible_loss
    ):
        activity = activity_at(model.sun, t, job[START], job[FUTURE], job[SUN_WEIGHT])
        nodes = model.accuracy.drag_nodes
        add_rates(state, averaged_drag(model.air, drag_area_mass, activity, a, e, j, pole, nodes), out)
        # The perigee may move by about a scale height, and the apogee fall part of the way to it.
        leeway = model.accuracy.drag_leeway * max(perigee - EARTH_RADIUS - 80, 20.0)
        sinking = abs(out[A] * (1 - size) - a * dot(e, vector_at(out, E)) / (size + 1e-12))
        step = min(step, leeway / sinking, (leeway + 0.25 * a * size) / abs(out[A]))

    revolutions = revolutions_per_day(a, size, j) if model.resonances else 0
    if revolutions:
        add_rates(state, averaged_tesserals(revolutions, t, state[LONGITUDE], a, e, j, pole), out)
        step = min(step, _MAX_RESONANT_STEP, _MAX_RESONANT_TURN / abs(out[LONGITUDE] - revolutions * EARTH_SPIN))
    return min(step, _MAX_CHANGE / max(norm(vector_at(out, E)), abs(out[A]) / a))


@inline
def is_shaded(model: ForceModel, cr_area_mass: float) -> bool:
    return model.shadow and cr_area_mass > model.accuracy.least_shaded_cr_area_mass

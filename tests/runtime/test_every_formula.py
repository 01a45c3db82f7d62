"""Each `@formula` of the package gives the same in Python as in a kernel, and changes its arrays in the same way.

Arguments are made from the parameters' names, or else their annotations. A new formula is tested without an edit
here, unless it takes an array or needs a realistic number: then add that to `arguments_by_name`.
"""

import inspect
import re
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
import pytest

import disposal
from disposal.dynamics.forces import control
from disposal.dynamics.forces.averaged import read_ephemeris
from disposal.dynamics.forces.force_model import force_model
from disposal.dynamics.forces.gauss import frame_along
from disposal.dynamics.forces.tesseral import SYNCHRONOUS
from disposal.dynamics.forces.third_bodies import AXIS, SRP
from disposal.dynamics.integrators import fixed_step, records, runge_kutta
from disposal.orbits.constants import DAY, MU_EARTH, YEAR
from disposal.orbits.elements import VECTOR_ELEMENTS_SIZE, A, E, J, to_vector_elements
from disposal.orbits.vectors import Vector
from disposal.runtime.compiler.tracing import WIDTH

ROOT = Path(disposal.__file__).parents[1]
FORMULAS = [
    (".".join(path.relative_to(ROOT).with_suffix("").parts), name)
    for path in sorted(ROOT.glob("disposal/**/*.py"))
    for name in re.findall(r"^@formula\ndef (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
]
# Sizes and eccentricities: in the air, low, in each resonance, in a transfer orbit, and free of all these.
ORBITS = [(6650, 1e-3), (7100, 0.02), (26560, 0.01), (SYNCHRONOUS, 2e-3), (24500, 0.73), (29600, 0.3)]
EPOCH = 30 * YEAR


@cache
def model():
    return force_model(disposal.Forces(), "precise", np.array([EPOCH]), EPOCH + YEAR)._replace(reentry_radius=6500.0)


def draw_state(rng, number):
    state = np.zeros(records.STATE_SIZE)
    elements = [*ORBITS[number % len(ORBITS)], *rng.uniform(0.1, 2, 4)]
    state[:VECTOR_ELEMENTS_SIZE] = to_vector_elements(np.array([elements]))[0]
    state[records.MASS], state[records.LONGITUDE] = rng.uniform(0.8, 1), rng.uniform(0, 6)
    return state


def draw_segment(rng, number):
    segment = rng.uniform(0.1, 0.9, control.SEGMENT_SIZE)
    segment[[control.THRUST, control.EXHAUST_SPEED]] = 1e-7 * rng.integers(2), 20.0
    segment[[control.LAW, control.SUNLIT_ONLY, control.SAIL_MODE]] = *rng.integers(2, size=2), number % 4
    return segment


def draw_job():
    job = np.zeros(records.JOB_SIZE)
    job[[records.START, records.END, records.CR_AREA_MASS, records.DRAG_AREA_MASS]] = EPOCH, EPOCH + YEAR, 0.5, 0.02
    return job


def draw_batch(rng, row):
    """A table of the variable-step integrator in the middle of a step, with another kind of orbit in each lane."""
    table = rng.uniform(0, 1e-9, (runge_kutta.RK4_ROWS, WIDTH))
    for lane, column in enumerate(table.T):
        state, month = draw_state(rng, lane), int(runge_kutta.table_months(EPOCH))
        runge_kutta.load_lane(table, lane, draw_job(), state, EPOCH)
        column[runge_kutta.STEP], column[runge_kutta._MONTH] = 600.0, month
        for first, values in {
            runge_kutta._ACTIVITY: (120, 10, 130, 12),
            runge_kutta.SEGMENT: draw_segment(rng, lane),
            runge_kutta._EPHEMERIS: row,
            runge_kutta._PRECESSION: (*row[AXIS : AXIS + 3], *state[J:A], 1e-7, 2e-7),
            runge_kutta._TURNS: (0.8, 0.6, 0.6, 0.8),
            runge_kutta.BEFORE: state,
            runge_kutta.AFTER: state,
        }.items():
            column[first : first + len(values)] = values
    return table


def arguments_by_name(number):
    rng, forces = np.random.default_rng(number), model()
    state, row = draw_state(rng, number), forces.ephemeris.rows[10 + number].copy()
    a, e, j = state[A], tuple(state[E:J]), tuple(state[J:A])
    size, frame, angle = np.linalg.norm(e), frame_along(e, j), rng.uniform(-3, 3)
    batch = np.zeros((fixed_step.BATCH_SIZE // fixed_step.LANES, fixed_step.LANES))
    batch[:VECTOR_ELEMENTS_SIZE] = np.transpose(
        [draw_state(rng, lane)[:VECTOR_ELEMENTS_SIZE] for lane in range(fixed_step.LANES)]
    )
    batch[fixed_step._CR_AREA_MASS] = 0.5
    table, effect = draw_batch(rng, row), (tuple(rng.normal(size=3)), tuple(rng.normal(size=3)), rng.normal())
    return {
        "model": forces, "air": forces.air, "ephemeris: Ephemeris": forces.ephemeris, "ephemeris": read_ephemeris(row),
        "row": row, "state": state, "values": state, "rates": np.zeros_like(state), "job": draw_job(),
        "outcome": rng.uniform(0, 1e4, records.OUTCOME_SIZE), "segment": draw_segment(rng, number),
        "fixed batch": batch.ravel(), "batch": table, "column": table[:, 1], "source": table[:, 2] + 1,
        "a": a, "p": a * (1 - size**2), "e: Vector": e, "e": size, "j": j, "perigee": a * (1 - size), "radius": a,
        "r: Vector": tuple(a * np.array(frame[0])), "r": a, "v": tuple((MU_EARTH / a) ** 0.5 * np.array(frame[1])),
        "frame": frame, "axes": frame, "earth": frame, "normal": frame[2], "cos": np.cos(angle), "sin": np.sin(angle),
        "pole": tuple(row[AXIS : AXIS + 3]), "srp": tuple(row[SRP : SRP + 3]), "total": effect, "effect": effect,
        "t": EPOCH + rng.uniform(0, 100) * DAY, "altitude": rng.uniform(-50, 700) * (1 + number), "negligible": 1e-6,
        "activity": (rng.uniform(70, 250), rng.uniform(2, 40)), "weights": tuple(rng.normal(size=3)), "span": DAY,
        "stage": number % 4, "start": number % 3, "first": WIDTH, "first_order": number % 3, "most_nodes": 14,
        "revolutions": 1.0 + number % 2, "moon_poles": frame, "sizes": (a, a**0.5, 1 / a, a * size + 100),
        "state: tuple": (e, j, size**2), "rates: tuple": effect,
    }  # fmt: skip


def arguments(function, number):
    """The same values at each call, in arrays of their own."""
    named, rng, found = arguments_by_name(number), np.random.default_rng(number), []
    if function.__module__ == fixed_step.__name__:
        named["batch"] = named["fixed batch"]
    for name, parameter in inspect.signature(function).parameters.items():
        kind = "Vector" if parameter.annotation == Vector else getattr(parameter.annotation, "__name__", "")
        plain = tuple(rng.uniform(-1, 1, 3)) if kind == "Vector" else rng.uniform(0.1, 0.9)
        found.append(named.get(f"{name}: {kind}", named.get(name, plain)))
    return found


class SimdVector(np.ndarray):
    def lanes(self):
        return list(self)


class WholeRows:
    """Stands for `SimdRows` in Python, where a formula only does arithmetic on them."""

    def __init__(self, array, start, stride):
        self.flat, self.stride = array.reshape(-1)[int(start) :], stride

    def __getitem__(self, k):
        return self.flat[k * self.stride :][:WIDTH].view(SimdVector)


def in_python(function, given, monkeypatch):
    """A formula on SIMD vectors is run once for each lane, on the view of the table that holds that lane."""
    module = sys.modules[function.__module__]
    if function is runge_kutta._interpolate:
        monkeypatch.setattr(module, "SimdRows", WholeRows)
    elif "batch" in inspect.signature(function).parameters:
        for k in range(WIDTH):
            monkeypatch.setattr(
                module, "SimdRows", lambda x, start, stride=WIDTH, k=k: x.reshape(-1)[start + k :: stride]
            )
            function(*given)
        return None
    return function(*given)


def numbers(tree):
    if isinstance(tree, tuple | list):
        return [x for part in tree for x in numbers(part)]
    return [] if tree is None else list(np.ravel(tree).astype(float))


def test_the_formulas_are_found():
    assert ("disposal.dynamics.forces.drag", "averaged_drag") in FORMULAS


@pytest.mark.parametrize(("module", "name"), FORMULAS)
def test_python_and_the_kernel_agree(module, name, monkeypatch):
    function = getattr(import_module(module), name)
    compiled = numba.njit(lambda given: function(*given), error_model="numpy", no_cfunc_wrapper=True)
    for number in range(len(ORBITS)):
        ours, theirs = arguments(function, number), arguments(function, number)
        found = compiled(tuple(ours))
        with monkeypatch.context() as patch, np.errstate(all="ignore"):
            expected = in_python(function, theirs, patch)
        changed = [[x for x in given if isinstance(x, np.ndarray)] for given in (ours, theirs)]
        found, expected = np.array(numbers([found, changed[0]])), np.array(numbers([expected, changed[1]]))
        assert len(expected) and not np.isnan(expected).any()
        # What cancels to nothing is compared with the rest of its answer.
        floor = 0.0 if changed[0] else 1e-12 * np.abs(expected).max()
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=floor + 1e-25)

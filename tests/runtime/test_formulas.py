"""A formula gives what numpy gives, whether Python runs it, or a kernel on floats or on SIMD vectors."""

import numba
import numpy as np
import pytest

from disposal.runtime.compiler.formulas import angle_of, cos_sin, formula, only_where, pairs_at, repeat, sqrt, where
from disposal.runtime.compiler.tracing import WIDTH, SimdRows

TABLE = np.arange(60.0) ** 2
X = np.random.default_rng(0).uniform(-20, 20, 50 * WIDTH)


def sample(x, table):
    cos, sin = cos_sin(x)
    root = only_where(x > 15, lambda: sqrt(x - 15), -1.0)
    (below,) = repeat(abs(x), lambda k, held: (held[0] + k * (k < abs(x)),), (0.0,), like=x)
    (first, second), (later, _) = pairs_at(table, abs(x), (0, 7))
    return cos, sin, angle_of(cos, sin), root, below, first, second, later, 2 / x**3


def expected(x):
    whole = abs(x).astype(int)
    root = np.where(x > 15, np.sqrt(abs(x - 15)), -1)
    trigonometry = np.cos(x), np.sin(x), np.arctan2(np.sin(x), np.cos(x))
    return *trigonometry, root, whole * (whole + 1) / 2, whole**2, (whole + 1) ** 2, (whole + 7) ** 2, 2 / x**3


on_floats = formula(sample)


@formula
def on_simd_vectors(x, table, out):
    rows = SimdRows(out, 0)
    for row, value in enumerate(sample(SimdRows(x, 0)[0], table)):
        rows[row] = value


@pytest.mark.parametrize("way", ["python", "floats", "simd"])
def test_a_formula_agrees_with_numpy(way):
    if way == "simd":
        out, run = np.empty((50, 9, WIDTH)), numba.njit(lambda x, table, out: on_simd_vectors(x, table, out))
        for x, part in zip(X.reshape(-1, WIDTH), out):
            run(x, TABLE, part)
        found = np.hstack(out)
    else:
        run = sample if way == "python" else numba.njit(lambda x, table: on_floats(x, table))
        found = np.transpose([run(x, TABLE) for x in X])
    assert found == pytest.approx(np.array(expected(X)), rel=1e-12, abs=2e-12)


@pytest.mark.parametrize(
    ("function", "values", "message"),
    [
        (lambda v: 1.0 if v[0] > 0 else 2.0, TABLE, "cannot branch"),
        (lambda v: v[-1], TABLE, "from 0 on, not -1"),
        (lambda v: v[0.5], TABLE, "whole number"),
        (lambda v: v[1:], TABLE, "whole number"),
        (lambda v: SimdRows(v, 0)[-1], TABLE, "from 0 on, not -1"),
        (lambda v: pairs_at(v, v[0], (-1,))[0], TABLE, "from 0 on, not -1"),
        (lambda v: sum(v), TABLE, "cannot loop"),
        (lambda v: where(v[0], 1.0, 2.0), TABLE, "truth value"),
        (lambda v: (v[0] > 0) & 2, TABLE, "truth value"),
        (lambda v: v[0], TABLE.astype(np.float32), "only arrays of float64"),
        (lambda v: v[0], TABLE.reshape(6, 10), "one dimension"),
        (lambda v: pairs_at(v, v[0], (0,))[0], TABLE[::2], "C-ordered"),
        (lambda v: v.__setitem__(0, 1.0), np.frombuffer(bytes(8)), "read-only"),
    ],
)
def test_what_python_would_read_otherwise_is_refused(function, values, message):
    traced = formula(function)
    with pytest.raises(TypeError, match=message):
        numba.njit(lambda v: traced(v))(values)


@pytest.mark.parametrize(
    ("read", "last"),
    [
        (lambda v, k: v[k], 59),
        (lambda v, k: pairs_at(v, k, (0, 7))[1][1], 51),
        (lambda v, k: SimdRows(v, k)[1].lanes()[-1], 44),
    ],
    ids=["element", "pairs", "simd"],
)
def test_a_formulas_indices_are_checked_when_numbas_are(monkeypatch, read, last):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    traced = formula(read)
    checked = numba.njit(lambda v, k: traced(v, k))
    assert checked(TABLE, float(last)) == TABLE[-1]
    for index in (last + 1.0, -1.0, np.nan, np.inf):
        with pytest.raises(IndexError):
            checked(TABLE, index)

"""A formula gives what numpy gives, whether Python runs it, or a kernel on floats or on packs."""

import numba
import numpy as np
import pytest

from disposal.runtime.formulas import angle_of, cos_sin, formula, only_where, pairs_at, repeat, sqrt
from disposal.runtime.tracing import WIDTH, Packs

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
def on_packs(x, table, out):
    rows = Packs(out, 0)
    for row, value in enumerate(sample(Packs(x, 0)[0], table)):
        rows[row] = value


@pytest.mark.parametrize("way", ["python", "floats", "packs"])
def test_a_formula_agrees_with_numpy(way):
    if way == "packs":
        out, run = np.empty((50, 9, WIDTH)), numba.njit(lambda x, table, out: on_packs(x, table, out))
        for x, part in zip(X.reshape(-1, WIDTH), out):
            run(x, TABLE, part)
        found = np.hstack(out)
    else:
        run = sample if way == "python" else numba.njit(lambda x, table: on_floats(x, table))
        found = np.transpose([run(x, TABLE) for x in X])
    assert found == pytest.approx(np.array(expected(X)), rel=1e-12, abs=2e-12)


def test_a_branch_in_python_is_refused():
    branching = formula(lambda x: 1.0 if x > 0 else 2.0)
    with pytest.raises(TypeError, match="cannot branch"):
        numba.njit(lambda x: branching(x))(1.0)

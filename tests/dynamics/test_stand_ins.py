"""What stands in for scipy's slowest imports gives scipy's numbers, and those imports stay out of the main job."""

import subprocess
import sys

import numpy as np
from scipy.integrate import DOP853
from scipy.interpolate import CubicSpline

from disposal.dynamics.forces.atmosphere import cubic_spline
from disposal.dynamics.integrators import dop853


def test_the_tableau_is_scipys():
    for ours, theirs in (dop853.MATRIX, DOP853.A), (dop853.WEIGHTS, DOP853.B), (dop853.NODES, DOP853.C):
        np.testing.assert_array_equal(ours, theirs)


def test_the_spline_is_scipys():
    rng = np.random.default_rng(0)
    for count in (4, 6, 40):
        nodes, values = rng.uniform(0.1, 2, count).cumsum(), rng.normal(size=(count, 3, 2))
        points = np.append(nodes, np.linspace(nodes[0] - 0.5, nodes[-1] + 0.5, 50))
        np.testing.assert_allclose(cubic_spline(nodes, values, points), CubicSpline(nodes, values)(points), atol=1e-11)


def test_the_api_and_the_air_load_neither_solvers_nor_integrators():
    code = (
        "import sys, disposal.api; from disposal.dynamics.forces.atmosphere import msis_air; msis_air(); "
        "print(sorted({'scipy.integrate', 'scipy.optimize'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"

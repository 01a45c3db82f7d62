import numpy as np
import pytest

from disposal.dynamics.integrators.transition import Coast
from disposal.orbits.constants import DAY, EARTH_RADIUS, J2
from disposal.orbits.elements import elements_from_state, mean_motion, state_from_elements

LOW = np.array([[6750.0, 0.008, 0.9, 1.0, 2.0, 3.0]])
SCALES = np.array([1, 1, 1, 1e-3, 1e-3, 1e-3])


def scaled_transition(j2, drag):
    return Coast(0.0, j2, drag).transition(state_from_elements(LOW)[0], 20000.0)[1] * SCALES / SCALES[:, None]


@pytest.mark.parametrize(("j2", "drag"), [(False, 0), (True, 0), (False, 0.2), (True, 0.2)])
def test_transition_matches_finite_differences(j2, drag):
    coast, state = Coast(0.0, j2, drag), state_from_elements(LOW)[0]
    ends = [[coast.states(state + s * d, np.array([20000.0]))[0] for s in (1e-2, -1e-2)] for d in np.diag(SCALES)]
    differences = np.array([(high - low) / 2e-2 / SCALES for high, low in ends]).T
    error = np.abs(scaled_transition(j2, drag) - differences).max()
    assert error < (1e-4 if drag else 1e-7) * np.abs(differences).max()
    if drag:  # the check is fine enough to see the drag terms
        assert error < 0.01 * np.abs(scaled_transition(j2, 0) - differences).max()


@pytest.mark.parametrize("seconds", [-DAY, 0.0, DAY])
def test_two_body_motion_is_keplers(seconds):
    elements = np.array([[26600.0, 0.72, 1.1, 1.0, 4.7, 0.3]])
    state = Coast(0.0, j2=False).states(state_from_elements(elements)[0], np.array([seconds]))[0]
    elements[0, 5] += mean_motion(elements[0, 0]) * seconds
    assert state == pytest.approx(state_from_elements(elements)[0], abs=1e-5)


def test_j2_turns_the_node():
    end = Coast(0.0).states(state_from_elements(LOW)[0], np.array([5 * DAY]))
    rate = -1.5 * J2 * mean_motion(LOW[0, 0]) * (EARTH_RADIUS / LOW[0, 0]) ** 2 * np.cos(LOW[0, 2])
    assert elements_from_state(end)[0, 3] - LOW[0, 3] == pytest.approx(rate * 5 * DAY, rel=0.01)

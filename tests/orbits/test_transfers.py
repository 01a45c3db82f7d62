import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disposal.orbits.constants import EARTH_RADIUS, MU_EARTH
from disposal.orbits.elements import elements_from_state, to_vector_elements
from disposal.orbits.transfers import ALONG, apsis_burn, state_after, tangent_transfer


def transfer(start, a, e, argp):
    return tangent_transfer(start, np.array([a]), np.array([e]), np.array([argp]))


@pytest.mark.parametrize("goal", [29900.0, 42164.0, 20000.0])
def test_between_circles_it_is_hohmanns_transfer(goal):
    r = 29600.0
    speed, goal_speed = np.sqrt(MU_EARTH / r), np.sqrt(MU_EARTH / goal)
    hohmann = [speed * (np.sqrt(2 * goal / (r + goal)) - 1), goal_speed * (1 - np.sqrt(2 * r / (r + goal)))]
    assert transfer(np.array([[r, 0, 1, 2, 0, 0]]), goal, 0, 0)[0, :, ALONG] == pytest.approx(hohmann)


@given(st.floats(0, 0.5), st.floats(0, 6.28), st.floats(22000, 40000), st.floats(0, 0.5), st.floats(0, 6.28))
def test_the_burns_arrive_on_the_ellipse_asked_for(e, argp, goal_a, goal_e, goal_argp):
    elements = np.array([[29600, e, 1, 2, argp, 0]])
    for burn in transfer(elements, goal_a, goal_e, goal_argp)[0]:
        elements = elements_from_state(state_after(elements, burn[None]))
    goal = np.array([[goal_a, goal_e, 1, 2, goal_argp]])
    assert to_vector_elements(elements) == pytest.approx(to_vector_elements(goal), rel=1e-6, abs=1e-6)


def test_turning_the_apsides_costs_half_of_v_delta_e():
    burns = transfer(np.array([[29600, 0.001, 1, 2, 0, 0]]), 29600, 0.001, np.pi)
    assert np.abs(burns[..., ALONG]).sum() == pytest.approx(np.sqrt(MU_EARTH / 29600) * 0.002 / 2, rel=1e-3)


def test_staying_put_is_free():
    assert not transfer(np.array([[29600, 0, 1, 2, 0, 0]]), 29600, 0, 0)[..., ALONG].any()


def test_a_direct_deorbit_from_galileo_costs_the_reference_figure():
    burn = apsis_burn(np.array([[29600.318, 0, 1, 2, 0, 0]]), True, EARTH_RADIUS + 120)
    assert burn[0, ALONG] == pytest.approx(-1.468, abs=5e-4)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disposal.orbits import elements as el
from disposal.orbits.constants import MU_EARTH

angles = st.floats(0, 2 * np.pi)
any_elements = st.tuples(
    st.floats(7000, 1e5),
    st.just(0.0) | st.floats(0, 0.97),
    st.sampled_from([0.0, np.pi, np.arccos(0.2**0.5)]) | st.floats(0, np.pi),
    angles,
    angles,
    angles,
).map(lambda values: np.array([values]))


@given(any_elements)
def test_a_state_survives_the_trip_through_elements(elements):
    state = el.state_from_elements(elements)
    again = el.state_from_elements(el.elements_from_state(state))
    assert again == pytest.approx(state, abs=1e-4)


@given(any_elements)
def test_both_routes_to_a_shape_agree_and_meet_its_constraints(elements):
    shape = el.to_vector_elements(elements)[0]
    assert el.state_to_vector_elements(el.state_from_elements(elements))[0] == pytest.approx(shape, rel=1e-9, abs=1e-9)
    assert shape[:3] @ shape[3:6] == pytest.approx(0, abs=1e-12)
    assert shape[:6] @ shape[:6] == pytest.approx(1)


@given(any_elements)
def test_a_kepler_orbit_is_its_own_mean(elements):
    offsets = el.averaging_offsets(elements[:, 0])[0]
    path = np.repeat(elements, len(offsets), axis=0)
    path[:, 5] += el.mean_motion(elements[0, 0]) * offsets
    mean = el.mean_from_states(el.state_from_elements(path)[None])
    assert el.state_from_elements(mean) == pytest.approx(el.state_from_elements(elements), abs=1e-3)


def test_a_polar_orbit_at_perigee_is_where_geometry_puts_it():
    state = el.state_from_elements(np.array([10000, 0.2, np.pi / 2, np.pi / 2, np.pi / 2, 0]))
    assert state == pytest.approx([0, 0, 8000, 0, -np.sqrt(MU_EARTH * 1.2 / 8000), 0], abs=1e-9)

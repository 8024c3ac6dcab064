import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
import oracle
from support import BASE_CHIEF, assert_close, reference

angles = st.floats(-np.pi, np.pi)


@pytest.mark.parametrize(
    ("e", "mean", "expected"), [(0.995, 0.4, 1.376224986), (0.1, 0.991, 1.079155968)]
)
def test_kepler_hard_cases(e, mean, expected):
    assert_close(hf.solve_kepler(mean, e), expected, 1e-9)


@given(st.floats(-50, 50), st.floats(0, 1, exclude_max=True))
def test_kepler_solves_its_equation(mean, e):
    anomaly = hf.solve_kepler(mean, e)
    assert_close(anomaly - e * np.sin(anomaly), mean, 1e-13)


@pytest.mark.parametrize(("mean", "e"), [(np.inf, 0.1), (np.nan, 0.1), (1.0, 1.0), (1.0, -0.1)])
def test_kepler_refuses(mean, e):
    with pytest.raises(ValueError, match=r"^(e|mean_anomaly_rad):"):
        hf.solve_kepler(mean, e)


@given(st.floats(0.001, 0.8), st.floats(0.01, 3.13), angles, angles, angles)
def test_elements_match_the_textbook(e, i, node, perigee, anomaly):
    given_elements = np.array([7e6 / (1 - e), e, i, node, perigee, anomaly])
    state = hf.from_elements(given_elements, mean=False)
    assert_close(state, oracle.from_classical(*given_elements), 1e-6)
    difference = hf.to_elements(state, mean=False) - given_elements
    assert_close([difference[0] / 7e6, *oracle.wrap(difference[1:])], 0.0, 1e-11)


@pytest.mark.parametrize("mean", [False, True])
@pytest.mark.parametrize("e", [0.0, 1e-9, 1e-3, 0.05])
@pytest.mark.parametrize("i_deg", [0.0, 63.434949, 90.0, 116.565051, 180.0])
def test_singular_elements_make_a_round_trip(i_deg, e, mean):
    for anomaly in np.linspace(0, 6, 7):
        state = oracle.from_classical(7e6, e, np.radians(i_deg), 0.3, 1.1, anomaly)
        back = hf.from_elements(hf.to_elements(state, mean=mean), mean=mean)
        assert_close(back, state, [1e-6] * 3 + [1e-9] * 3)


@pytest.mark.parametrize(
    ("a_m", "e", "i_deg"), [(7e6, 0, 63.434949), (7e6, 1e-3, 116.565051), (14e6, 0.5, 45)]
)
def test_mean_elements_shed_the_short_period_terms(a_m, e, i_deg):
    times = np.linspace(0, 2 * np.pi / oracle.mean_motion(a_m), 200)
    states = oracle.integrate(oracle.from_classical(a_m, e, np.radians(i_deg), 1, 2, 3), times)

    def ripple(mean):
        a, e, i, node, perigee, _ = hf.to_elements(states, mean=mean).T
        columns = np.c_[a / a_m, e * np.cos(perigee), e * np.sin(perigee), i, node]
        line = np.polynomial.polynomial.polyfit(times, columns, 1)
        return np.ptp(columns - np.polynomial.polynomial.polyval(times, line).T, axis=0)

    # A first-order theory leaves a part in about J2, times a factor of a few.
    assert (ripple(True) < 0.01 * ripple(False)).all()


def test_nodes_either_side_of_zero():
    before, after = (
        oracle.from_classical(7e6, 0, np.radians(98), np.radians(node), 0, 0.5)
        for node in (359.999, 0.001)
    )
    expected = np.array([0, -34.01, 0, 0, 0, 241.97])
    assert_close(hf.to_roe(before, after, mean=False), expected, 0.005)
    assert_close(hf.to_roe(after, before, mean=False), -expected, 0.005)


@pytest.mark.parametrize("name", ["helix-500m", "eccentric-0.5"])
def test_osculating_relative_elements(name):
    truth = reference(name)
    expected = oracle.roe(truth.chief, truth.deputy)
    assert_close(hf.to_roe(truth.chief, truth.deputy, mean=False), expected, 1e-6)


def test_mean_relative_elements_match_an_orbit_average():
    truth = reference("helix-500m")
    # The reference's average leaves terms of order J2 times 300 m, over a few.
    assert_close(hf.to_roe(truth.chief[0], truth.deputy[0]), [0, 0, 0, 300, 0, 400], 0.1)


@given(
    st.lists(st.floats(-2e4, 2e4), min_size=6, max_size=6),
    st.sampled_from([0.0, 1e-9, 1e-3, 0.6]),
    st.sampled_from([5.0, 63.434949, 98.0, 116.565051]),
    angles,
    st.booleans(),
)
def test_relative_elements_make_a_round_trip(roe_m, e, i_deg, anomaly, mean):
    chief = oracle.from_classical(7e6 / (1 - e), e, np.radians(i_deg), 3.14, 1.0, anomaly)
    assert_close(hf.to_roe(chief, hf.from_roe(chief, roe_m, mean), mean), roe_m, 1e-5)


@pytest.mark.parametrize("direction", [1, -1])
def test_relative_elements_are_undefined_on_the_equator(direction):
    chief = BASE_CHIEF * [1, 1, 1, 1, direction, 1]
    with pytest.raises(ValueError, match=r"undefined.*equatorial"):
        hf.to_roe(chief, chief + 1.0)
    with pytest.raises(ValueError, match=r"undefined.*equatorial"):
        hf.from_roe(chief, [0, 100, 0, 0, 0, 0])


def test_elements_follow_a_tilted_pole():
    truth = reference("helix-500m")
    tilt = oracle.Rotation.from_euler("x", 0.3)
    chief, deputy = (tilt.apply(s[5].reshape(2, 3)).ravel() for s in (truth.chief, truth.deputy))
    tilted = hf.to_roe(chief, deputy, earth=hf.Earth(pole_eci=tuple(tilt.apply([0, 0, 1]))))
    assert_close(tilted, hf.to_roe(truth.chief[5], truth.deputy[5]), 1e-6)

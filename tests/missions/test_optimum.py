"""The yardsticks of the drawn missions, against textbook results and J2 integration."""

import numpy as np
import pytest

import oracle
from missions.optimum import least_fuel
from support import assert_close

ORBITS = [(7.0e6, 0.001, 1.7), (7.0e6, 0.0, 0.0), (2.7e7, 0.74, 1.1), (1.2e7, 0.4, np.pi)]


def chief_on(a_m, e, i_rad):
    return oracle.from_classical(a_m, e, i_rad, 0.5, 0.7, 0.3)


@pytest.mark.parametrize("orbit", ORBITS)
def test_mean_orbits_follow_a_formation_under_j2(orbit):
    chief, is_tilted = chief_on(*orbit), 0 < orbit[2] < np.pi
    means = np.array([chief, oracle.steady_deputy(chief, [0, 900, 300, -200, 400, 500], is_tilted)])
    times_s = np.linspace(0, 4 * np.pi / oracle.mean_motion(orbit[0]), 30)
    true = oracle.integrate(oracle.osculating(means), times_s)
    modelled = oracle.osculating(oracle.coast(means[:, None], times_s))
    assert_close(oracle.to_rtn(*modelled)[:, :3], oracle.to_rtn(*true)[:, :3], 2.0)
    ends = oracle.stated_roe(*oracle.mean_state(true[:, -1]), is_tilted)
    assert_close(ends[1], 900, 2.0)


def move(orbit, start_m, goal_m, orbits, max_impulse_m_s=5.0):
    chief, span_s = chief_on(*orbit), orbits * 2 * np.pi / oracle.mean_motion(orbit[0])
    start = oracle.stated_deputy(chief, np.array(start_m, dtype=float), False)
    pair = oracle.osculating(np.array([chief, start]))
    chief, adrift = oracle.integrate(pair, [0, span_s])[:, -1]
    goal = oracle.stated_deputy(oracle.mean_state(chief), np.array(goal_m, dtype=float), False)
    states = pair[1], adrift, oracle.osculating(goal)
    return states, span_s, least_fuel(*states, span_s, max_impulse_m_s, 15.0)


@pytest.mark.parametrize(("element", "share"), [(2, 0.5), (5, 1.0)])
def test_one_vector_costs_what_the_textbook_says(element, share):
    *_, found = move((4.2e7, 0.0, 0.0), np.zeros(6), 1000 * np.eye(6)[element], 3.0)
    assert_close(found.delta_v_m_s / (share * 1000 * oracle.mean_motion(4.2e7)), 1.0, 3e-3)


@pytest.mark.parametrize(("margin", "is_feasible"), [(1.03, True), (0.97, False)])
def test_a_weak_thruster_tilts_the_plane_by_two_over_pi_of_its_burns(margin, is_feasible):
    n = oracle.mean_motion(4.2e7)
    needed_m_s = 1000 * n * np.pi / 2 * 15.0 * n / (2 * np.pi)
    *_, found = move((4.2e7, 0, 0), np.zeros(6), [0, 0, 0, 0, 1000, 0], 1.0, margin * needed_m_s)
    assert np.isfinite(found.delta_v_m_s) == is_feasible


@pytest.mark.parametrize("orbit", ORBITS)
def test_the_optimal_burns_reach_the_goal(orbit):
    start_m, goal_m = [0, -20e3, 2e3, 0, 0, 3e3], [0, 1e3, 0, 500, 800, 0]
    (state, adrift, goal), span_s, found = move(orbit, start_m, goal_m, 2.5)
    times_s = np.r_[0, found.times_s, span_s]
    for leg_s, burn in zip(np.diff(times_s), [*found.burns_rtn_m_s, np.zeros(3)], strict=True):
        state = oracle.integrate(state, [0, leg_s])[-1] if leg_s > 0 else state
        state = state + np.r_[0, 0, 0, burn @ oracle.rtn_axes(state)]
    left, whole = (np.linalg.norm((s - goal).reshape(2, 3), axis=1) for s in (state, adrift))
    assert_close(left / whole, 0.0, 0.02)

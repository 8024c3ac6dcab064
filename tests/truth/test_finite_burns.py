"""A day of finite burns in each truth, against SciPy with the mass as a seventh state."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hillframe as hf
import oracle
from hillframe.core.signals import FiniteBurn
from hillframe.truth.engines import true_orbit
from hillframe.truth.finite_thruster import FiniteThruster
from support import assert_close, tandem

MASS_KG, THRUST_N, EXHAUST_M_S, DAY_S = 12.0, 0.002, 9.80665 * 20.0, 86400.0
# Start, length and direction. The second lasts for three orbits, and the third follows it at once.
BURNS = [
    (1234.5, 617.25, [0.6, 0.8, 0.0]),
    (9003.3, 17000.0, [0.0, 0.6, -0.8]),
    (26003.3, 3.7, [-1.0, 0.0, 0.0]),
    (60000.0, 8000.0, [0.0, -1.0, 0.0]),
]
NO_FORCES = dict.fromkeys(("drag", "sun", "moon", "radiation_pressure"), False)


def two_body(state):
    return oracle.gravity(state[:3], 0.0)


def j2_and_drag(state):
    """Between 500 and 600 km, one layer of the table."""
    r = np.linalg.norm(state[:3])
    height_m = r - oracle.RADIUS * (1 - (state[2] / r) ** 2 / 298.257223563)
    density = 6.967e-13 * np.exp((500e3 - height_m) / 63822)
    airspeed = state[3:6] - np.cross([0, 0, 7.292115e-5], state[:3])
    drag = -0.5 * density * 2.2 * 0.1 / state[6] * np.linalg.norm(airspeed) * airspeed
    return oracle.gravity(state[:3]) + drag


def integrated(start, forces):
    def rates(_, state, force_n):
        push = force_n @ oracle.rtn_axes(state[:6]) / state[6]
        return np.r_[state[3:6], forces(state) + push, -np.linalg.norm(force_n) / EXHAUST_M_S]

    state, time_s = np.r_[start, MASS_KG], 0.0
    for start_s, length_s, aim in [*BURNS, (DAY_S, 0.0, [0, 0, 0])]:
        for end_s, level_n in ((start_s, 0.0), (start_s + length_s, THRUST_N)):
            if end_s > time_s:
                settings = {"args": (level_n * np.array(aim),), "rtol": 3e-14, "atol": 1e-10}
                state = solve_ivp(rates, (time_s, end_s), state, "DOP853", **settings).y[:, -1]
            time_s = end_s
    return state


@pytest.mark.parametrize(
    ("truth", "forces"),
    [
        ({"zonal_degree": 2, "drag": True}, j2_and_drag),
        ({"engine": "brahe", "zonal_degree": 0, **NO_FORCES}, two_body),
    ],
)
def test_a_day_of_burns_agrees_with_scipy_to_a_millimetre(truth, forces):
    craft = {"deputies.tdx.mass_kg": MASS_KG, "deputies.tdx.drag_area_m2": 0.1, "chief.a_m": 6920e3}
    exact = {"thrust_n": THRUST_N, "isp_s": 20.0, "magnitude_sigma": 0.0, "pointing_sigma_deg": 0.0}
    scenario = tandem(craft, truth=truth, thruster=exact | {"max_impulse_m_s": 10.0})
    start = hf.initial_states(scenario)["tdx"]
    orbit = true_orbit(scenario, "tdx", start)
    thruster = FiniteThruster(scenario.thruster, [], orbit, 1, "tdx", scenario.deputies["tdx"])
    for start_s, length_s, aim in BURNS:
        burn = FiniteBurn(start_s, np.array(aim) * THRUST_N / MASS_KG * length_s, length_s)
        thruster.obey(SimpleNamespace(burn=burn), start_s - 1.0)
        thruster.catch_up(start_s + 1.0)
    thruster.catch_up(DAY_S)
    expected = integrated(start, forces)
    assert expected[6] < 0.98 * MASS_KG
    assert_close(np.linalg.norm(orbit.states(np.array([DAY_S]))[0, :3] - expected[:3]), 0.0, 1e-3)
    spent_m_s = sum(np.linalg.norm(burn.delivered_rtn_m_s) for burn in thruster.flown)
    assert_close(spent_m_s, EXHAUST_M_S * np.log(MASS_KG / expected[6]), 1e-9)

"""A finite thruster and drag panels on one satellite, against SciPy."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hillframe as hf
import oracle
from hillframe.core.signals import FiniteBurn
from hillframe.truth.engines import true_orbit
from hillframe.truth.hardware import fit_out
from missions import line
from support import assert_close

MASS_KG, THRUST_N, EXHAUST_M_S = 20.0, 0.002, 9.80665 * 20.0
FIRST_M2, TURNED_M2 = 0.2, 0.6
BURN_S, BURNT_S, END_S = 2000.0, 5000.0, 12000.0
AIM = np.array([0.0, 0.6, 0.8])


def rates(_, state, force_n, area_m2):
    """The air is one layer of the table, between 500 and 600 km."""
    r = np.linalg.norm(state[:3])
    height_m = r - oracle.RADIUS * (1 - (state[2] / r) ** 2 / 298.257223563)
    density = 6.967e-13 * np.exp((500e3 - height_m) / 63822)
    airspeed = state[3:6] - np.cross([0, 0, 7.292115e-5], state[:3])
    drag_n = -0.5 * density * 2.2 * area_m2 * np.linalg.norm(airspeed) * airspeed
    push_n = force_n * AIM @ oracle.rtn_axes(state[:6])
    acceleration = oracle.gravity(state[:3]) + (drag_n + push_n) / state[6]
    return np.r_[state[3:6], acceleration, -force_n / EXHAUST_M_S]


def integrated(start, turn_s):
    state, times_s = np.r_[start, MASS_KG], sorted([0.0, turn_s, BURN_S, BURNT_S, END_S])
    for span_s in pairwise(times_s):
        force_n = THRUST_N * (BURN_S <= span_s[0] < BURNT_S)
        settings = {"args": (force_n, TURNED_M2 if span_s[0] >= turn_s else FIRST_M2)}
        state = solve_ivp(rates, span_s, state, "DOP853", rtol=3e-14, atol=1e-10, **settings)
        state = state.y[:, -1]
    return state


@pytest.mark.parametrize("turn_s", [1000.0, 3000.0, 6000.0], ids=["before", "during", "after"])
def test_a_burn_keeps_the_panels_area_and_a_turn_keeps_the_thrust_and_the_mass(turn_s):
    """To lose the area would move it by tens of metres, and the mass by decimetres."""
    exact = {"thrust_n": THRUST_N, "isp_s": 20.0, "magnitude_sigma": 0.0, "pointing_sigma_deg": 0.0}
    changes = {"thruster": exact, "truth": {"zonal_degree": 2, "drag": True}, "chief.a_m": 6920e3}
    changes |= {"control.law": "differential-drag", "deputies.a.drag_area_range_m2": [0.1, 0.8]}
    scenario = line.scenario({"a": line.along(-1000.0)}, changes)
    start = hf.initial_states(scenario)["a"]
    orbit = true_orbit(scenario, "a", start)
    actuators = fit_out(scenario, "a", orbit).actuators
    length_s = BURNT_S - BURN_S
    burn = FiniteBurn(BURN_S, AIM * THRUST_N / MASS_KG * length_s, length_s)
    for time_s in np.arange(0.0, END_S, 500.0):
        order = SimpleNamespace(
            burn=burn if time_s == BURN_S else None, area_m2=TURNED_M2 if time_s == turn_s else None
        )
        for actuator in actuators:
            actuator.obey(order, time_s)
            actuator.catch_up(time_s + 500.0)
    assert_close(orbit.states(np.array([END_S]))[0, :3], integrated(start, turn_s)[:3], 1e-3)

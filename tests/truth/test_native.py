import numpy as np
import pytest
from scipy.special import eval_legendre

import hillframe as hf
import oracle
from hillframe.truth.engines import true_orbit
from support import REFERENCES, assert_close, reference, tandem

J2_ALONE = {"truth.zonal_degree": 2, "truth.drag": False}
EGM96 = {2: oracle.J2, 3: -2.53265649e-6, 4: -1.61962159e-6, 5: -2.27296083e-7, 6: 5.40681239e-7}
TIMES = np.linspace(0, 6000, 13) + np.r_[0, np.full(12, 3.3)]


@pytest.mark.parametrize("name", REFERENCES)
def test_it_holds_a_tenth_of_a_millimetre(name):
    truth, scenario = reference(name), tandem(J2_ALONE)
    chief, deputy = (
        hf.propagate_truth(scenario, truth.times, state=s[0]) for s in (truth.chief, truth.deputy)
    )
    assert_close(np.linalg.norm(oracle.to_rtn(chief, deputy)[:, :3] - truth.rtn, axis=1), 0, 1e-4)
    assert_close(chief, truth.chief, 1e-4)


def kepler_errors(perigee_m, e, orbits):
    a_m, eccentric = perigee_m / (1 - e), np.linspace(0, 2 * np.pi * orbits, 401)
    times = (eccentric - e * np.sin(eccentric)) / oracle.mean_motion(a_m)
    true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(eccentric / 2))
    exact = np.array([oracle.from_classical(a_m, e, 1.0, 0.3, 0.5, f) for f in true])
    scenario = tandem({"truth.zonal_degree": 0, "truth.drag": False})
    return hf.propagate_truth(scenario, times, state=exact[0]) - exact


@pytest.mark.parametrize(
    ("perigee_m", "e"), [(6578e3, 0.5), (6578e3, 0.73), (6978e3, 0.9), (12e6, 0.0), (42e6, 0.0)]
)
def test_the_long_steps_of_a_high_orbit_follow_kepler(perigee_m, e):
    assert_close(kepler_errors(perigee_m, e, 2), 0, np.repeat([1e-3, 1e-6], 3))


@pytest.mark.parametrize(("perigee_m", "e"), [(6578e3, 0.0), (6700e3, 0.05)])
def test_the_extrapolated_steps_of_a_low_orbit_follow_kepler_for_a_day(perigee_m, e):
    # Runge-Kutta alone errs by 2e-5 m.
    assert_close(kepler_errors(perigee_m, e, 16), 0, np.repeat([3e-6, 3e-9], 3))


def assert_follows(scenario, acceleration, tolerance_m):
    states = hf.propagate_truth(scenario, TIMES)
    assert_close(states, oracle.integrate(states[0], TIMES, acceleration), tolerance_m)


@pytest.mark.parametrize("degree", [0, 3, 6])
def test_zonals_are_the_gradient_of_their_potential(degree):
    def potential(position):
        r = np.linalg.norm(position)
        return -oracle.MU / r * sum(
            j * (oracle.RADIUS / r) ** n * eval_legendre(n, position[2] / r)
            for n, j in EGM96.items()
            if n <= degree
        )  # fmt: skip

    def acceleration(t, state):
        slopes = [potential(state[:3] + h) - potential(state[:3] - h) for h in 30 * np.eye(3)]
        return oracle.two_body(t, state) + np.array(slopes) / 60

    # J6 alone moves the satellite by tens of metres.
    assert_follows(tandem({"truth.zonal_degree": degree, "truth.drag": False}), acceleration, 1e-3)


def test_drag_acts_through_turning_air():
    def acceleration(t, state):
        r = np.linalg.norm(state[:3])
        height_m = r - oracle.RADIUS * (1 - (state[2] / r) ** 2 / 298.257223563)
        density = 6.967e-13 * np.exp((500e3 - height_m) / 63822)
        airspeed = state[3:] - np.cross([0, 0, 7.292115e-5], state[:3])
        drag = -0.5 * density * 2.2 * 3.2 / 1230 * np.linalg.norm(airspeed) * airspeed
        return oracle.gravity(state[:3]) + drag

    # Between 500 and 600 km, one layer of the table. Drag moves the satellite by 2 m.
    assert_follows(tandem({"truth.zonal_degree": 2, "chief.a_m": 6918e3}), acceleration, 1e-4)


@pytest.mark.parametrize(
    ("body", "mu", "distance_m", "tilt_deg", "phase_deg"),
    # The Sun's mean longitude on 2026-01-01, from the Astronomical Almanac's series.
    [("moon", 4.9028e12, 384e6, 0.0, 0.0), ("sun", 1.3271244e20, 1.495978707e11, 23.44, 280.66)],
)
def test_third_bodies_raise_tides(body, mu, distance_m, tilt_deg, phase_deg):
    def acceleration(t, state):
        angle = np.radians(phase_deg) + np.sqrt((mu + oracle.MU) / distance_m**3) * t
        place = oracle.from_classical(distance_m, 0, np.radians(tilt_deg), 0, 0, angle)[:3]
        towards = place - state[:3]
        pull = towards / np.linalg.norm(towards) ** 3 - place / distance_m**3
        return oracle.gravity(state[:3]) + mu * pull

    assert_follows(tandem({**J2_ALONE, f"truth.{body}": True}), acceleration, 5e-3)


def test_an_impulse_acts_on_the_satellites_own_axes():
    start, dv = reference("eccentric-0.5").chief[0], np.array([0.1, -0.2, 0.3])
    orbit = true_orbit(tandem(J2_ALONE), "chief", start)
    orbit.states(np.array([0.0, 900.0]))
    orbit.apply_impulse(123.4, dv)
    kicked = oracle.integrate(start, [0.0, 123.4])[-1]
    kicked[3:] += dv @ oracle.rtn_axes(kicked)
    expected = oracle.integrate(kicked, [123.4, 3000.0])[-1]
    assert_close(orbit.states(np.array([3000.0]))[0], expected, 1e-5)


def test_reentry_ends_the_run():
    with pytest.raises(hf.RunError, match="re-entered"):
        hf.propagate_truth(tandem({"chief.a_m": 6520e3}), [1e6])

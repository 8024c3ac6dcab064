import numpy as np
import pytest

from hillframe.core.flight import INPUT
from hillframe.truth.hardware import fit_out
from hillframe.truth.parts import Scene
from hillframe.truth.thruster import SimulatedThruster
from support import BASE_CHIEF, assert_close, tandem

COUNT = 200_000
OFFSET = np.array([300.0, 0.0, 400.0, 0.5, 7.0, 1.0])


def measure(overrides, count=COUNT):
    chief = np.tile(BASE_CHIEF, (count, 1))
    inputs = np.zeros(count, dtype=INPUT)
    for sensor in fit_out(tandem(overrides), "tdx", None).sensors:
        sensor.read(0, Scene(np.arange(count, dtype=float), chief, chief + OFFSET), inputs)
    return inputs


def thruster_of(scenario):
    return SimulatedThruster(scenario.thruster, [], None, scenario.seed, "tdx")


def test_white_noise_and_bias():
    inputs = measure({"sensors.relative_position.bias_m": [0.01, 0.0, -0.02]})
    errors = inputs["relative_position_eci_m"] - OFFSET[:3]
    assert_close(errors.mean(axis=0), [0.01, 0.0, -0.02], 4 * 0.05 / COUNT**0.5)
    assert_close(np.cov(errors.T) / 0.05**2, np.eye(3), 0.015)
    fixes = inputs["chief_fix_eci"][::10] - BASE_CHIEF
    assert_close(fixes.std(axis=0) / np.repeat([2.0, 0.02], 3), 1.0, 0.02)


def test_a_correlated_error_decays_over_its_correlation_time():
    sensor = {"sigma_m": 0.0, "correlated_sigma_m": 2.0, "correlation_time_s": 10.0}
    errors = (measure({"sensors.range": sensor})["range_m"] - 500.0) / 2.0
    assert_close([errors.var(), (errors[10:] * errors[:-10]).mean()], [1.0, np.exp(-1)], 0.04)


def test_range_rate_and_bearing_read_the_line_of_sight():
    inputs = measure({"sensors.range_rate.sigma_m_s": 0.0, "sensors.bearing.sigma_deg": 0.1})
    assert_close(inputs["range_rate_m_s"], 0.6 * 0.5 + 0.8 * 1.0, 1e-9)
    across = inputs["bearing_eci"] @ np.array([[0, 1, 0], [0.8, 0, -0.6]]).T
    assert_close(np.cov(across.T) / np.radians(0.1) ** 2, np.eye(2), 0.015)


def test_each_sensor_keeps_its_own_rate():
    present = measure({"sensors.range": {"sigma_m": 1.0, "period_s": 4.0}}, 21)["present"]
    due = [np.flatnonzero(present & bit).tolist() for bit in (1, 2, 4)]
    assert due == [[0, 10, 20], list(range(21)), [0, 4, 8, 12, 16, 20]]


def test_the_seed_alone_fixes_a_sensors_noise():
    first, other_seed, more_sensors = (
        measure(overrides, 50)["relative_position_eci_m"]
        for overrides in ({}, {"seed": 2}, {"sensors.range.sigma_m": 1.0})
    )
    assert_close(more_sensors, first, 0.0)
    assert (other_seed != first).all()


def test_the_thruster_errs_in_size_and_direction():
    thruster = thruster_of(tandem())
    delivered = np.array([thruster.deliver(np.array([0, 0.01, 0])) for _ in range(10_000)]) / 0.01
    assert_close(delivered.mean(axis=0), [0, 1, 0], 1e-3)
    assert_close(delivered.std(axis=0) / [np.radians(0.7), 0.02, np.radians(0.7)], 1.0, 0.03)


@pytest.mark.parametrize(("asked", "given"), [(5e-5, 0.0), (1e-4, 1e-4), (-1.0, -0.05)])
def test_the_thruster_keeps_to_its_limits(asked, given):
    perfect = tandem({"thruster": {"magnitude_sigma": 0.0, "pointing_sigma_deg": 0.0}})
    assert_close(thruster_of(perfect).deliver(np.r_[asked, 0, 0]), [given, 0, 0], 1e-15)

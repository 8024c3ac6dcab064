import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, formation, tandem

RANGE_AND_BEARING = {
    "sensors.relative_position": None,
    "sensors.range": {"sigma_m": 0.01, "period_s": 2.0},
    "sensors.bearing": {"sigma_deg": 0.01, "period_s": 5.0},
}


def navigation(overrides):
    return hf.run(tandem(overrides, duration_s=43200)).summary["navigation"]


@pytest.mark.parametrize("model", ["hcw", "j2-simple", "j2-nonlinear"])
@pytest.mark.parametrize(
    "roe_m", [[0, 200, 0, 0, 0, 0], [0, 2e5, 0, 0, 0, 0], [0, 0, 0, 1e4, 0, 1e4]], ids=str
)
def test_default_tuning_is_consistent_at_any_separation(model, roe_m):
    figures = navigation({**formation(roe_m), "navigation.model": model, "control.law": "none"})
    assert 3 <= figures["nees_mean"] <= 9
    assert figures["inertial_position_rms_m"] < 0.05 * 3**0.5
    assert figures["rejected"] <= 1


def test_range_and_bearing_are_enough():
    figures = navigation(RANGE_AND_BEARING)
    assert 3 <= figures["nees_mean"] <= 9
    assert figures["position_rms_m"] < 500 * np.radians(0.01) / 3


@pytest.mark.parametrize(
    "sensor", [{"range.sigma_m": 1e-4}, {"range_rate.sigma_m_s": 1e-6}], ids=str
)
def test_a_precise_extra_sensor_helps(sensor):
    better, plain = navigation({"sensors": sensor}), navigation({})
    assert 3 <= better["nees_mean"] <= 9
    assert better["position_rms_m"] < 0.9 * plain["position_rms_m"]


def test_the_covariance_allows_for_a_poor_thruster():
    poor = {"thruster": {"magnitude_sigma": 0.2, "pointing_sigma_deg": 10.0}}
    figures = navigation({**poor, **formation([0, 0, 0, 250, 0, 350], [0, 0, 0, 300, 0, 400])})
    assert 3 <= figures["nees_mean"] <= 9
    assert figures["rejected"] <= 1


def test_the_chiefs_orbit_is_filtered(short_run):
    error = short_run.telemetry["tdx.estimated_chief_eci"] - short_run.telemetry["chief.true_eci"]
    assert_close(error[300:, :3].std(axis=0), 0.0, 2.0 / 2)


@pytest.mark.parametrize("radius_m", [6.9e6, 12e6, 20e6, 42e6])
def test_slow_steps_coast_as_accurately_at_any_height(radius_m):
    times = np.arange(0.0, 601.0, 60.0)
    truth = oracle.integrate(oracle.from_classical(radius_m, 0.0, 1.0, 0.3, 0.5, 0.0), times)
    with hf.FlightComputer(tandem({"control.law": "none"})) as computer:
        computer.step(0.0, chief=truth[0], relative_position=[0.0, 0.0, 500.0])
        coasted = [computer.step(t).chief[:3] for t in times[1:]]
    # A fourth-order method errs by about r (n h)^4 / 100 a radian: 1 mm here, at 10 s in low orbit.
    assert_close(coasted, truth[1:, :3], 1e-3)


def test_the_empirical_acceleration_finds_differential_drag():
    overrides = {"deputies.tdx.drag_area_m2": 33.2, "control.law": "none", "chief.e": 0.0}
    telemetry = hf.run(tandem(overrides, duration_s=17000)).telemetry
    # 4.2e-13 kg/m³ is the table's density at 532 km, the mean height over the ellipsoid.
    expected = -0.5 * 4.2e-13 * 7670**2 * 2.2 * 30 / 1230
    assert_close(telemetry["tdx.empirical_rtn_m_s2"][560:, 1].mean() / expected, 1.0, 0.35)

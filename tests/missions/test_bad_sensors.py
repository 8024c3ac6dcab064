"""A sensor that is out of its specification, and a camera's filter after a burn that went wrong."""

import numpy as np
import pytest

import hillframe as hf
from missions import harms, line
from support import assert_close, rms

HELIX_M = [0.0, 0.0, 0.0, 300.0, 0.0, 300.0]
THREE = {"sensors.range": {"sigma_m": 0.05}, "sensors.bearing": {"sigma_deg": 0.01}}
# Each is a hundred of its sensor's sigmas.
SIZES = {"relative_position": {"size_m": 5.0}, "range": {"size_m": 5.0}, "bearing": {"size_deg": 1}}
KINDS = {"bias": {"kind": "bias"}, "noise": {"kind": "outliers", "probability": 1.0}}
FAULT_S = 10000.0
# The judge's limit: three times the mean of an honest filter of six states.
MOST_NEES = 18.0


def fault(sensor, kind, time_s=FAULT_S):
    lasting = {"sensor": sensor, "time_s": time_s, "duration_s": 1e6}
    return {"faults": [KINDS[kind] | SIZES[sensor] | lasting]}


def in_a_helix(changes):
    """With no law, drag would carry it a kilometre along the track."""
    return line.fly({"a": HELIX_M}, {"truth.drag": True, "deputies.a.drag_area_m2": 0.3} | changes)


def since(result, time_s, channel):
    return result.telemetry[channel][result.telemetry["time_s"] > time_s]


def errors(result, time_s, deputy="a"):
    estimated, true = (since(result, time_s, f"{deputy}.{k}_rtn") for k in ("estimated", "true"))
    return estimated - true


def reports(result):
    return [(e.name, e.detail) for e in result.events("a") if e.name.startswith("sensor_")]


def assert_goes_on(result, held_m):
    assert np.isin(since(result, FAULT_S, "a.mode"), harms.TRUSTED).mean() > 0.95
    assert result.telemetry["a.burn_time_s"].max() > FAULT_S + line.ORBIT_S
    assert_close(since(result, FAULT_S, "a.true_mean_roe_m"), HELIX_M, held_m)
    assert harms.overconfident_shares(result)[0] <= 0.02


@pytest.mark.parametrize("kind", KINDS)
def test_a_lone_sensor_is_given_less_weight_and_the_law_goes_on(kind):
    result = in_a_helix(fault("relative_position", kind))
    assert reports(result) == [("sensor_degraded", "relative_position")]
    assert FAULT_S <= line.events(result, "a", "sensor_degraded")[0].time < FAULT_S + 600.0
    (finding,) = (each for each in result.summary["findings"] if "less weight" in each)
    assert "relative_position" in finding
    assert not line.events(result, "a", "burn_doubted")
    assert_goes_on(result, held_m=0.5 * line.ZONE_M)


@pytest.mark.parametrize("kind", KINDS)
def test_the_guard_goes_on_with_a_lone_bad_sensor(kind):
    """Unguarded, it would enter the zone in its fifth orbit."""
    changes = {"control.law": "none"} | fault("relative_position", kind, 4000.0)
    result = line.fly({"a": [-15.0, -700.0, 0.0, 20.0, 0.0, 10.0]}, changes, orbits=8)
    degraded, escape = (line.events(result, "a", each)[0] for each in ("sensor_degraded", "escape"))
    assert degraded.time < escape.time
    assert harms.entries(result) == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sensor", SIZES)
def test_one_of_three_is_voted_out(sensor, kind):
    result = in_a_helix(THREE | fault(sensor, kind))
    assert reports(result) == [("sensor_voted_out", sensor)]
    (finding,) = (each for each in result.summary["findings"] if "voted it out" in each)
    assert f"The {sensor} sensor" in finding
    # No worse than one reading of a sound position sensor.
    assert rms(errors(result, FAULT_S)[:, :3]) < 0.05 * np.sqrt(3)
    assert_goes_on(result, held_m=10.0)


@pytest.mark.parametrize("sensors", [{}, THREE], ids=["one", "three"])
def test_sound_sensors_are_left_alone(sensors):
    result = in_a_helix(sensors)
    assert reports(result) == []
    assert result.summary["findings"] == []


@pytest.fixture(scope="module")
def burn_times_s():
    return hf.run("angles-only-approach").telemetry["chaser.burn_time_s"]


@pytest.mark.parametrize("share", [0.0, 0.25, 0.5, 0.75], ids="{:.0%} through the burns".format)
def test_a_cameras_filter_stays_honest_after_a_failed_burn(burn_times_s, share):
    time_s = float(burn_times_s[int(share * (len(burn_times_s) - 1))]) - 1.0
    faults = [{"kind": "failed-burn", "time_s": time_s}]
    result = hf.run(hf.load_scenario("angles-only-approach", {"faults": faults}))
    assert not result.telemetry["chaser.burn_delivered_rtn_m_s"].any(axis=1).all()
    # Over the whole run. The sum over the axes has the NEES's mean, and needs no correlations.
    in_sigmas = errors(result, 3000.0, "chaser") / since(result, 3000.0, "chaser.sigma_rtn")
    assert rms(in_sigmas) ** 2 < MOST_NEES
    assert since(result, 3000.0, "chaser.nees").mean() < MOST_NEES
    assert harms.overconfident_shares(result)[0] <= 0.02
    assert harms.entries(result) == []

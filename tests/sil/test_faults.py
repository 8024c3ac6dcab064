import numpy as np
import pytest

import cases
import hillframe as hf
import oracle
from hillframe.sil import loop
from support import assert_close, assert_same_telemetry, rms, tandem

POSITION = {"sensor": "relative_position", "duration_s": 600.0}
ALL_SENSORS = {
    "sensors": {
        "range": {"sigma_m": 0.01},
        "range_rate": {"sigma_m_s": 1e-3},
        "bearing": {"sigma_deg": 0.01},
    }
}


def struck(kind, overrides=None, **keys):
    return hf.run(
        tandem(overrides, duration_s=18000, faults=[{"kind": kind, "time_s": 9000.0, **keys}])
    )


def count(result, name, detail=None):
    return sum(e.name == name and detail in (None, e.detail) for e in result.events("tdx"))


def error_m(result, rows=slice(900, 960)):
    return (result.telemetry["tdx.estimated_rtn"] - result.telemetry["tdx.true_rtn"])[rows, :3]


@pytest.mark.parametrize("seed", range(4))
def test_the_bundled_faults_are_survived(seed):
    figures = cases.fault_figures(seed)
    assert (figures["not_finite"], figures["blind_burns"]) == (0, 0)
    assert figures["min_range_m"] > 150
    assert figures["recovery_s"] <= 2 * np.pi / oracle.mean_motion(6892137.0)


def test_an_outage_is_coasted_through():
    result = struck("outage", **POSITION)
    assert hf.Event(9120.0, "mode_changed", "coasting") in result.events("tdx")
    assert rms(error_m(result)) < 0.05


def test_outliers_are_gated():
    result = struck("outliers", **POSITION, size_m=20.0, probability=0.25)
    assert_close(count(result, "measurement_gated"), 150, 4 * np.sqrt(600 * 0.25 * 0.75))
    assert rms(error_m(result)) < 0.02


@pytest.mark.parametrize("sensor", ["relative_position", "bearing", "range"])
def test_a_frozen_sensor_is_set_aside(sensor):
    result = struck("frozen", ALL_SENSORS, sensor=sensor, duration_s=600.0)
    assert count(result, "measurement_frozen", sensor) > 550
    assert count(result, "lockout_restart") == 0
    assert rms(error_m(result)) < 0.03


def test_a_bias_step_is_estimated_and_the_filter_goes_on():
    result = struck("bias", **POSITION, size_m=5.0)
    told = [e.name for e in result.events("tdx") if e.name.startswith(("sensor", "lockout"))]
    assert told == ["sensor_degraded", "sensor_restored"]
    assert rms(error_m(result)) < 0.05
    assert rms(error_m(result, slice(1500, None))) < 0.015


@pytest.mark.parametrize("kind", ["late", "out-of-order"])
@pytest.mark.parametrize(
    "sensor", ["relative_position", "chief_fix", "range", "range_rate", "bearing"]
)
def test_late_measurements_are_used_at_their_tags(kind, sensor):
    """The pair moves 10 m in the delay, and two burns fall within the fault."""
    result = struck(kind, ALL_SENSORS, sensor=sensor, duration_s=6000.0, delay_s=30.0)
    assert result.summary["navigation"]["rejected"] <= 1
    assert rms(error_m(result, slice(900, 1500))) < 0.015


def test_a_measurement_over_a_minute_old_is_invalid():
    assert count(struck("late", **POSITION, delay_s=61.0), "measurement_invalid") == 600 - 61


def test_repeated_packets_change_nothing(short_run):
    assert_same_telemetry(struck("repeated-packets", duration_s=3000.0), short_run)


@pytest.mark.parametrize("kind", ["lost-packets", "corrupted-packets"])
def test_a_bad_link_loses_measurements_and_no_burn(kind, short_run):
    result = struck(kind, duration_s=3000.0)
    deputy = result.summary["deputies"]["tdx"]
    assert_close(18001 - deputy["measurements"]["relative_position"]["accepted"], 600, 100)
    assert deputy["control"]["burns"] == short_run.summary["control"]["burns"]
    assert deputy["navigation"]["rejected"] == 0


@pytest.mark.parametrize(("kind", "keys"), [("failed-burn", {}), ("scaled-burn", {"scale": 0.7})])
def test_a_bad_burn_is_found_and_made_good(kind, keys):
    telemetry = hf.run(
        tandem(duration_s=40000, faults=[{"kind": kind, "time_s": 9000.0, **keys}])
    ).telemetry
    burn = np.searchsorted(telemetry["tdx.burn_time_s"], 9000.0)
    sizes = [
        np.linalg.norm(telemetry[f"tdx.burn_{k}_rtn_m_s"][burn]) for k in ("delivered", "commanded")
    ]
    assert_close(sizes[0] / sizes[1], keys.get("scale", 0.0), 0.06)
    assert rms(telemetry["tdx.control_error_m"][-1000:]) < 1.5


def test_a_flipped_parameter_is_repaired(short_run):
    result = struck("parameter-flip")
    assert count(result, "memory_fault", "parameters") == 1
    assert_close(
        result.telemetry["tdx.estimated_rtn"], short_run.telemetry["tdx.estimated_rtn"], 0.0
    )


def test_a_flipped_state_restarts_the_filter():
    result = struck("filter-flip")
    assert count(result, "memory_fault", "relative_filter") == 1
    assert hf.Event(9000.0, "mode_changed", "converging") in result.events("tdx")
    assert rms(error_m(result)) < 0.1


def test_faults_depend_on_neither_block_nor_target(monkeypatch):
    faults = [
        fault
        | {"time_s": 2000.0 + 300 * index}
        | ({"duration_s": 200.0} if "duration_s" in fault else {})
        for index, fault in enumerate(
            hf.load_scenario("faults").model_dump(exclude_none=True)["faults"]
        )
    ]
    scenario = tandem(duration_s=9000, faults=faults)
    usual = hf.run(scenario)
    monkeypatch.setattr(loop, "BLOCK_STEPS", 37)
    assert_same_telemetry(hf.run(scenario, "process"), usual)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "outtage"}, "Did you mean 'outage'"),
        ({"kind": "outage"}, "needs sensor"),
        ({"kind": "reset", "scale": 2.0}, "takes no scale"),
        ({"kind": "outage", "sensor": "range", "duration_s": 1.0}, r"no \[sensors.range\]"),
    ],
)
def test_a_bad_fault_is_explained(keys, message):
    with pytest.raises(ValueError, match=rf"faults\[0\].*{message}"):
        tandem(faults=[{"time_s": 0.0, **keys}])

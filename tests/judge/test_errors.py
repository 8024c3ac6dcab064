import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, formation, rms, tandem

HELIX, FAR = [0, 0, 0, 300, 0, 400], [0, 0, 0, 1000, 0, 1400]
ORBIT_S = 2 * np.pi / oracle.mean_motion(6892137.0)


def outage(time_s, duration_s):
    keys = {"kind": "outage", "sensor": "relative_position"}
    return {"faults": [keys | {"time_s": time_s, "duration_s": duration_s}]}


def test_control_error_is_from_the_target_that_was_asked_for():
    result = hf.run(tandem({"thruster.budget_m_s": 0.1} | formation(HELIX, FAR), duration_s=34200))
    expected_m = oracle.offset_rms(np.subtract([FAR], HELIX))
    assert_close(result.summary["control"]["error_rms_m"], expected_m, 0.02 * expected_m)
    assert_close(result.telemetry["tdx.target_roe_m"][:, 1:], FAR[1:], 0.0)
    assert_close(result.telemetry["tdx.core_target_roe_m"][-1], HELIX, 10.0)


def test_a_da_that_is_never_held_is_no_error():
    errors_m = [
        hf.run(tandem(formation(HELIX, [da_m, *HELIX[1:]]), duration_s=30000)).summary["control"]
        for da_m in (0, 50)
    ]
    assert_close(errors_m[1]["error_rms_m"], errors_m[0]["error_rms_m"], 0.1)


def test_nor_is_the_da_that_stops_the_drift():
    """Zhang and Dai's offset is -3.5 J2 (R / a)^2 sin 2i times a δix."""
    changes = {"chief.i_deg": 45.0} | formation([-2.6, 0, 0, 0, 800, 0], [0, 0, 0, 0, 800, 0])
    result = hf.run(tandem(changes, duration_s=3000))
    offset_m = -3.5 * oracle.J2 * (oracle.RADIUS / 6892137.0) ** 2 * 800
    assert_close(result.telemetry["tdx.target_roe_m"][:, 0], offset_m, 0.03)


def test_a_fault_over_half_the_run_is_not_left_out():
    result = hf.run(
        tandem({"sensors.range_rate.sigma_m_s": 1e-3} | outage(9e3, 4e4), duration_s=5e4)
    )
    telemetry, summary = result.telemetry, result.summary
    error_m = (telemetry["tdx.estimated_rtn"] - telemetry["tdx.true_rtn"])[:, :3]
    expected_m = rms(error_m[telemetry["time_s"] >= summary["settling_s"]])
    assert_close(summary["navigation"]["position_rms_m"], expected_m, 1e-12)
    assert "whole run" in summary["notes"][0]


def test_the_share_left_out_is_said():
    summary = hf.run(tandem(outage(15000.0, 600.0), duration_s=30000)).summary
    expected = (600 + ORBIT_S) / (30000 - 2 * ORBIT_S)
    assert_close(summary["navigation"]["left_out_share"], expected, 1e-3)
    assert f"{int(100 * expected)}." in summary["notes"][0]


@pytest.mark.parametrize(("blind_s", "has_figures"), [(13000.0, True), (17000.0, False)])
def test_a_run_with_mostly_no_estimate_has_no_figure(blind_s, has_figures):
    summary = hf.run(tandem(outage(0.0, blind_s), duration_s=20000)).summary
    assert (summary["navigation"]["position_rms_m"] is not None) == has_figures
    assert any("no estimate" in note for note in summary["notes"])

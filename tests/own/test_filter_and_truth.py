"""A user's filter beside the core's, and a user's propagator as the truth."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, assert_same_telemetry, tandem

J2_ALONE = {"truth.zonal_degree": 2, "truth.drag": False}


def test_a_second_core_as_the_navigator_gets_the_same_measurements():
    late = {
        "kind": "late",
        "sensor": "relative_position",
        "time_s": 900,
        "duration_s": 99,
        "delay_s": 3,
    }
    scenario = tandem(duration_s=6000, faults=[late])
    twin, ordered = hf.FlightComputer(scenario), []

    def navigator(seen):
        ordered.extend([seen.burn.time] if seen.burn else [])
        out = twin.step(seen.time, seen.chief, seen.relative_position, taken_at=seen.taken_at)
        return out.relative, out.covariance

    result = hf.run(scenario, navigator=navigator)
    telemetry, summary = result.telemetry, result.summary
    assert_close(telemetry["tdx.navigator_rtn"], telemetry["tdx.estimated_rtn"], 0.0)
    assert ordered == telemetry["tdx.burn_time_s"].tolist() != []
    assert summary["navigator"] == {key: summary["navigation"][key] for key in summary["navigator"]}


def test_a_raw_measurement_scores_its_noise_and_steers_nothing(tmp_path):
    scenario = tandem(duration_s=12000)

    def raw(seen):
        if seen.chief is not None:
            return np.r_[oracle.rtn_axes(seen.chief) @ seen.relative_position, 0, 0, 0]
        return None

    result = hf.run(scenario, navigator=raw)
    assert_close(result.summary["navigator"]["position_rms_m"], 0.05 * 3**0.5, 0.01)
    assert result.summary["navigator"]["nees_mean"] is None
    assert "your filter" in hf.save_result(result, tmp_path).read_text()
    for key in [key for key in result.telemetry if "navigator" in key]:
        del result.telemetry[key]
    assert_same_telemetry(result, hf.run(scenario))


def test_a_filters_bad_answer_ends_the_run_by_its_name():
    def diverging(seen):
        return np.full(6, np.nan if seen.time > 500 else 0.0)

    with pytest.raises(
        hf.RunError, match=r"t = 501 s, the navigator 'diverging' gave NaN"
    ) as caught:
        hf.run(tandem(duration_s=1000), navigator=diverging)
    assert caught.value.result.telemetry["time_s"][-1] == 500.0


def by_scipy(satellite, state, times, thrust_rtn_m_s2=(0, 0, 0)):
    def acceleration(_, state):
        return oracle.gravity(state[:3]) + thrust_rtn_m_s2 @ oracle.rtn_axes(state)

    return oracle.integrate(state, times, acceleration)


@pytest.mark.parametrize("thruster", [{}, {"thrust_n": 0.02, "isp_s": 200.0}])
def test_scipy_as_the_truth_flies_what_the_native_one_does(thruster):
    scenario = tandem(J2_ALONE, duration_s=6000, thruster=thruster)
    ours, theirs = hf.run(scenario), hf.run(scenario, truth=by_scipy)
    assert len(theirs.telemetry["tdx.burn_time_s"]) > 0
    assert_close(theirs.telemetry["tdx.true_rtn"], ours.telemetry["tdx.true_rtn"], 1e-3)
    assert "The truth is the user's, 'by_scipy'" in theirs.summary["data"]


def test_a_truth_that_would_ignore_thrust_is_refused():
    with pytest.raises(hf.InputError, match="must take thrust_rtn_m_s2"):
        hf.run(tandem({"thruster.thrust_n": 0.02}), truth=lambda satellite, state, times: None)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda states: states.T, "of shape"),
        (lambda states: states * np.nan, "NaN"),
        (lambda states: states / 1e3, "in m and m/s"),
        (lambda states: states[99999], "raised IndexError"),
    ],
)
def test_a_truths_bad_answer_ends_the_run_by_its_name(spoil, complaint):
    def mine(satellite, state, times):
        states = by_scipy(satellite, state, times)
        return spoil(states) if times[0] > 500 else states

    with pytest.raises(hf.RunError, match=f"the truth 'mine' .*{complaint}") as caught:
        hf.run(tandem(duration_s=3000), truth=mine)
    assert caught.value.result.telemetry["time_s"][-1] > 500.0

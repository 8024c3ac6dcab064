"""Commands are judged from the truth. The oracle carries true samples to each deadline."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from hillframe.core.flight import FlightCore
from hillframe.core.signals import EVENT_NUMBERS
from support import assert_close, replace_run_block, rms, tandem

HELIX, WIDER = [0, 0, 0, 300, 0, 400], [0, 0, 0, 400, 0, 400]
# The budget would do, had the first burn not failed.
NO_BRAKE = {"thruster.max_impulse_m_s": 1.0, "thruster.budget_m_s": 0.3}
NO_BRAKE |= {"faults": [{"kind": "failed-burn", "time_s": 2400.0}]}


def fly(name, overrides):
    result = hf.run(hf.load_scenario(name, overrides))
    (deputy,) = result.summary["deputies"].values()
    return result, deputy["commands"][0]


def true_rtn_at(result, time_s):
    """From the first sample after the time, back through any burns."""
    telemetry = result.telemetry
    row = np.searchsorted(telemetry["time_s"], time_s, "right")
    now_s = telemetry["time_s"][row]
    pair = np.array([telemetry[f"{name}.true_eci"][row] for name in ("chief", "deputy")])
    burns = zip(
        telemetry["deputy.burn_time_s"], telemetry["deputy.burn_delivered_rtn_m_s"], strict=True
    )
    for burn_s, dv in reversed([burn for burn in burns if time_s < burn[0] < now_s]):
        pair, now_s = oracle.integrate(pair, [now_s, burn_s])[:, -1], burn_s
        pair[1, 3:] -= dv @ oracle.rtn_axes(pair[1])
    return oracle.to_rtn(*oracle.integrate(pair, [now_s, time_s])[:, -1])


def tamper(monkeypatch, burns_fail_from_s):
    """Lose the core's later burns, and make it claim success."""
    honest = FlightCore.run_block

    def run_block(*arguments):
        output = honest(*arguments)
        ids = output.events["event"]["id"]
        ids[ids == EVENT_NUMBERS["command_abandoned"]] = EVENT_NUMBERS["command_completed"]
        is_lost = output.burn is not None and output.burn.time >= burns_fail_from_s
        return output._replace(burn=None) if is_lost else output

    replace_run_block(monkeypatch, run_block)


def test_a_rendezvous_on_too_small_a_budget_is_judged_by_where_it_ends():
    result, command = fly("rendezvous", NO_BRAKE)
    miss_m, miss_m_s = np.linalg.norm(true_rtn_at(result, 6600.0).reshape(2, 3), axis=1)
    assert (command["outcome"] == "completed") == (miss_m < 3.9 and miss_m_s < 0.01)
    assert_close([command["miss_m"], 100 * command["miss_m_s"]], [miss_m, 100 * miss_m_s], 1e-3)


def test_a_lost_brake_is_a_miss_whatever_the_core_says(monkeypatch):
    tamper(monkeypatch, burns_fail_from_s=6300.0)
    result, command = fly("rendezvous", {"thruster.max_impulse_m_s": 1.0})
    assert command["outcome"] == "missed"
    assert_close(command["miss_m"], np.linalg.norm(true_rtn_at(result, 6600.0)[:3]), 1e-3)
    assert (result.summary["control"]["commands_failed"], result.summary["passed"]) == (1, False)


def test_the_deadline_may_fall_between_steps():
    changes = {"step_s": 10.0, "commands[0].duration_s": 2004.5}
    result, command = fly("intercept", changes)
    miss_m = np.linalg.norm(true_rtn_at(result, 4404.5)[:3] - [-100, 0, 0])
    assert (command["outcome"], command["end_time_s"]) == ("completed", 4404.5)
    assert_close(command["miss_m"], miss_m, 1e-3)


@pytest.mark.parametrize("duration_s", [2900.0, 2900.3, 2900.7])
def test_the_trim_at_the_deadline_counts(duration_s):
    """Below the chief's orbit the deputy is at rest only just after its last burn."""
    aim = {"commands[0].position_rtn_m": [-150.0, -600.0, 0.0]}
    _, command = fly("stand-off", aim | {"commands[0].duration_s": duration_s})
    assert command["outcome"] == "completed"
    assert command["miss_m_s"] < 3e-3


@pytest.mark.parametrize("key", ["arrival_m", "arrival_m_s"])
def test_a_scenario_sets_the_tolerances(key):
    _, command = fly("rendezvous", {f"requirements.{key}": 1e-6})
    assert command["outcome"] == "missed"
    assert command[key.replace("arrival", "tolerance")] == 1e-6


def test_the_usual_tolerance_grows_with_the_way():
    result, command = fly("rendezvous", {})
    way_m = np.linalg.norm(true_rtn_at(result, 2400.0)[:3])
    assert_close([command["tolerance_m"], command["tolerance_m_s"]], [3 + way_m / 1e3, 0.01], 1e-6)


def test_a_silent_core_misses_its_deadline():
    outage = {"kind": "outage", "sensor": "relative_position", "time_s": 2e3, "duration_s": 9e3}
    result, command = fly("rendezvous", {"faults": [outage]})
    assert (command["outcome"], command["reason"]) == ("missed", "no answer")
    assert_close(command["miss_m"], np.linalg.norm(true_rtn_at(result, 6600.0)[:3]), 1e-3)


def test_only_the_runs_end_leaves_a_command_unfinished():
    result, command = fly("rendezvous", {"duration_s": 6000})
    assert (command["outcome"], command["miss_m"]) == ("unfinished", None)
    # The way there is most of the run, so it is not excused.
    times_s, position_m = result.telemetry["time_s"], result.telemetry["deputy.true_rtn"][:, :3]
    error_m = np.where(times_s[:, None] >= 2400, position_m, 0.0)
    expected_m = rms(error_m[times_s >= result.summary["settling_s"]])
    assert_close(result.summary["control"]["error_rms_m"], expected_m, 0.02 * expected_m)


@pytest.mark.parametrize("duration_s", [17000.0, 18400.0])
def test_no_phase_hides_a_reconfigurations_miss(duration_s, monkeypatch):
    """With no burn flown, δi stays 50 m short, which is 50 m across track twice an orbit."""
    tamper(monkeypatch, burns_fail_from_s=0.0)
    order = {"kind": "reconfigure", "time_s": 2000.0, "duration_s": duration_s}
    changes = {"deputies.tdx.roe_m": [0, 0, 0, 0, 0, 400], "truth.drag": False, "duration_s": 21000}
    _, command = fly(
        "tandem-x", changes | {"commands": [order | {"target_roe_m": [0] * 5 + [450]}]}
    )
    assert command["outcome"] == "missed"
    assert_close(command["miss_m"], 50.0, 1.0)


def test_the_goal_follows_the_commands_that_were_not_refused():
    commands = [
        {"kind": "reconfigure", "time_s": 3000.0, "target_roe_m": WIDER},
        {"kind": "reconfigure", "time_s": 40000.0, "target_roe_m": [-2e6, 0, 0, 0, 0, 0]},
    ]
    result = hf.run(tandem(commands=commands, duration_s=50000))
    times_s, goal_m = result.telemetry["time_s"], result.telemetry["tdx.target_roe_m"]
    assert_close(goal_m[:, 1:], np.where(times_s[:, None] < 3000, HELIX, WIDER)[:, 1:], 0.0)
    end_s = result.summary["deputies"]["tdx"]["commands"][0]["end_time_s"]
    settling_s = result.summary["settling_s"]
    expected = (end_s - settling_s) / (50000 - settling_s)
    assert_close(result.summary["control"]["left_out_share"], expected, 1e-3)

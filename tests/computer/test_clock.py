"""Wrong time stamps, and clocks that start anywhere."""

from contextlib import suppress

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, tandem

SCENARIO = tandem({"navigation.convergence_time_s": 100.0})
CHIEF, DEPUTY = (hf.propagate_truth(SCENARIO, np.arange(900), n) for n in ("chief", "tdx"))
WEEK_S = 7 * 86400


def fly(computer, rows, offset_s=0.0):
    """The output at each row whose stamp is taken."""
    outputs = {}
    for row in rows:
        with suppress(hf.InputError):
            outputs[row] = computer.step(row + offset_s, CHIEF[row], (DEPUTY - CHIEF)[row, :3])
    return outputs


def assert_recovers(computer, first, offset_s=0.0):
    outputs = fly(computer, range(first, 900), offset_s)
    assert set(range(first + 60, 900)) <= outputs.keys()
    assert outputs[899].mode == "keeping"
    assert_close(outputs[899].relative[:3], oracle.to_rtn(CHIEF, DEPUTY)[899, :3], 0.05)


@pytest.mark.parametrize("wrong", [1, 20])
@pytest.mark.parametrize("ahead_s", [20.0, 90.0, 3600.0, WEEK_S, 1e15])
def test_it_steps_again_within_a_minute_of_good_stamps(ahead_s, wrong):
    with hf.FlightComputer(SCENARIO) as computer:
        fly(computer, range(200))
        assert fly(computer, range(200, 200 + wrong), ahead_s)[200].burn is None
        assert_recovers(computer, 200 + wrong)


def test_it_does_so_on_any_target_and_through_a_warm_restart(target, tmp_path):
    with hf.FlightComputer(SCENARIO, target, record=tmp_path / "flight.zip") as computer:
        fly(computer, range(200))
        fly(computer, [200, 201], WEEK_S)
        checkpoint = computer.checkpoint()
        assert_recovers(computer, 202)
    with hf.FlightComputer(SCENARIO, target, checkpoint=checkpoint) as computer:
        assert_recovers(computer, 202)
    assert hf.playback(tmp_path / "flight.zip").passed


def test_a_clock_that_is_set_back_for_good_is_followed():
    with hf.FlightComputer(SCENARIO) as computer:
        fly(computer, range(200), 1e9)
        assert_recovers(computer, 200)


def test_a_stray_early_stamp_costs_nothing(target):
    with hf.FlightComputer(SCENARIO, target) as computer:
        fly(computer, range(200))
        with pytest.raises(ValueError, match="time must increase"):
            computer.step(-WEEK_S)
        assert fly(computer, [200])[200].mode == "keeping"


def test_a_wrong_stamp_loses_no_command():
    commands = [
        {
            "kind": "reconfigure",
            "time_s": 500.0 + 50 * n,
            "target_roe_m": [0, 0, 0, 320 + n, 0, 400],
        }
        for n in range(6)
    ]
    with hf.FlightComputer(hf.load_scenario(SCENARIO, {"commands": commands})) as computer:
        fly(computer, range(200))
        fly(computer, [200], WEEK_S)
        events = [e for out in fly(computer, range(201, 900)).values() for e in out.events]
    accepted_s = [event.time for event in events if event.name == "command_accepted"]
    assert_close(accepted_s, [command["time_s"] for command in commands], 15.0)


def burns_from(scenario, origin_s):
    """Feed a computer the true states of a finished run, by another clock."""
    telemetry, (name,) = hf.run(scenario).telemetry, scenario.deputies
    chief, deputy = telemetry["chief.true_eci"], telemetry[f"{name}.true_eci"]
    moved = {f"commands[{n}].time_s": c.time_s + origin_s for n, c in enumerate(scenario.commands)}
    with hf.FlightComputer(hf.load_scenario(scenario, moved)) as computer:
        outputs = [
            computer.step(origin_s + t, c, (d - c)[:3])
            for t, c, d in zip(telemetry["time_s"].tolist(), chief, deputy, strict=True)
        ]
    return np.array([[out.burn.time - origin_s, *out.burn.dv_rtn] for out in outputs if out.burn])


@pytest.mark.parametrize("origin_s", [-1e8, 1.4e9])
@pytest.mark.parametrize(
    ("name", "duration_s"),
    [
        ("eccentric-keeping", 60000),
        ("tandem-x", 12000),
        ("rendezvous", 7000),
        ("reconfiguration", 24000),
        ("collision-escape", 25000),
        ("drift-keeping", 30000),
        ("continuous-thrust", 3000),
    ],
)
def test_burns_do_not_depend_on_the_clocks_origin(name, duration_s, origin_s):
    step_s = hf.load_scenario(name).step_s
    scenario = hf.load_scenario(name, {"duration_s": duration_s, "telemetry.period_s": step_s})
    usual, moved = burns_from(scenario, 0.0), burns_from(scenario, origin_s)
    assert moved.shape == usual.shape
    assert_close(moved, usual, [0.0, 1e-6, 1e-6, 1e-6])

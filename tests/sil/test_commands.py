import numpy as np
import pytest

import cases
import hillframe as hf
import oracle
from support import assert_close, tandem

HELIX = [0, 0, 0, 300, 0, 400]


def only_command(result):
    (deputy,) = result.summary["deputies"].values()
    return deputy["commands"][0]


def true_rtn_at(scenario, time_s):
    telemetry = hf.run(hf.load_scenario(scenario, {"telemetry.period_s": 1.0})).telemetry
    return telemetry["deputy.true_rtn"][round(time_s)]


@pytest.mark.parametrize("seed", range(5))
def test_a_reconfiguration_costs_near_its_lower_bound(seed):
    scenario = cases.reconfiguration(seed)
    result = hf.run(scenario)
    command, target = only_command(result), np.array(scenario.commands[0].target_roe_m)
    assert command["outcome"] == "completed"
    assert 0.95 <= command["delta_v_m_s"] / command["lower_bound_m_s"] <= 1.05
    # Chernick and D'Amico's bound, but for what J2 moves in the meantime.
    change = target - HELIX
    plain_m_s = cases.N_RAD_S * (np.hypot(*change[2:4]) / 2 + np.hypot(*change[4:]))
    assert_close(command["lower_bound_m_s"], plain_m_s, 30 * cases.N_RAD_S)
    telemetry = result.telemetry
    final = oracle.roe(telemetry["chief.true_eci"], telemetry["tdx.true_eci"])[-570:].mean(axis=0)
    assert_close(final[1:], target[1:], 5.0)
    assert np.linalg.norm(telemetry["tdx.burn_commanded_rtn_m_s"], axis=1).max() <= 0.05 + 1e-12


@pytest.mark.parametrize("seed", range(5))
def test_a_rendezvous_from_a_kilometre_ends_at_rest(seed):
    scenario = cases.rendezvous(seed)
    command = scenario.commands[0]
    end = true_rtn_at(scenario, command.time_s + command.duration_s + 1)
    assert np.linalg.norm(end[:3]) <= 0.5
    assert np.linalg.norm(end[3:]) <= 2e-3


@pytest.mark.parametrize("name", ["intercept", "stand-off", "orbital-transfer"])
def test_the_other_terminal_problems_reach_their_aims(name):
    command = hf.load_scenario(name).commands[0]
    end = true_rtn_at(name, command.time_s + command.duration_s + (name != "intercept"))
    assert_close(end[:3], command.position_rtn_m or [0, end[1], 0], 0.5)
    assert (np.linalg.norm(end[3:]) <= 2e-3) == (name != "intercept")


PERIOD_S = 2 * np.pi / cases.N_RAD_S
WIDER = {"kind": "reconfigure", "target_roe_m": [0, 0, 0, 600, 0, 800]}


@pytest.mark.parametrize(
    ("command", "changes", "reason"),
    [
        (
            {**WIDER, "target_roe_m": [0, 0, 0, 40, 0, 40]},
            {"safety.keep_out_m": 100},
            "inside keep out",
        ),
        ({"kind": "rendezvous", "duration_s": 4000}, {"safety.keep_out_m": 100}, "inside keep out"),
        ({**WIDER, "target_roe_m": [-2e6, 0, 0, 0, 0, 0]}, {}, "no such orbit"),
        ({**WIDER, "duration_s": 3000}, {}, "too little time"),
        (WIDER, {"thruster.budget_m_s": 0.1}, "beyond budget"),
        ({"kind": "rendezvous", "duration_s": PERIOD_S}, {}, "singular in plane"),
        ({"kind": "rendezvous", "duration_s": PERIOD_S / 2}, {}, "singular out of plane"),
    ],
)
def test_a_rejected_command_says_why_and_changes_nothing(command, changes, reason):
    held = hf.run(tandem(changes, duration_s=15000))
    result = hf.run(tandem(changes, duration_s=15000, commands=[{**command, "time_s": 5000}]))
    assert hf.Event(5000.0, "command_rejected", reason) in result.events("tdx")
    assert only_command(result)["reason"] == reason
    assert_close(result.telemetry["tdx.true_rtn"], held.telemetry["tdx.true_rtn"], 0.0)


def test_a_later_command_supersedes_an_earlier_one():
    commands = [{**WIDER, "time_s": 3000}, {**WIDER, "time_s": 9000, "target_roe_m": HELIX}]
    first, second = hf.run(tandem(commands=commands, duration_s=60000)).summary["deputies"]["tdx"][
        "commands"
    ]
    assert (first["reason"], second["outcome"]) == ("superseded", "completed")


def test_a_users_simulator_can_send_commands():
    scenario, times = tandem(), np.arange(0.0, 2500.0, 5.0)
    chief, deputy = (hf.propagate_truth(scenario, times, name) for name in ("chief", "tdx"))
    with hf.FlightComputer(scenario) as computer:
        computer.command("reconfigure", 2000.0, target_roe_m=[0, 0, 0, 320, 0, 400])
        with pytest.raises(ValueError, match="needs duration_s"):
            computer.command("rendezvous", 0.0)
        steps = [
            computer.step(t, c, (d - c)[:3]) for t, c, d in zip(times, chief, deputy, strict=True)
        ]
    assert hf.Event(2000.0, "command_accepted", "reconfigure") in steps[400].events
    assert steps[-1].mode == "manoeuvring"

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
    assert command["delta_v_m_s"] <= 1.05 * command["lower_bound_m_s"]
    # Chernick and D'Amico's bound, but for what J2 moves in the meantime.
    change = target - HELIX
    plain_m_s = cases.N_RAD_S * (np.hypot(*change[2:4]) / 2 + np.hypot(*change[4:]))
    assert_close(command["lower_bound_m_s"], plain_m_s, 30 * cases.N_RAD_S)
    # One burn can serve both vectors, so the least possible adds their costs as squares.
    combined_m_s = cases.N_RAD_S * np.hypot(np.hypot(*change[2:4]) / 2, np.hypot(*change[4:]))
    assert command["delta_v_m_s"] >= 0.95 * command["lower_bound_m_s"] * combined_m_s / plain_m_s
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
    telemetry = hf.run(hf.load_scenario(name, {"telemetry.period_s": 1.0})).telemetry
    row = round(command.time_s + command.duration_s + (name != "intercept"))
    chief, end = telemetry["chief.true_eci"][row], telemetry["deputy.true_rtn"][row]
    aim = np.r_[command.position_rtn_m or [0, end[1], 0], 0, 0, 0]
    if name != "intercept":
        aim = oracle.to_rtn(chief, oracle.on_the_orbit(chief, aim[1]))
    assert_close(end[:3], aim[:3], 0.5)
    assert (np.linalg.norm(end[3:] - aim[3:]) <= 2e-3) == (name != "intercept")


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
        # The new helix is 300 m away or more, and 0.05 m/s at every step goes 90 m in a minute.
        ({**WIDER, "duration_s": 60}, {}, "too little time"),
        (WIDER, {"thruster.budget_m_s": 0.1}, "beyond budget"),
    ],
)
def test_a_rejected_command_says_why_and_changes_nothing(command, changes, reason):
    held = hf.run(tandem(changes, duration_s=15000))
    result = hf.run(tandem(changes, duration_s=15000, commands=[{**command, "time_s": 5000}]))
    assert hf.Event(5000.0, "command_rejected", reason) in result.events("tdx")
    assert only_command(result)["reason"] == reason
    assert_close(result.telemetry["tdx.true_rtn"], held.telemetry["tdx.true_rtn"], 0.0)


def assert_arrives(scenario):
    (command,) = scenario.commands
    end_s = round(command.time_s + command.duration_s) + 1
    result = hf.run(
        hf.load_scenario(scenario, {"telemetry.period_s": 1.0, "duration_s": end_s + 60})
    )
    assert only_command(result)["outcome"] == "completed"
    chief, deputy = (result.telemetry[f"{name}.true_eci"][end_s] for name in ("chief", "deputy"))
    aim = oracle.on_the_orbit(chief, command.position_rtn_m[1])
    miss = oracle.to_rtn(chief, deputy) - oracle.to_rtn(chief, aim)
    assert np.linalg.norm(miss[:3]) <= 3.0
    assert np.linalg.norm(miss[3:]) <= 0.01


@pytest.mark.parametrize("orbits", [0.5, 1.0, 1.5, 2.0])
def test_no_duration_is_singular(orbits):
    """Two burns alone cannot mend dex and dey in whole orbits, nor dix and diy in half ones."""
    changes = {
        "deputies.deputy.roe_m": [5, -1000, 40, -30, 50, 60],
        "commands[0].duration_s": orbits * PERIOD_S,
    }
    assert_arrives(hf.load_scenario("stand-off", changes))


@pytest.mark.parametrize(
    ("key", "too_little", "needed", "reason"),
    [
        ("commands[0].duration_s", 100.0, "needed_duration_s", "too little time"),
        ("thruster.budget_m_s", 0.05, "needed_delta_v_m_s", "beyond budget"),
    ],
)
def test_a_rejection_says_what_would_just_do(key, too_little, needed, reason):
    def given(value):
        return hf.load_scenario("stand-off", {"thruster.max_impulse_m_s": 0.01, key: value})

    rejection = only_command(hf.run(given(too_little)))
    assert (rejection["outcome"], rejection["reason"]) == ("rejected", reason)
    less = only_command(hf.run(given(0.9 * rejection[needed])))
    assert (less["outcome"], less["reason"]) == ("rejected", reason)
    assert_arrives(given(rejection[needed]))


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

"""What the core does when its fuel, its sensors or its memory let it down."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, formation, rms, tandem


def named(result, name, deputy="tdx"):
    return [event for event in result.events(deputy) if event.name == name]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {
                "faults": [{"kind": "failed-burn", "time_s": 2400.0}],
                "thruster.max_impulse_m_s": 1,
                "thruster.budget_m_s": 0.35,
            },
            "beyond budget",
        ),
        (
            {
                "faults": [{"kind": "failed-burn", "time_s": 6490.0}],
                "thruster.min_impulse_m_s": 0.02,
            },
            "missed",
        ),
    ],
)
def test_the_core_does_not_claim_an_arrival_that_it_missed(changes, reason):
    result = hf.run(hf.load_scenario("rendezvous", changes | {"requirements.arrival_m_s": 2e-4}))
    assert not named(result, "command_completed", "deputy")
    assert [event.detail for event in named(result, "command_abandoned", "deputy")] == [reason]


@pytest.mark.parametrize("budget_m_s", [0.0004, 0.0018, 0.0025])
def test_the_last_fuel_starts_no_drift(budget_m_s):
    """Half a pair of burns would leave 0.6 m of da, and 5 m of drift in each orbit."""
    changes = {"thruster.budget_m_s": budget_m_s, "truth.drag": False}
    result = hf.run(tandem(changes, duration_s=60000))
    assert named(result, "budget_spent")
    assert result.summary["control"]["delta_v_m_s"] <= 1.05 * budget_m_s
    assert_close(result.telemetry["tdx.true_mean_roe_m"][-570:, 0].mean(), 0.0, 0.25)


@pytest.mark.parametrize(("delay_s", "lead_s"), [(30.0, 10.0), (60.0, 10.0), (45.0, 0.0)])
def test_a_late_measurement_is_followed_back_through_every_burn(delay_s, lead_s):
    late = {"kind": "late", "sensor": "relative_position", "time_s": 2000.0, "duration_s": 5200.0}
    changes = {"faults": [late | {"delay_s": delay_s}], "control.lead_time_s": lead_s}
    changes["thruster.max_impulse_m_s"] = 0.05 if lead_s else 0.01
    result = hf.run(hf.load_scenario("rendezvous", changes))
    assert np.diff(result.telemetry["deputy.burn_time_s"]).min() < delay_s / 2
    assert result.summary["navigation"]["rejected"] == 0


@pytest.mark.parametrize("kind", ["outage", "frozen"])
def test_it_stops_trusting_a_chief_that_it_has_lost(kind):
    fault = {"kind": kind, "sensor": "chief_fix", "time_s": 10000.0, "duration_s": 259200.0}
    slow = {"sensors.relative_position.period_s": 10.0}
    result = hf.run(tandem(slow, step_s=10.0, duration_s=280000, faults=[fault]))
    (lost,) = named(result, "chief_lost")
    burns_s = result.telemetry["tdx.burn_time_s"]
    assert 15000 < lost.time < 40000
    assert not ((burns_s > lost.time + 60) & (burns_s < 269200)).any()
    assert named(result, "mode_changed")[-1].detail == "keeping"


@pytest.mark.parametrize(("grain_m", "size_m"), [(0.01, 300), (0.1, 300), (0.1, 20), (1.0, 300)])
def test_rounded_measurements_are_not_frozen(grain_m, size_m):
    sigma_m = np.hypot(0.02, grain_m / 12**0.5)
    changes = formation([0, 0, 0, size_m, 0, size_m]) | {"control.law": "none"}
    scenario = tandem(changes | {"sensors.relative_position.sigma_m": sigma_m})
    chief, deputy = (hf.propagate_truth(scenario, np.arange(6000), n) for n in ("chief", "tdx"))
    noisy_m = (deputy - chief)[:, :3] + np.random.default_rng(1).normal(0, 0.02, (6000, 3))
    with hf.FlightComputer(scenario) as computer:
        rounded_m = np.round(noisy_m / grain_m) * grain_m
        estimates = [computer.step(t, chief[t], rounded_m[t]).relative for t in range(6000)]
        assert computer.measurements["relative_position"]["accepted"] == 6000
    assert rms((estimates - oracle.to_rtn(chief, deputy))[3000:, :3]) < sigma_m


def test_a_slowly_moving_frozen_sensor_does_not_drag_the_estimate():
    frozen = {
        "kind": "frozen",
        "sensor": "relative_position",
        "time_s": 9000.0,
        "duration_s": 900.0,
    }
    changes = formation([0, 0, 0, 5, 0, 5]) | {"control.law": "none"}
    result = hf.run(tandem(changes, duration_s=10000, faults=[frozen]))
    error_m = result.telemetry["tdx.estimated_rtn"] - result.telemetry["tdx.true_rtn"]
    assert len(named(result, "measurement_frozen")) > 800
    assert rms(error_m[900:990, :3]) < 0.04


def test_bits_flipped_anywhere_are_found_behind_the_link(target):
    """Guidance is idle, so a flip in the planner may wait. One in its workspace never shows."""
    faults = [{"kind": "memory-flip", "time_s": 10.0 + 2 * n} for n in range(140)]
    result = hf.run(tandem(duration_s=300, faults=faults), target)
    found = named(result, "memory_fault")
    assert not named(result, "warm_restart")
    assert {event.time for event in found if event.detail != "planner"} <= {
        fault["time_s"] for fault in faults
    }
    assert {"executive", "guidance", "planner", "relative_filter"} <= {
        event.detail for event in found
    }


@pytest.mark.parametrize("words_apart", [1, 2, 4, 8, 20])
def test_two_flips_in_one_column_of_bits_do_not_go_unseen(words_apart):
    """Parity down each column would miss them, and a checkpoint would then save them as valid."""
    scenario = tandem({"safety.keep_out_m": 100.0})
    with hf.FlightComputer(scenario, "process") as struck, hf.FlightComputer(scenario) as sound:
        for computer in (struck, sound):
            computer.step(0.0)
        for word in (3, 3 + words_apart):
            struck._open_core().upset("parameter_flip", 32 * word + 22)
        names = {event.name for event in struck.step(1.0).events}
        sound.step(1.0)
        assert names & {"memory_fault", "warm_restart"}
        assert struck.checkpoint() == sound.checkpoint()

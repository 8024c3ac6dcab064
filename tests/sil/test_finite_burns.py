"""A millinewton thruster in closed loop: its limits, its faults and its cuts."""

import numpy as np
import pytest

import hillframe as hf
from hillframe.truth.thruster import SimulatedThruster
from missions.flown import Flown
from support import assert_close

RATED_M_S2 = 0.001 / 12.0


def fly(overrides=None, **top_level):
    changes = {"duration_s": 60000, **(overrides or {}), **top_level}
    return hf.run(hf.load_scenario("electric-cubesat", changes))


def details(result, name):
    return [event.detail for event in result.events("deputy") if event.name == name]


def long_burns(result):
    starts_s, lengths_s = (result.telemetry[f"deputy.burn_{k}_s"] for k in ("time", "duration"))
    return np.column_stack((starts_s, lengths_s))[lengths_s > 200]


def has_arrived(result):
    return Flown(result).arrival(result.scenario.commands[0]).is_on_time


@pytest.fixture(scope="module")
def nominal():
    return fly({"thruster.isp_s": None})


def test_it_arrives_near_the_optimum_and_breaks_no_limit(nominal):
    flown, (command,) = Flown(nominal), nominal.scenario.commands
    assert has_arrived(nominal)
    assert flown.broken_limits() == []
    spent_m_s = flown.fuel_m_s(command.time_s, command.time_s + command.duration_s)
    assert spent_m_s <= 1.05 * flown.optimum(command).delta_v_m_s


def test_propellant_is_the_flow_times_the_time():
    result = fly({"thruster.magnitude_sigma": 0.0})
    firing_s = result.telemetry["deputy.burn_duration_s"].sum()
    flow_kg_s = 0.001 / (1200.0 * 9.80665)
    assert_close(result.summary["control"]["propellant_kg"] / (flow_kg_s * firing_s), 1.0, 1e-6)


def test_the_filter_learns_a_thruster_that_is_always_weak(monkeypatch):
    honest = SimulatedThruster.deliver
    monkeypatch.setattr(SimulatedThruster, "deliver", lambda *order: 0.9 * honest(*order))
    result = fly({"thruster.isp_s": None, "control.law": "none"})
    rows = result.telemetry["time_s"].searchsorted(long_burns(result).sum(axis=1) - 20)
    unmodelled = np.linalg.norm(result.telemetry["deputy.empirical_rtn_m_s2"][rows], axis=1)
    assert unmodelled[0] > 0.06 * RATED_M_S2
    assert unmodelled[-3:].mean() < 0.04 * RATED_M_S2
    assert has_arrived(result)


@pytest.mark.parametrize(
    ("fault", "length"),
    [
        ({"kind": "stuck-on", "duration_s": 600.0}, lambda s: s + 600.0),
        ({"kind": "short-burn", "scale": 0.3}, lambda s: 0.3 * s),
    ],
)
def test_a_burn_of_the_wrong_length_is_noticed_and_made_good(nominal, fault, length):
    start_s, length_s = long_burns(nominal)[1]
    result = fly({"thruster.isp_s": None}, faults=[fault | {"time_s": start_s - 1}])
    row = result.telemetry["deputy.burn_time_s"].searchsorted(start_s)
    assert_close(result.telemetry["deputy.burn_duration_s"][row], length(length_s), 1e-6)
    assert details(result, "burn_doubted")
    assert has_arrived(result)


def test_a_burn_outlives_a_reset(nominal):
    start_s, length_s = long_burns(nominal)[1]
    result = fly({"thruster.isp_s": None}, faults=[{"kind": "reset", "time_s": start_s + 100}])
    assert len(details(result, "warm_restart")) == 1
    assert_close(long_burns(result)[1], [start_s, length_s], 1e-6)
    assert details(result, "measurement_gated") == []
    assert has_arrived(result)


def test_a_burn_stops_once_navigation_is_not_trusted(nominal):
    start_s = long_burns(nominal)[1, 0]
    outage = {"kind": "outage", "sensor": "relative_position", "duration_s": 2000.0}
    result = fly({"thruster.isp_s": None}, faults=[outage | {"time_s": start_s + 50}])
    row = result.telemetry["deputy.burn_time_s"].searchsorted(start_s)
    assert details(result, "burn_cut") == ["navigation untrusted"]
    assert_close(result.telemetry["deputy.burn_duration_s"][row], 50 + 120, 10)
    assert has_arrived(result)


def test_the_guard_cuts_a_burn_that_is_twice_too_strong():
    shrink = {"commands[0].target_roe_m": [0, 0, 0, 170, 0, 170], "thruster.isp_s": None}
    start_s = long_burns(fly(shrink))[-2, 0]
    result = fly(shrink, faults=[{"kind": "scaled-burn", "scale": 2.0, "time_s": start_s - 1}])
    assert "unsafe path" in details(result, "burn_cut")
    assert Flown(result).least_range_m() >= 150.0


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"thruster.axes": ["along-track"]}, "thruster axes"),
        ({"thruster.blackouts": [{"start_s": 19000.0, "duration_s": 33000.0}]}, "blackouts"),
        ({"thruster.min_gap_s": 30000.0}, "min gap"),
        ({"thruster.thrust_n": 1e-4}, "too little time"),
    ],
)
def test_a_refusal_names_the_limit_in_the_way(limit, reason):
    assert details(fly(limit, duration_s=24000), "command_rejected") == [reason]

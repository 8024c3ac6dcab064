"""A deputy that gives up or gives way stays clear of the others, and comes back when it can."""

import numpy as np
import pytest

from missions import harms, line
from missions.line import along
from support import assert_close

# The core takes a drift of this much in an orbit for none.
AT_REST_M = 5.0
IN_ITS_SLOT_M = 10.0
SLOTS_M = {"x": -900.0, "a": -1200.0, "b": -1500.0, "c": -1800.0}


def outage(deputy, time_s, duration_s):
    fault = {"kind": "outage", "sensor": "relative_position", "deputy": deputy}
    return {"faults": [fault | {"time_s": time_s, "duration_s": duration_s}]}


def assert_ends_at(result, deputy, place_m):
    assert_close(line.orbit_before(result, deputy), [0.0, place_m, 0.0], IN_ITS_SLOT_M)


def test_a_deputy_whose_target_is_in_the_zone_stops_its_drift():
    """It is 10 m low, and so would gain 94 m an orbit, and reach the zone in the seventh."""
    result = line.fly({"a": along(-700.0, -10.0)}, {"deputies.a.target_roe_m": along(-50.0)})
    assert [e.detail for e in line.events(result, "a", "target_rejected")] == ["inside keep out"]
    assert line.events(result, "a", "target_resumed") == []
    assert harms.entries(result) == []
    assert line.drift_m(result, "a", 3 * line.ORBIT_S) < AT_REST_M
    assert line.drift_m(result, "a") < AT_REST_M


def test_a_deputy_waits_for_a_taken_place_and_goes_there_once_it_is_free():
    leaves_s = 34000.0
    leave = {"kind": "reconfigure", "deputy": "a", "time_s": leaves_s, "target_roe_m": along(-500)}
    changes = {"deputies.b.target_roe_m": along(-1000.0), "commands": [leave]}
    result = line.fly({"a": along(-1000.0), "b": along(-1600.0, -10.0)}, changes, orbits=16)
    assert harms.entries(result) == []
    assert line.drift_m(result, "b", leaves_s) < AT_REST_M
    (resumed,) = line.events(result, "b", "target_resumed")
    assert resumed.time > leaves_s
    assert_ends_at(result, "a", -500.0)
    assert_ends_at(result, "b", -1000.0)


def blinded_on_its_way(law, command, orbits):
    """It cannot brake at its deadline, and drifts on towards b by 300 m an orbit."""
    command = command | {"deputy": "a", "time_s": 3000.0, "duration_s": 28000.0}
    changes = {"control.law": law, "commands": [command]} | outage("a", 12000.0, 22000.0)
    result = line.fly({"a": along(-3000.0), "b": along(-600.0)}, changes, orbits)
    (abandoned,) = line.events(result, "a", "command_abandoned")
    assert line.drift_m(result, "a", abandoned.time) > 200.0
    assert harms.entries(result) == []
    return result, abandoned.time


@pytest.mark.parametrize("law", ["none", "impulsive"])
def test_a_deputy_that_misses_a_point_parks_short_of_a_neighbour(law):
    stand_off = {"kind": "stand-off", "position_rtn_m": [0.0, -1500.0, 1.0]}
    result, abandoned_s = blinded_on_its_way(law, stand_off, orbits=12)
    assert line.drift_m(result, "a", abandoned_s + 3 * line.ORBIT_S) < AT_REST_M
    assert line.drift_m(result, "a") < AT_REST_M
    assert_ends_at(result, "b", -600.0)


@pytest.mark.parametrize("law", ["none", "impulsive"])
@pytest.mark.parametrize(
    "command",
    [
        {"kind": "reconfigure", "target_roe_m": along(-1500.0)},
        {"kind": "stand-off", "position_rtn_m": [0.0, -1500.0, 0.0]},
    ],
    ids=["reconfigure", "stand-off"],
)
def test_a_deputy_that_misses_a_formation_goes_on_to_it_and_stays(law, command):
    result, _ = blinded_on_its_way(law, command, orbits=14)
    assert_ends_at(result, "a", -1500.0)
    assert line.drift_m(result, "a") < AT_REST_M
    assert_ends_at(result, "b", -600.0)


def intrusion(da_m, blind_s):
    """x is too high when it goes blind, and so drifts back at a by 3π · δa an orbit."""
    starts_m = {name: along(slot_m, da_m * (name == "x")) for name, slot_m in SLOTS_M.items()}
    changes = {"deputies.x.target_roe_m": along(SLOTS_M["x"])} | outage("x", 1900.0, blind_s)
    return line.fly(starts_m, changes, orbits=16)


def farthest_from_slot_m(result, name):
    offsets_m = result.telemetry[f"{name}.true_rtn"][:, :3] - [0.0, SLOTS_M[name], 0.0]
    return np.linalg.norm(offsets_m, axis=1).max()


@pytest.mark.parametrize(("da_m", "blind_s"), [(8.0, 14000.0), (10.0, 17000.0), (15.0, 11000.0)])
def test_a_dodge_makes_no_other_and_ends_in_the_slot(da_m, blind_s):
    result = intrusion(da_m, blind_s)
    assert harms.entries(result) == []
    assert farthest_from_slot_m(result, "a") > 0.5 * line.ZONE_M
    assert line.events(result, "a", "target_resumed")
    dodged = {e.detail for name in "abc" for e in line.events(result, name, "giving_way")}
    assert dodged == {"deputy 1"}
    assert farthest_from_slot_m(result, "c") < IN_ITS_SLOT_M
    for name, slot_m in SLOTS_M.items():
        assert_ends_at(result, name, slot_m)


def test_the_next_in_line_stays_in_its_slot_during_a_dodge():
    result = intrusion(8.0, 14000.0)
    assert line.events(result, "a", "giving_way")
    assert farthest_from_slot_m(result, "b") < IN_ITS_SLOT_M

"""A sample of the swarm's seeds. swarm.py flies the two hundred."""

import pytest

import hillframe as hf
from missions import swarm
from missions.test_actuator_cases import CASES

ZONE_M = swarm.SWARM.keep_out_m


def test_six_change_places_for_little_more_fuel_than_alone():
    together, alone = swarm.together(1), swarm.alone(1)
    assert alone.least_range_m < ZONE_M <= together.least_range_m
    assert together.failed == []
    assert together.fuel_m_s <= 1.3 * alone.fuel_m_s


@pytest.mark.parametrize("seed", [1, 2])
def test_the_others_keep_clear_of_a_dead_deputy(seed):
    assert swarm.with_one_dead(seed).least_range_m >= ZONE_M


@pytest.mark.parametrize("deputy", ["a", "b"])
def test_a_lost_crosslink_is_told_and_outlived(deputy):
    fault = {"kind": "lost-crosslink", "deputy": deputy, "time_s": 16000.0, "duration_s": 6000.0}
    result = hf.run(hf.load_scenario(CASES["swap-slots"], {"faults": [fault]}))
    for name in "ab":
        heard = [e.name for e in result.events(name) if e.name.startswith("neighbour")]
        assert heard == ["neighbour_silent", "neighbour_heard"]
    verdict = swarm.verdict_on(result)
    assert verdict.least_range_m >= 50.0
    assert verdict.failed == []


def test_a_computer_uses_only_what_it_has_received():
    """With every message lost, b cannot know that the place is taken."""
    deaf = hf.run(hf.load_scenario(CASES["taken-slot"], {"crosslink.loss": 1.0}))
    assert swarm.verdict_on(deaf).least_range_m < 50.0

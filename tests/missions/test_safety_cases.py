"""The missions of safety/: their requirements, and what their comments claim.

PYTHONPATH=tests python tests/missions/test_safety_cases.py 20 [NAME ...]    # on 20 seeds
"""

from pathlib import Path

import numpy as np
import pytest

import hillframe as hf
from missions import combined, harms, seeds, swarm
from missions.test_actuator_cases import records

CASES = {path.stem: path for path in sorted(Path(__file__).with_name("safety").glob("*.toml"))}


def details(result, deputy, name):
    return [event.detail for event in result.events(deputy) if event.name == name]


def error_m(result, deputy):
    """Along the track, from its target, in the mean of the last orbit."""
    scenario, times_s = result.scenario, result.telemetry["time_s"]
    along_m = result.telemetry[f"{deputy}.true_rtn"][:, 1]
    wanted = scenario.deputies[deputy].target_roe_m or scenario.deputies[deputy].roe_m
    return abs(along_m[times_s > times_s[-1] - scenario.orbit_period_s].mean() - wanted[1])


def _biased_sensor(result):
    is_trusted = np.isin(result.telemetry["d.mode"], harms.TRUSTED)
    yield "share of the time untrusted", 1 - is_trusted.mean(), 0.1
    yield "no event", details(result, "d", "sensor_degraded")[:1] != ["relative_position"], 0
    yield "no finding", not any("less weight" in each for each in result.summary["findings"]), 0
    yield "share of the time overconfident", harms.overconfident_shares(result)[0], 0.02


def _swarm_outage(result):
    linked, unlinked = map(
        swarm.verdict_on, (result, hf.run(combined.without_crosslink(result.scenario)))
    )
    yield "range lost to the crosslink", unlinked.least_range_m - linked.least_range_m, 5.0
    yield "farthest from its slot", max(error_m(result, name) for name in "abcde"), 10.0


def figures(name, result):
    """Each is a name, a value, and the most that it may be."""
    least_m = result.scenario.requirements.min_range_m or 0.0
    yield "least range, negated", -swarm.verdict_on(result).least_range_m, -least_m
    if name == "biased-sensor":
        yield from _biased_sensor(result)
    elif name == "cameras-in-a-swarm":
        yield "escapes", sum(len(details(result, each, "escape")) for each in "ab"), 0
    elif name == "drag-through-the-chief":
        yield "not refused", details(result, "b", "target_rejected") != ["unsafe path"], 0
    elif name == "drag-to-a-taken-place":
        yield "not refused", records(result, "b") != [("rejected", "taken by a neighbour")], 0
    elif name == "holding-from-afar":
        yield "distance from its target", error_m(result, "b"), 0.5
    else:
        yield from _swarm_outage(result)


def shortfalls(name, seed):
    result = hf.run(hf.load_scenario(CASES[name], {"seed": seed}))
    return seeds.shortfalls(result, figures(name, result))


@pytest.mark.parametrize("name", CASES)
def test_a_case_meets_its_requirements_and_its_comment(name):
    assert shortfalls(name, seed=1) == []


def test_a_blind_neighbour_that_strays_far_is_met_in_proportion():
    """Here it strays 120 m, and is an orbit from the zone when it recovers."""
    assert shortfalls("swarm-outage", seed=2) == []


if __name__ == "__main__":
    seeds.main(CASES, shortfalls)

"""The missions of actuators/: their requirements, and what their comments claim.

PYTHONPATH=tests python tests/missions/test_actuator_cases.py 20 [NAME ...]    # on 20 seeds
"""

from pathlib import Path

import pytest

import hillframe as hf
from missions import seeds, swarm
from missions.flown import Flown, move_figures

CASES = {path.stem: path for path in sorted(Path(__file__).with_name("actuators").glob("*.toml"))}


def records(result, deputy):
    return [(c["outcome"], c["reason"]) for c in result.summary["deputies"][deputy]["commands"]]


def is_rejected_at_once(scenario):
    result = hf.run(hf.load_scenario(scenario, {"commands[0].duration_s": 4400.0}))
    (answer,) = (event for event in result.events("d") if event.name == "command_rejected")
    return answer.detail == "too little time" and answer.time == scenario.commands[0].time_s


def figures(name, result):
    """Each is a name, a value, and the most that it may be."""
    if result.scenario.crosslink:
        yield "least range, negated", -swarm.verdict_on(result).least_range_m, -50.0
    elif name == "drag-phasing":
        yield "burns", len(result.telemetry["d.burn_time_s"]), 0
    else:
        flown = Flown(result)
        yield from move_figures(flown)
        yield "broken limits", len(flown.broken_limits()), 0
    if name == "taken-slot":
        yield "not refused", records(result, "b") != [("rejected", "taken by a neighbour")], 0
    if name == "electric-stand-off":
        yield "not rejected at once", not is_rejected_at_once(result.scenario), 0


def shortfalls(name, seed):
    result = hf.run(hf.load_scenario(CASES[name], {"seed": seed}))
    return seeds.shortfalls(result, figures(name, result))


@pytest.mark.parametrize("name", CASES)
def test_a_case_meets_its_requirements_and_its_comment(name):
    assert shortfalls(name, seed=1) == []


@pytest.mark.parametrize(
    ("name", "optimum_m_s"), [("electric-reconfigure", 0.25), ("electric-stand-off", 0.117)]
)
def test_the_optimum_is_the_one_that_a_case_names(name, optimum_m_s):
    flown = Flown(hf.run(hf.load_scenario(CASES[name], {"duration_s": 21000.0})))
    found = flown.optimum(flown.scenario.commands[0])
    assert found.delta_v_m_s == pytest.approx(optimum_m_s, rel=0.04)


if __name__ == "__main__":
    seeds.main(CASES, shortfalls)

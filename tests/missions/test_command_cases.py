"""The missions of commands/: their requirements, and what their comments claim.

PYTHONPATH=tests python tests/missions/test_command_cases.py 20 [NAME ...]    # on 20 seeds
"""

from pathlib import Path

import numpy as np
import pytest

import hillframe as hf
from missions import seeds

CASES = {path.stem: path for path in sorted(Path(__file__).with_name("commands").glob("*.toml"))}


def _long_cycle(result):
    scenario = result.scenario
    cycle_s = scenario.control.cycle_orbits * scenario.orbit_period_s
    edges_s = np.arange(0.0, scenario.duration_s, cycle_s)
    burns, _ = np.histogram(result.telemetry["deputy.burn_time_s"], edges_s)
    yield "cycles with no burn", (burns == 0).sum(), 0


def figures(name, result):
    """Each is a name, a value, and the most that it may be."""
    events = [event for deputy in result.scenario.deputies for event in result.events(deputy)]
    yield "laws stopped", sum(event.name == "law_stopped" for event in events), 0
    if name == "long-cycle":
        yield from _long_cycle(result)


def shortfalls(name, seed):
    result = hf.run(hf.load_scenario(CASES[name], {"seed": seed}))
    return seeds.shortfalls(result, figures(name, result))


@pytest.mark.parametrize("name", CASES)
def test_a_case_meets_its_requirements_and_its_comment(name):
    if name == "geo-radiation-pressure":
        pytest.importorskip("brahe")
    assert shortfalls(name, seed=1) == []


if __name__ == "__main__":
    seeds.main(CASES, shortfalls)

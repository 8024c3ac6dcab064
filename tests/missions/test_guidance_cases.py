"""The missions of guidance/: their requirements, and what their comments claim.

PYTHONPATH=tests python tests/missions/test_guidance_cases.py 20 [NAME ...]    # on 20 seeds
"""

from pathlib import Path

import numpy as np
import pytest

import hillframe as hf
import oracle
from missions import seeds
from missions.flown import Flown, coast_range_m, move_figures

CASES = {path.stem: path for path in sorted(Path(__file__).with_name("guidance").glob("*.toml"))}


def hover(flown):
    """Each check yields a figure's name, its value, and the most that it may be."""
    yield "hold error", flown.hold_error_m(flown.scenario.commands[0]), 1.0
    last = flown.at(flown.times_s[-1])
    yield "depth in the zone, left alone", 50.0 - coast_range_m(flown.scenario, last, 15), 0.0


def rest(flown):
    (command,) = flown.scenario.commands
    rows = flown.rows(command.time_s + command.duration_s)
    yield "drift", np.ptp(oracle.to_rtn(flown.chief[rows], flown.deputy[rows])[:, 1]), 1000.0


def circle(flown):
    across_m = oracle.to_rtn(flown.chief, flown.deputy)[:, 1:3]
    yield "distance from the circle", np.abs(np.linalg.norm(across_m, axis=1) - 100).max(), 2.0


def within(range_m):
    return lambda flown: [("greatest range", flown.ranges_m.max(), range_m)]


# The greatest ranges are those of the formations asked for, with room for their control errors.
CLAIMS = {
    "helix-equatorial": within(700.0),
    "helix-low-inclination": within(700.0),
    "hold-below": hover,
    "loose-near-circular": within(1000.0),
    "rest-on-the-orbit": rest,
    "thrust-on-a-circle": circle,
    "very-low-orbit-guarded": within(2000.0),
}


def shortfalls(name, seed):
    flown = Flown(hf.run(hf.load_scenario(CASES[name], {"seed": seed})))
    claims = CLAIMS.get(name, lambda _: ())(flown)
    return seeds.shortfalls(flown.result, [*move_figures(flown), *claims])


@pytest.mark.parametrize("name", CASES)
def test_a_case_meets_its_requirements_and_its_comment(name):
    assert shortfalls(name, seed=1) == []


@pytest.mark.parametrize(
    ("name", "optimum_m_s"),
    [("approach-30km", 1.67), ("deadline", 0.217), ("one-orbit-hop", 0.091)],
)
def test_the_optimum_is_the_one_that_a_case_names(name, optimum_m_s):
    flown = Flown(hf.run(hf.load_scenario(CASES[name], {"duration_s": 6000.0})))
    found = flown.optimum(flown.scenario.commands[0])
    assert found.delta_v_m_s == pytest.approx(optimum_m_s, rel=0.03)


if __name__ == "__main__":
    seeds.main(CASES, shortfalls)

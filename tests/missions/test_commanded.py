"""A sample of the randomised commands. commanded.py flies the thousands."""

import math

import pytest

from missions import commanded


@pytest.mark.parametrize("has_limits", [False, True])
def test_accepted_commands_are_completed_and_suggested_durations_work(has_limits):
    verdicts = [commanded.verdict_on(seed, has_limits) for seed in range(12)]
    answers = [answer for verdict in verdicts for answer in verdict.answers]
    assert [fault for verdict in verdicts for fault in verdict.faults] == []
    assert sum(answer.is_completed for answer in answers) >= 8
    # A gap has some feasible moves refused: docs/control.md, "Limits".
    untrue = {"MISSED", "FALSE DURATION"} | (set() if has_limits else {"REFUSED"})
    assert [str(answer) for answer in answers if untrue & set(answer.flaws())] == []


@pytest.mark.parametrize(
    ("seed", "has_limits"),
    [(1726, False), (1080, False), (788, False), (20810, True), (40584, True)],
    ids=[
        "round the zone on the equator",
        "a large trim at high eccentricity",
        "a last pair of burns",
        "phasing past the zone with a weak thruster",
        "a weak thruster's first burns",
    ],
)
def test_a_rare_draw_is_completed_safely(seed, has_limits):
    verdict = commanded.verdict_on(seed, has_limits, optimum_of=lambda *_: math.inf)
    assert verdict.faults == []
    assert [str(answer) for answer in verdict.answers if not answer.is_completed] == []


def test_the_draws_have_every_family_and_exact_thrusters():
    scenarios = [commanded.draw(seed) for seed in range(150)]
    assert {each.name.split("-")[0] for each in scenarios} == set(commanded.FAMILIES)
    assert 0.1 < sum(not each.thruster.magnitude_sigma for each in scenarios) / 150 < 0.3

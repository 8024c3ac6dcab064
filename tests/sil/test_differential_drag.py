"""PYTHONPATH=tests python tests/sil/test_differential_drag.py    # the figures, with brahe's"""

import numpy as np
import pytest

import hillframe as hf
import oracle

RANGE = "deputies.deputy.drag_area_range_m2"


def fly(overrides):
    return hf.run(hf.load_scenario("drag-phasing", overrides))


def said(result):
    names = "command_rejected", "command_abandoned", "drag_cannot_hold"
    return {(e.name, e.detail) for e in result.events("deputy") if e.name in names}


def least_time_s(scenario):
    """Bang-bang, at the accelerations that the truth gives each end of the range over two days."""
    times_s, accelerations = np.linspace(0, 2 * 86400, 400), []
    chief = hf.propagate_truth(scenario, times_s)
    for area_m2 in scenario.deputies["deputy"].drag_area_range_m2:
        held = hf.load_scenario(scenario, {"deputies.deputy.drag_area_m2": area_m2})
        along_m = oracle.to_rtn(chief, hf.propagate_truth(held, times_s, "deputy"))[:, 1]
        accelerations.append(2 * abs(np.polyfit(times_s, along_m, 2)[0]))
    return np.sqrt(2 * 50e3 * sum(1 / each for each in accelerations))


def figures(overrides):
    """The time over the least, and the greatest distance from the place from then on."""
    result = fly(overrides)
    (command,), telemetry = result.summary["deputies"]["deputy"]["commands"], result.telemetry
    assert command["outcome"] == "completed"
    rows = telemetry["time_s"] >= command["end_time_s"]
    chief, deputy = (telemetry[f"{name}.true_eci"][rows][::10] for name in ("chief", "deputy"))
    places = np.array([oracle.on_the_orbit(state, -52000.0) for state in chief])
    off_m = np.linalg.norm((deputy - places)[:, :3], axis=1).max()
    return (command["end_time_s"] - command["time_s"]) / least_time_s(result.scenario), off_m


@pytest.mark.parametrize("scale", [0.5, 1.0, 2.0])
def test_it_moves_in_near_the_least_time_and_holds_in_any_air(scale):
    ratio, off_m = figures({"truth.density_scale": scale})
    assert 0.95 <= ratio <= 1.3
    assert off_m <= 150.0


def test_it_keeps_an_eccentricity_vector_that_j2_turns():
    """In four days J2 would move this one by 50 m."""
    helix = {"deputies.deputy.design": None, "deputies.deputy.roe_m": [0, -2000, 0, 200, 0, 200]}
    roe_m = fly(helix | {"commands": [], "duration_s": 4 * 86400}).telemetry[
        "deputy.true_mean_roe_m"
    ]
    assert np.linalg.norm(roe_m[-1, 2:4] - [0, 200]) < 20.0


@pytest.mark.parametrize(
    ("overrides", "event", "reason"),
    [
        ({RANGE: [0.08, 0.13]}, "command_rejected", "area range too small"),
        ({"chief.drag_area_m2": 0.2}, "drag_cannot_hold", "area range too small"),
        ({"truth.drag": False}, "command_abandoned", "area range too small"),
        ({"commands[0].duration_s": 86400.0}, "command_rejected", "too little time"),
        (
            {
                "commands[0].target_design": None,
                "commands[0].target_roe_m": [0, -9e3, 0, 0, 0, 400],
            },
            "command_rejected",
            "not along track",
        ),
    ],
)
def test_it_says_what_drag_cannot_do(overrides, event, reason):
    assert (event, reason) in said(fly(overrides | {"duration_s": 3 * 86400}))


if __name__ == "__main__":
    airs = [{"truth.density_scale": scale} for scale in (0.5, 1.0, 2.0)]
    for air in [*airs, {"truth.engine": "brahe"}]:
        print(air, "{:.2f} times the least time, held within {:.0f} m".format(*figures(air)))

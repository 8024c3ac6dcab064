"""safety.reserve_m_s is the part of the budget that only an escape may spend."""

import math

import pytest

import hillframe as hf
from missions import harms, line
from support import assert_close

CLOSING = {"a": [-15.0, -700.0, 0.0, 20.0, 0.0, 10.0]}
ROUNDING_M_S = 1e-9


def tank(budget_m_s, reserve_m_s):
    """With an exact thruster, what is delivered is what the core has counted."""
    exact = {"magnitude_sigma": 0.0, "pointing_sigma_deg": 0.0}
    return {"thruster": exact | {"budget_m_s": budget_m_s}, "safety.reserve_m_s": reserve_m_s}


def against_drag(law, reserve_m_s):
    """Five times the chief's area takes more than the whole budget. There is no zone to escape."""
    changes = {"truth.drag": True, "deputies.a.drag_area_m2": 1.0, "safety.keep_out_m": 0.0}
    changes |= {"control.law": law, "control.cycle_orbits": 3 if law == "loose" else 1}
    return line.fly({"a": [0, -3000, 0, 300, 0, 300]}, changes | tank(0.05, reserve_m_s))


@pytest.mark.parametrize("law", ["impulsive", "drift", "loose", "continuous-thrust"])
def test_a_law_stops_at_the_reserve_and_a_finding_says_so(law):
    free, kept = against_drag(law, 0.0), against_drag(law, 0.02)
    assert line.fuel_m_s(free, "a") > 0.04
    assert 0.02 < line.fuel_m_s(kept, "a") <= 0.03 + ROUNDING_M_S
    (finding,) = (each for each in kept.summary["findings"] if "budget of 50 mm/s" in each)
    assert "reserve for escapes" in finding
    assert not any("reserve" in each for each in free.summary["findings"])


@pytest.mark.parametrize(
    "command",
    [
        {"kind": "burn", "dv_rtn_m_s": [0.0, 0.0, 0.05]},
        # By Gauss's equations, 45 m of inclination vector cost n · 45 m, which is 0.05 m/s.
        {"kind": "reconfigure", "target_roe_m": [0, -2500, 0, 0, 0, 45], "duration_s": 12000.0},
    ],
    ids=lambda command: command["kind"],
)
def test_a_command_that_needs_the_reserve_is_refused(command):
    changes = {"control.law": "none", "commands": [command | {"time_s": 3000.0}]}
    free, kept = (
        line.fly({"a": line.along(-2500.0)}, changes | tank(0.1, reserve_m_s), orbits=3)
        for reserve_m_s in (0.0, 0.07)
    )
    assert_close(line.fuel_m_s(free, "a"), 0.05, 0.005)
    assert line.fuel_m_s(kept, "a") == 0.0
    assert [e.detail for e in line.events(kept, "a", "command_rejected")] == ["beyond budget"]


@pytest.mark.parametrize("law", ["none", "impulsive"])
def test_an_escape_spends_a_budget_that_is_all_reserve(law):
    empty, kept = (
        line.fly(CLOSING, {"control.law": law} | tank(each_m_s, each_m_s), orbits=8)
        for each_m_s in (0.0, 0.1)
    )
    assert harms.entries(empty)
    assert harms.entries(kept) == []
    assert 0.0 < line.fuel_m_s(kept, "a") <= 0.1 + ROUNDING_M_S
    assert kept.telemetry["a.burn_time_s"].min() >= line.events(kept, "a", "escape")[0].time


def test_an_escape_from_a_slight_drift_only_stops_it():
    """By Gauss's equations, that takes n |δa| / 2 along the track."""
    result = line.fly(CLOSING, {"control.law": "none"} | tank(0.1, 0.0), orbits=8)
    n_rad_s = 2 * math.pi / result.scenario.orbit_period_s
    stopping_m_s = [0.0, -0.5 * n_rad_s * CLOSING["a"][0], 0.0]
    assert_close(result.telemetry["a.burn_delivered_rtn_m_s"], [stopping_m_s], 5e-4)


@pytest.mark.parametrize("reserve_m_s", [0.1001, -0.01, float("nan")])
def test_a_reserve_that_is_no_part_of_the_budget_is_refused(reserve_m_s):
    with pytest.raises(hf.InputError, match=r"safety\.reserve_m_s"):
        line.scenario(CLOSING, tank(0.1, reserve_m_s))

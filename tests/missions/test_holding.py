"""A holding law that is far from its baseline gets there, and does not diverge."""

import numpy as np
import pytest

import hillframe as hf
from hillframe.computer.parameters import flight_parameters
from hillframe.core.flight import FlightCore
from missions import line
from support import assert_close, replace_run_block

LAWS = "continuous-thrust", "sliding-mass"
A_M = 6878140.0
# The bundled scenarios' requirement.
HELD_M = 1e-3
# Held still, the bundled thruster spends 0.1 m/s. Any more is for a move, and 5 m by two radial
# burns cost n · 5 m / 2, which is 3 mm/s.
MOST_M_S = {"continuous-thrust": 0.15, "sliding-mass": 0.02}


def on_the_curve_m(along_m):
    return [-(along_m**2) / (2 * A_M), along_m]


def with_baseline(law, along_m, overrides=None):
    baseline = {"deputies.follower.baseline_m": on_the_curve_m(along_m)}
    return hf.load_scenario(law, baseline | (overrides or {}))


def payloads_m(result, time_s):
    """Through the orbit before. The true states are of the centres of mass, and payloads recoil."""
    telemetry, scenario = result.telemetry, result.scenario
    between_m = line.orbit_before(result, "follower", time_s)[:, :2]
    if scenario.control.law == "sliding-mass":
        slid_m = telemetry["follower.slider_m"][telemetry["time_s"] <= time_s][-len(between_m) :]
        between_m = between_m - 2 * scenario.sliding_mass.mass_fraction * slid_m
    return between_m


def assert_ends_at(result, along_m, most_m_s):
    assert_close(payloads_m(result, result.scenario.duration_s), on_the_curve_m(along_m), HELD_M)
    assert line.fuel_m_s(result, "follower") <= most_m_s


def fly_with_upload(monkeypatch, law, along_m, time_s=20000.0):
    honest, waiting = FlightCore.run_block, [with_baseline(law, along_m)]

    def run_block(core, inputs, sample_here, raw):
        if waiting and inputs["time_s"][0] >= time_s:
            core.upload(flight_parameters(waiting.pop(), "follower"))
        return honest(core, inputs, sample_here, raw)

    replace_run_block(monkeypatch, run_block)
    return hf.run(law)


@pytest.mark.parametrize("law", LAWS)
def test_it_gets_there_from_2_km(law):
    """By a drift over two orbits, the move costs 2 · 2 km / (3 · 2 orbits), which is 0.12 m/s."""
    afar = {"deputies.follower.design.separation_m": -2200.0}
    result = hf.run(with_baseline(law, -200.0, afar))
    assert_ends_at(result, -200.0, MOST_M_S[law] + 2 * 0.12)
    ranges_m = np.linalg.norm(result.telemetry["follower.true_rtn"][:, :3], axis=1)
    assert_close(ranges_m, 1200.0, 1100.0)


@pytest.mark.parametrize("along_m", [-195.0, -205.0])
@pytest.mark.parametrize("law", LAWS)
def test_it_takes_up_a_baseline_5_m_from_its_start(law, along_m):
    assert_ends_at(hf.run(with_baseline(law, along_m)), along_m, MOST_M_S[law])


@pytest.mark.parametrize("law", LAWS)
def test_it_follows_an_upload_that_moves_the_baseline_by_5_m(monkeypatch, law):
    result = fly_with_upload(monkeypatch, law, -205.0)
    assert_close(payloads_m(result, 20000.0)[:, 1], -200.0, HELD_M)
    assert_ends_at(result, -205.0, MOST_M_S[law])


@pytest.mark.parametrize("law", LAWS)
def test_it_holds_its_baseline_again_after_a_two_hour_outage(law):
    outage = {"kind": "outage", "sensor": "relative_position", "time_s": 2e4, "duration_s": 7200.0}
    assert_ends_at(hf.run(hf.load_scenario(law, {"faults": [outage]})), -200.0, MOST_M_S[law])

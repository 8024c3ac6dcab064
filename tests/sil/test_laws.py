"""Drift keeping, loose control, holding, and the trades of impulsive keeping."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from cases import latitude_drifts_m
from support import assert_close, tandem


def names(result, deputy):
    return [event.name for event in result.events(deputy)]


def orbit_means(result, deputy):
    """Relative elements by the oracle, averaged over the third orbit and over the last."""
    telemetry, period_s = result.telemetry, result.scenario.orbit_period_s
    times = telemetry["time_s"]
    spans = (times > 2 * period_s) & (times < 3 * period_s), times > times[-1] - period_s
    chief, other = telemetry["chief.true_eci"], telemetry[f"{deputy}.true_eci"]
    return [oracle.roe(chief[rows], other[rows]).mean(axis=0) for rows in spans]


@pytest.mark.parametrize(
    ("name", "published_m_s"), [("drift-keeping", 10.85e-3), ("drift-keeping-offset", 2.73e-3)]
)
def test_drift_keeping_spends_what_the_paper_does_and_stops_the_drift(name, published_m_s):
    result = hf.run(name)
    (deputy,) = result.scenario.deputies
    orbits = result.scenario.duration_s / result.scenario.orbit_period_s
    assert result.scenario.duration_s >= 30 * 86400
    assert_close(result.summary["control"]["delta_v_m_s"] / orbits / published_m_s, 1.0, 0.05)
    first, last = orbit_means(result, deputy)
    # Left alone, the centre drifts 6 km in this time and the node 1 km.
    assert_close((last - first)[[1, 5]], 0.0, [10.0, 3.0])


def test_loose_control_stops_the_drift_with_a_burn_in_a_thousand_orbits():
    result = hf.run("loose-elliptic")
    assert result.summary["control"]["delta_v_m_s"] <= 0.0944
    assert result.summary["control"]["burns"] <= 5
    assert np.abs(latitude_drifts_m(result)[1:]).max() < 1000.0
    short = {"control.law": "none", "duration_s": result.scenario.duration_s / 5}
    assert abs(latitude_drifts_m(hf.run(hf.load_scenario("loose-elliptic", short)))[0]) > 3000.0


def test_sliding_masses_hold_a_millimetre_with_no_propellant():
    result = hf.run("sliding-mass")
    control, telemetry = result.summary["control"], result.telemetry
    assert result.scenario.duration_s - result.summary["settling_s"] >= 86400
    assert control["baseline_error_max_m"] <= 1e-3
    assert 0.0 < control["error_rms_m"] < control["baseline_error_max_m"]
    assert (control["burns"], control["delta_v_m_s"]) == (0, 0.0)
    assert "slider_saturated" not in names(result, "follower")
    # Momentum is conserved: the centres of mass move as if nothing slid.
    free = hf.propagate_truth(result.scenario, telemetry["time_s"], "follower")
    assert_close(telemetry["follower.true_eci"], free, 1e-9)
    baseline_m = [-(200.0**2) / (2 * result.scenario.chief.a_m), -200.0]
    needed_m = (telemetry["follower.true_rtn"][:, :2] - baseline_m) / (2 * 0.2)
    assert_close(telemetry["follower.slider_m"][1200:], needed_m[1200:], 0.0025)
    assert_close(control["stroke_needed_m"], np.abs(needed_m).max(), 0.001)


def test_a_short_stroke_saturates_and_says_so():
    changes = {"sliding_mass.stroke_m": 0.02, "duration_s": 14000}
    result = hf.run(hf.load_scenario("sliding-mass", changes))
    assert "slider_saturated" in names(result, "follower")
    assert np.abs(result.telemetry["follower.slider_m"]).max() <= 0.02
    assert result.summary["control"]["stroke_needed_m"] > 0.02
    assert not result.summary["passed"]


def test_a_thruster_holds_the_same_baseline_for_propellant():
    control = hf.run(hf.load_scenario("continuous-thrust", {"duration_s": 20000})).summary[
        "control"
    ]
    assert control["baseline_error_max_m"] <= 1e-3
    assert control["delta_v_m_s"] > 0.01


def test_an_eccentric_formation_is_kept():
    kept = hf.run("eccentric-keeping").summary["control"]["error_rms_m"]
    free = hf.run(hf.load_scenario("eccentric-keeping", {"control.law": "none"}))
    assert kept < 5.0 < free.summary["control"]["error_rms_m"] / 5


@pytest.mark.parametrize("change", [{"control.cycle_orbits": 3}, {"control.deadband_m": 3.0}])
def test_accuracy_trades_for_burns_and_not_for_fuel(change):
    usual, lax = (hf.run(tandem(each)).summary["control"] for each in ({}, change))
    assert lax["burns"] < 0.45 * usual["burns"]
    assert usual["error_rms_m"] < lax["error_rms_m"] < 5.0
    assert lax["delta_v_m_s"] < 1.05 * usual["delta_v_m_s"]


def test_feeding_drag_forward_tightens_keeping():
    fed, unfed = (
        hf.run(tandem({"deputies.tdx.drag_area_m2": 9.0, "control.drag_feedforward": each}))
        for each in (True, False)
    )
    assert fed.summary["control"]["error_rms_m"] < 0.5 * unfed.summary["control"]["error_rms_m"]


def test_every_pair_has_its_least_range():
    scenario = hf.load_scenario("cartwheel", {"duration_s": 6000, "control.law": "none"})
    pairs = hf.run(scenario).summary["pairs"]
    assert len(pairs) == 3
    for pair in pairs:
        first, second = (hf.propagate_truth(scenario, np.arange(6001), n) for n in pair["between"])
        least_m = np.linalg.norm((first - second)[:, :3], axis=1).min()
        assert_close(pair["min_range_m"], least_m, 0.01)

"""The laws where the orbit, the air or the thruster is awkward, judged from true states."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from missions.flown import Flown, least_range_m
from support import assert_close, rms, tandem

A_M = 6892137.0
N_RAD_S = oracle.mean_motion(A_M)
HELIX = {"kind": "helix", "de_m": 300.0, "di_m": 300.0}
NO_AIR = {"truth.drag": False}


def fly(start, changes, duration_s=172800.0, step_s=10.0):
    key = "design" if isinstance(start, dict) else "roe_m"
    common = {
        "deputies.tdx.roe_m": None,
        "deputies.tdx.target_roe_m": None,
        f"deputies.tdx.{key}": start,
        "sensors.relative_position.period_s": step_s,
        "sensors.chief_fix.period_s": max(step_s, 10.0),
        "telemetry.period_s": 60.0,
    }
    return hf.run(tandem(common | changes, duration_s=duration_s, step_s=step_s))


def path_m(result):
    telemetry = result.telemetry
    return oracle.to_rtn(telemetry["chief.true_eci"], telemetry["tdx.true_eci"])[:, :3]


def ranges_m(result):
    return np.linalg.norm(path_m(result), axis=1)


def burns_m_s(result):
    return np.linalg.norm(result.telemetry["tdx.burn_delivered_rtn_m_s"], axis=1)


def very_low(changes):
    air = {
        "chief.a_m": 6678136.3,
        "chief.i_deg": 51.6,
        "deputies.tdx.mass_kg": 4.0,
        "deputies.tdx.drag_area_m2": 0.03,
    }
    return fly([0, 1000, 0, 0, 0, 0], air | changes)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"navigation.empirical_floor_m_s2": 3e-7, "navigation.convergence_time_s": 400.0},
        {"navigation.empirical_floor_m_s2": 2e-6},
        {"thruster.max_impulse_m_s": 0.003},
    ],
    ids=["usual", "low prior", "low prior and a late start", "weak thruster"],
)
def test_strong_drag_is_met_by_a_train_of_burns_at_its_own_cost(change):
    # Left alone for a time t, a steady drag f takes a deputy 1.5 f t^2 along the track.
    free = very_low({"control.law": "none"})
    row = free.telemetry["time_s"].searchsorted(4 * free.scenario.orbit_period_s)
    drag_m_s2 = (path_m(free)[row, 1] - 1000.0) / (1.5 * free.telemetry["time_s"][row] ** 2)
    result = very_low(change)
    assert_close(burns_m_s(result).sum() / (drag_m_s2 * 172800.0), 1.0, 0.15)
    # One burn an orbit would swing it by 80 m.
    assert rms(path_m(result)[600:] - [0.0, 1000.0, 0.0]) < 15.0


@pytest.mark.parametrize(
    "change",
    [
        {"navigation.empirical_floor_m_s2": 3e-7},  # far lower, and navigation itself locks out
        {"navigation.empirical_floor_m_s2": 2e-6, "navigation.convergence_time_s": 8000.0},
        {
            "navigation.empirical_floor_m_s2": 2e-6,
            "deputies.tdx.target_roe_m": [0, 1000, 0, 0, 0, 0],
            "deputies.tdx.roe_m": [0, 3000, 0, 300, 0, 300],
        },
    ],
    ids=["low prior", "long wait", "far start"],
)
def test_unexpected_drag_does_not_stop_the_law(change):
    result = very_low(change)
    assert "law_stopped" not in {event.name for event in result.events("tdx")}
    # The second day is within the 80 m that one burn an orbit would swing it by.
    assert rms(path_m(result)[1440:] - [0.0, 1000.0, 0.0]) < 80.0


def test_the_planner_gives_way_to_the_law_when_drag_is_found_late():
    result = very_low(
        {"navigation.empirical_floor_m_s2": 1e-7, "sensors.relative_position.sigma_m": 2.0}
    )
    events = {event.name for event in result.events("tdx")}
    assert "plan_made" in events
    assert "law_stopped" not in events
    # So low a prior biases the estimate, and with it the place that is held. That place is steady.
    held_m = path_m(result)[1440:]
    assert rms(held_m - held_m.mean(axis=0)) < 15.0


def test_a_coarse_thruster_meets_drag_without_a_wild_start():
    result = very_low({"chief.a_m": 6778136.3, "thruster.min_impulse_m_s": 0.005})
    assert_close(path_m(result), [0.0, 1000.0, 0.0], 150.0)


@pytest.mark.parametrize("greatest_m_s", [0.05, 0.005])
def test_a_coarse_thruster_flies_whole_pairs_and_does_not_chatter(greatest_m_s):
    thruster = {"min_impulse_m_s": 0.005, "max_impulse_m_s": greatest_m_s}
    exact = {"magnitude_sigma": 0.0, "pointing_sigma_deg": 0.0}
    result = fly([0, 0, 0, 300, 0, 400], NO_AIR | {"thruster": thruster | exact}, 432000.0)
    least_m_s = oracle.least_keeping_delta_v(A_M, np.radians(97.44), 300.0, 432000.0)
    assert burns_m_s(result).sum() < (1.15 if greatest_m_s > 0.01 else 2.0) * least_m_s
    assert abs(result.telemetry["tdx.burn_delivered_rtn_m_s"][:, 1].sum()) < 0.001
    assert result.summary["control"]["error_rms_m"] < 30.0


def test_a_wide_pair_does_not_chase_the_gravity_field():
    grace = {"chief.a_m": 6838137.0, "chief.i_deg": 89.0, "deputies.tdx.drag_area_m2": 3.25}
    result = fly({"kind": "leader-follower", "separation_m": 2e5}, grace, 864000.0)
    assert burns_m_s(result).sum() < 0.02 / 3
    assert result.summary["control"]["error_rms_m"] < 60.0


@pytest.mark.parametrize("i_deg", [0.0, 0.05, 0.9, 180.0])
def test_a_helix_is_kept_on_the_equator(i_deg):
    result = fly(HELIX, NO_AIR | {"chief.i_deg": i_deg})
    assert_close([ranges_m(result).min(), ranges_m(result).max() / np.sqrt(5)], 300.0, 6.0)
    # Both vectors turn at the node's rate, and moving de costs half as much as moving di.
    node_rad_s = 1.5 * N_RAD_S * oracle.J2 * (oracle.RADIUS / A_M) ** 2
    assert burns_m_s(result).sum() < 1.05 * 1.5 * N_RAD_S * 300.0 * node_rad_s * 172800.0


@pytest.mark.parametrize(
    ("law", "i_deg", "e"),
    [("impulsive", 1.2, 0.01), ("impulsive", 177.0, 0.03), ("continuous-thrust", 1.2, 0.01)],
)
def test_a_helix_keeps_its_shape_as_perigee_turns(law, i_deg, e):
    chief = {"chief.a_m": 7.1e6, "chief.e": e, "chief.i_deg": i_deg, "chief.argp_deg": 0.0}
    result = fly(HELIX, NO_AIR | chief | {"control.law": law}, 7 * 86400.0, 20.0)
    # Perigee turns by 96 degrees, which at constant elements would move de by over 200 m.
    # The eccentricity itself bends a helix by up to 3 e of its size.
    ranges = ranges_m(result)
    assert_close([ranges.min(), ranges.max() / np.sqrt(5)], 300.0, 6.0 + 900.0 * e)
    control = result.summary["control"]
    assert control["error_rms_m"] < 6.0
    assert (control["baseline_error_max_m"] or 0.0) < 6.0


@pytest.mark.parametrize("i_deg", [0.0, 0.5, 2.0, 130.0, 180.0])
def test_drift_keeping_holds_the_centre_and_the_width_for_its_budget(i_deg):
    roe_m = [0.0, 0.0, 350.0, -350.0, 600.0, 600.0]
    result = fly(roe_m, NO_AIR | {"chief.i_deg": i_deg, "control.law": "drift"}, 432000.0)
    last_m = path_m(result)[-100:]
    assert_close(0.5 * (last_m[:, 1].max() + last_m[:, 1].min()), 0.0, 15.0)
    assert_close(np.abs(last_m[:, 2]).max(), np.hypot(600.0, 600.0), 8.0)
    budget = hf.drift_budget(result.telemetry["chief.true_eci"][0], roe_m)
    assert_close(burns_m_s(result).sum(), budget.yearly_m_s * 5 / 365.25, 0.03)


@pytest.mark.parametrize(("e", "argp_deg"), [(0.1, 0.0), (0.5, 150.0), (0.7, 250.0)])
def test_drift_keeping_holds_the_plane_and_the_centre_on_an_eccentric_orbit(e, argp_deg):
    a_m, roe_m = 7e6 / (1 - e), [0.0, 5000.0, 1000.0, -500.0, -4000.0, 500.0]
    chief = {"chief.a_m": a_m, "chief.e": e, "chief.i_deg": 125.0, "chief.argp_deg": argp_deg}
    orbit_s = 2 * np.pi / oracle.mean_motion(a_m)
    result = fly(roe_m, NO_AIR | chief | {"control.law": "drift"}, 20 * orbit_s, 20.0)
    assert "law_stopped" not in {event.name for event in result.events("tdx")}
    # The planner may take over near the end, to put the eccentricity vector back.
    plans_s = [event.time for event in result.events("tdx") if event.name == "plan_made"]
    last_s = min(plans_s, default=result.scenario.duration_s)
    assert last_s > 18 * orbit_s
    row = result.telemetry["time_s"].searchsorted(last_s) - 1
    pair = np.array([result.telemetry[f"{name}.true_eci"][row] for name in ("chief", "tdx")])
    error_m = oracle.stated_roe(*oracle.mean_state(pair), True) - roe_m
    # Of twenty orbits' drift, under one is left in the node and under two in the centre.
    budget = hf.drift_budget(result.telemetry["chief.true_eci"][0], roe_m)
    assert_close(error_m[4:], 0.0, a_m * abs(budget.node_rad) * np.sin(np.radians(125.0)))
    assert_close(error_m[1], 0.0, 2 * abs(budget.along_track_m))


@pytest.mark.parametrize(
    ("i_deg", "e", "de_m", "least_m_s"),
    [
        (66.0, 0.001, [10e3, 0.0], 1e-4),
        (66.0, 0.0, [0.0, -10e3], 1e-4),
        (66.0, 0.001, [10e3, 0.0], 0.01),
        (125.0, 0.3, [5e3, 5e3], 1e-4),
        (0.0, 0.001, [10e3, 0.0], 1e-4),
    ],
    ids=["apart", "both burns at one place", "one size of impulse", "eccentric", "equator"],
)
def test_drift_keeping_flies_a_large_burn_in_pieces(i_deg, e, de_m, least_m_s):
    a_m, roe_m = 7.6e6 / (1 - e), [0.0, 0.0, *de_m, 20e3, 5e3]
    changes = {"chief.a_m": a_m, "chief.e": e, "chief.i_deg": i_deg, "control.law": "drift"}
    changes |= {"thruster.max_impulse_m_s": 0.01, "thruster.min_impulse_m_s": least_m_s}
    orbits, n = 16, oracle.mean_motion(a_m)
    result = fly(roe_m, NO_AIR | changes, orbits * 2 * np.pi / n, 5.0)
    assert not {"law_stopped", "burn_limited"} & {event.name for event in result.events("tdx")}
    chief, deputy = (result.telemetry[f"{name}.true_eci"] for name in ("chief", "tdx"))
    budget = hf.drift_budget(chief[0], roe_m)
    assert budget.normal_burn_m_s > 0.03
    assert burns_m_s(result).sum() < 1.15 * orbits * (
        budget.normal_burn_m_s + budget.radial_burn_m_s
    )
    # Under one orbit's drift is left in the plane, and under two in the centre.
    error_m = oracle.stated_roe(*oracle.mean_state(np.array([chief[-1], deputy[-1]])), i_deg > 1)
    error_m -= roe_m
    assert_close(error_m[4:], 0.0, budget.normal_burn_m_s / n)
    assert_close(error_m[1], 0.0, 2 * abs(budget.along_track_m) + 50.0)


@pytest.mark.parametrize("e", [0.001, 0.6])
def test_loose_control_flies_a_large_burn_in_pieces(e):
    a_m, da_m, orbits = 7e6 / (1 - e), 200.0, 14
    n = oracle.mean_motion(a_m)
    # By the vis-viva equation, the least burn that cancels da is at perigee.
    least_m_s = 0.5 * n * da_m * np.sqrt((1 - e) / (1 + e))
    changes = {"chief.a_m": a_m, "chief.e": e, "control": {"law": "loose", "cycle_orbits": 4}}
    changes |= {"thruster.max_impulse_m_s": least_m_s / 40}
    result = fly([da_m, 0, 0, 300, 0, 400], NO_AIR | changes, orbits * 2 * np.pi / n)
    assert "law_stopped" not in {event.name for event in result.events("tdx")}
    assert burns_m_s(result).sum() < 1.2 * least_m_s
    pair = np.array([result.telemetry[f"{name}.true_eci"][-1] for name in ("chief", "tdx")])
    assert_close(oracle.roe(*oracle.mean_state(pair))[0], 0.0, 0.03 * da_m)


def fly_to(design, changes):
    """The true path in the orbit after a move that is commanded two days into the run."""
    command = {"kind": "reconfigure", "time_s": 172800.0, "duration_s": 18000.0}
    changes = changes | {"commands": [command | {"target_design": design}], "control.law": "none"}
    result = fly([0, 1000, 0, 0, 0, 0], NO_AIR | changes, 198000.0)
    assert result.summary["deputies"]["tdx"]["commands"][0]["outcome"] == "completed"
    assert Flown(result).arrival(result.scenario.commands[0]).is_on_time
    return path_m(result)[result.telemetry["time_s"] > 190800.0]


@pytest.mark.parametrize("i_deg", [0.0, 0.05, 1.0, 3.0, 179.0])
def test_a_commanded_helix_has_its_shape_on_arrival(i_deg):
    x, _, z = fly_to(HELIX, {"chief.i_deg": i_deg, "chief.e": 0.005}).T
    # Equal parallel vectors make a circle across the track. It is true to 2 e, and arrives to 3 m.
    assert_close(np.hypot(x, z), 300.0, 2 * 0.005 * 300.0 + 3.0)


@pytest.mark.parametrize("i_deg", [0.0, 0.05, 1.0, 3.0, 179.0])
def test_a_commanded_circle_has_its_shape_on_arrival(i_deg):
    circle = {"kind": "projected-circle", "radius_m": 500.0, "phase_deg": 60.0}
    _, y, z = fly_to(circle, {"chief.i_deg": i_deg, "chief.e": 0.002}).T
    # Hill's circle is true to a few times e, and arrives to 3 m.
    assert_close(np.hypot(y, z), 500.0, 6 * 0.002 * 500.0 + 3.0)


def test_a_commanded_lawden_design_passes_through_its_point():
    point_m = [300.0, 400.0, 0.0]
    chief = {"chief.a_m": 7.6e6, "chief.e": 0.1, "chief.i_deg": 10.0}
    path = fly_to({"kind": "lawden", "position_rtn_m": point_m}, chief)
    assert least_range_m(path - point_m) < 3.0


@pytest.mark.parametrize("i_deg", [0.0, 0.3, 63.4, 90.0, 180.0])
@pytest.mark.parametrize("e", [0.0, 0.001, 0.05, 0.6])
def test_loose_control_stops_a_drift_for_about_what_that_must_cost(i_deg, e):
    a_m, da_m = 7e6 / (1 - e), 5.0
    n = oracle.mean_motion(a_m)
    changes = {
        "chief.a_m": a_m,
        "chief.e": e,
        "chief.i_deg": i_deg,
        "control": {"law": "loose", "cycle_orbits": 6},
    }
    orbits = 22
    result = fly([da_m, 0, 0, 300, 0, 400], NO_AIR | changes, orbits * 2 * np.pi / n, 20.0)
    # Left alone it would drift 3 pi da in an orbit. J2 adds under 3 m of da to these.
    assert 0.0 < burns_m_s(result).sum() < 0.5 * n * (da_m + 3.0) * 1.2
    dlambda_m = result.telemetry["tdx.true_mean_roe_m"][:, 1]
    assert_close(
        dlambda_m[-1] - dlambda_m[-len(dlambda_m) * 5 // orbits], 0.0, 0.1 * 15 * np.pi * da_m
    )


@pytest.mark.parametrize("i_deg", [0.0, 98.0])
def test_continuous_thrust_follows_a_circle_on_all_three_axes(i_deg):
    changes = {"chief.i_deg": i_deg, "chief.e": 0.0, "control.law": "continuous-thrust"}
    dragged = {"deputies.tdx.drag_area_m2": 9.0}
    result = fly({"kind": "projected-circle", "radius_m": 100.0}, changes | dragged, 86400.0, 5.0)
    x, y, z = path_m(result)[200:].T
    assert_close(np.hypot(y, z), 100.0, 1.0)
    assert_close(z, 2.0 * x, 1.0)

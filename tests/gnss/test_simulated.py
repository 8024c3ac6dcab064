"""The simulated receivers, in closed loop and as RINEX."""

import subprocess

import erfa
import numpy as np
import pytest

import hillframe as hf
from hillframe.computer.parameters import flight_parameters
from hillframe.core.gnss import GnssFilters
from hillframe.ephemeris.orientation import fixed_axes
from hillframe.sil import loop
from hillframe.truth.gnss import SimulatedReceivers
from hillframe.truth.parts import Scene
from support import assert_close, assert_same_telemetry, formation, require_tools, rms, shared


def mission(overrides=None, duration_s=20000):
    return hf.load_scenario("tandem-x-gnss", {"duration_s": duration_s, **(overrides or {})})


@pytest.fixture(scope="module")
def flown():
    return hf.run(mission())


@pytest.mark.parametrize(
    ("overrides", "limit_m"),
    [
        ({}, 0.005),
        ({"sensors.gnss.l2": False}, 0.010),
        ({"sensors.gnss.clock_offset_s": 2e-3, "sensors.gnss.antenna_height_m": 2.0}, 0.005),
        ({"sensors.gnss.slips_per_hour": 30.0, "sensors.gnss.flagged_share": 0.0}, 0.005),
        (formation([0, -220e3, 0, 0, 0, 0]) | {"seed": 2}, 0.05),
    ],
)
def test_it_navigates_through_slips(overrides, limit_m):
    summary = hf.run(mission(overrides, 30000)).summary
    assert summary["navigation"]["inertial_position_rms_m"] < limit_m
    assert summary["navigation"]["nees_mean"] < 12
    assert summary["gnss"]["fixed_share"] > 0.95
    assert summary["gnss"]["burns_on_wrong_fixes"] == 0
    assert summary["gnss"]["slips"] > 15


def test_every_target_gives_the_same_results(target):
    scenario = mission({"faults": [{"kind": "reset", "time_s": 3000}]}, 9000)
    ours, theirs = hf.run(scenario), hf.run(scenario, target)
    assert len(ours.telemetry["tdx.burn_time_s"]) > 0
    assert ours.telemetry["tdx.gnss_is_fixed"][330:].all()
    for key, tolerance in (("burn_commanded_rtn_m_s", 2e-8), ("gnss_fixed", 0)):
        assert_close(theirs.telemetry[f"tdx.{key}"], ours.telemetry[f"tdx.{key}"], tolerance)
    assert_close(*(each.telemetry["tdx.estimated_rtn"][30:] for each in (ours, theirs)), 1e-5)
    if target == "cortex-m7":
        computer = theirs.summary["deputies"]["tdx"]["computer"]
        assert computer["step_cost_max"] < 2_000_000
        assert computer["flash_bytes"] <= 256 << 10
        assert computer["stack_bytes"] < 8000 < computer["ram_bytes"] <= 96 << 10


def test_a_result_does_not_depend_on_the_block(monkeypatch, flown):
    monkeypatch.setattr(loop, "BLOCK_STEPS", 97)
    again = hf.run(mission())
    assert_close(
        again.telemetry["tdx.estimated_rtn"][9:], flown.telemetry["tdx.estimated_rtn"][9:], 1e-6
    )
    assert_same_telemetry(again, hf.run(mission()))


def test_an_outage_is_coasted_through():
    outage = {"kind": "outage", "sensor": "gnss", "time_s": 5000, "duration_s": 900}
    telemetry = hf.run(mission({"faults": [outage]}, 8000)).telemetry
    assert not telemetry["tdx.gnss_is_fixed"][500:590].any()
    assert telemetry["tdx.gnss_is_fixed"][600:].all()
    assert_close(telemetry["tdx.estimated_rtn"][300:], telemetry["tdx.true_rtn"][300:], 0.05)


def test_rtklib_solves_our_rinex(tmp_path):
    require_tools("rnx2rtkp")
    result = hf.run(mission({"sensors.gnss.flagged_share": 1.0}, 7200))
    chief, deputy, orbits = hf.export_rinex(result, tmp_path)
    command = ["rnx2rtkp", "-k", shared("gnss/rtklib.conf"), deputy, chief, orbits]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = np.loadtxt(said.splitlines(), comments="%")
    rows = rows[rows[:, 5] == 1]
    at = np.round((rows[:, 1] - 345618) / 10).astype(int)  # 2026 starts 18 s into a GPS Thursday.
    telemetry, axes = result.telemetry, fixed_axes(result.scenario.epoch, 10.0 * at)
    base_m, rover_m = (
        np.einsum("nij,nj->ni", axes, telemetry[f"{name}.true_eci"][at, :3])
        for name in ("chief", "tdx")
    )
    longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, base_m)
    east = np.c_[-np.sin(longitude), np.cos(longitude), 0 * longitude]
    up = np.c_[
        np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    ]
    true_m = np.einsum("inj,nj->ni", [east, np.cross(up, east), up], rover_m - base_m)
    print("RTKLIB", len(rows), rms(rows[:, 2:5] - true_m))
    assert len(rows) > 500
    assert rms(rows[:, 2:5] - true_m) < 0.015
    ours = hf.gnss_baseline(chief, deputy, orbits)
    assert (
        rms(
            ours.baseline_m[ours.times.searchsorted(10.0 * at[at > 0])] - (rover_m - base_m)[at > 0]
        )
        < 0.007
    )


def raw_of(scenario, count):
    times_s = 10.0 * np.arange(count)
    scene = Scene(times_s, *(hf.propagate_truth(scenario, times_s, n) for n in ("chief", "tdx")))
    raw = SimulatedReceivers(scenario, scenario.sensors.gnss, "tdx").read(0, scene)
    return raw, (scene.deputy_eci - scene.chief_eci)[:, :3]


@pytest.mark.parametrize("l2", [True, False])
def test_a_wrong_fix_is_dropped(l2):
    """Half the satellites slip at once, unflagged, and one's code is a millisecond off."""
    scenario = mission({"sensors.gnss.l2": l2, "sensors.gnss.slips_per_hour": 0.0})
    raw, true_m = raw_of(scenario, 200)
    signals = raw["rover"]["signals"]
    signals["phase_cycles"][100:] += (signals["satellite"][100:, :, None] % 2) * [1, l2]
    signals["code_m"][50, 2] += 3e5 * np.array([1, l2])
    solutions = GnssFilters(flight_parameters(scenario, "tdx")["gnss"]).run(raw)
    assert solutions["is_fixed"][[50, 99, *range(140, 200)]].all()
    assert solutions["dropped"][[99, -1]].tolist() == [0, 1]
    assert_close((solutions["baseline_eci_m"] - true_m)[solutions["is_fixed"]], 0.0, 0.03)


def test_a_users_simulator_can_give_raw_gnss():
    raw, true_m = raw_of(mission({"control.law": "none"}), 100)
    with hf.FlightComputer(mission()) as computer:
        for step, record in enumerate(raw):
            out = computer.step(10.0 * step, gnss=record)
        with pytest.raises(hf.InputError, match="GNSS_INPUT"):
            computer.step(2000.0, gnss=[1, 2])
    assert_close(np.linalg.norm(out.relative[:3]), np.linalg.norm(true_m[-1]), 0.01)

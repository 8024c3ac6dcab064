"""The reference scenario, through the bench and through a simulator of the test's own."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, rms, tandem

A_M, I_RAD, TARGET_M = 6892137.0, np.radians(97.44), np.array([0, 0, 0, 300, 0, 400])
# The atmosphere's table at 514 km, on the two satellites' difference of area.
DRAG_M_S2 = 0.5 * 5.6e-13 * oracle.MU / A_M * 2.2 * 0.06 / 1230
PERIOD_S = 2 * np.pi / oracle.mean_motion(A_M)


def assert_meets_the_figures(navigation, control, duration_s, drag_m_s2):
    assert navigation["position_rms_m"] <= 0.015
    assert navigation["velocity_rms_m_s"] <= 1e-4
    assert 3 <= navigation["nees_mean"] <= 9
    assert control["error_rms_m"] <= 2.0
    least = oracle.least_keeping_delta_v(A_M, I_RAD, 300.0, duration_s, drag_m_s2)
    assert 0.9 * least <= control["delta_v_m_s"] <= 1.05 * least


def averaged_error_m(chief, deputy, sample_s):
    averaged = oracle.orbit_average(oracle.roe(chief, deputy), round(PERIOD_S / sample_s))
    return oracle.offset_rms(averaged[round(1.5 * PERIOD_S / sample_s) :] - TARGET_M)


@pytest.mark.parametrize("seed", range(1, 21))
def test_the_bench_meets_the_figures(seed):
    summary = hf.run(tandem(seed=seed)).summary
    assert_meets_the_figures(summary["navigation"], summary["control"], 259200, DRAG_M_S2)
    assert summary["passed"]


def test_the_summary_follows_from_the_telemetry(short_run):
    telemetry, summary = short_run.telemetry, short_run.summary
    judged = telemetry["time_s"] >= 2 * PERIOD_S
    true_rtn = oracle.to_rtn(telemetry["chief.true_eci"], telemetry["tdx.true_eci"])
    error = (telemetry["tdx.estimated_rtn"] - true_rtn)[judged]
    assert_close(summary["navigation"]["position_rms_m"], rms(error[:, :3]), 1e-9)
    assert_close(summary["navigation"]["velocity_rms_m_s"], rms(error[:, 3:]), 1e-12)
    assert_close(
        summary["safety"]["min_range_m"], np.linalg.norm(true_rtn[:, :3], axis=1).min(), 0.05
    )
    roe_error = telemetry["tdx.true_mean_roe_m"][judged] - TARGET_M
    assert_close(summary["control"]["error_rms_m"] / oracle.offset_rms(roe_error), 1.0, 0.25)


class OwnTruth:
    """SciPy's J2 truth for a pair, at whole seconds."""

    def __init__(self, t, pair):
        self._fly(t, pair)

    def _fly(self, t, pair):
        self._first, self._states = t, oracle.integrate(pair, t + np.arange(3001.0))

    def at(self, t):
        if t - self._first == 3000:
            self._fly(t, self._states[:, -1])
        return self._states[:, round(t - self._first)]

    def kick(self, t, dv_rtn):
        pair = self.at(t).copy()
        pair[1, 3:] += dv_rtn @ oracle.rtn_axes(pair[1])
        self._fly(t, pair)


def fly_own_loop(duration_s):
    """Start from another place in another orbit, and at another reading of the clock."""
    random, fix_sigmas = np.random.default_rng(5), np.repeat([2.0, 0.02], 3)
    chief = oracle.from_classical(A_M + 2e3, 0.0015, I_RAD, 4.0, 1.0, 1.3)
    truth = OwnTruth(1000, [chief, hf.from_roe(chief, TARGET_M)])
    rows, spent, burn = [], 0.0, None
    with hf.FlightComputer(tandem()) as computer:
        for t in range(1000, 1000 + duration_s):
            chief, deputy = truth.at(t)
            fix = chief + random.normal(0, fix_sigmas) if t % 10 == 0 else None
            baseline = deputy[:3] - chief[:3] + random.normal(0, 0.05, 3)
            out = computer.step(t, chief=fix, relative_position=baseline)
            if fix is not None:
                rows.append((chief, deputy, out.relative, out.covariance))
            if out.burn is not None:
                assert burn is None
                assert out.burn.time >= t
                burn = out.burn
            if burn is not None and burn.time <= t:
                error = random.normal(0, [0.012, 0.02, 0.012]) * np.linalg.norm(burn.dv_rtn)
                truth.kick(t, burn.dv_rtn + error)
                spent, burn = spent + np.linalg.norm(burn.dv_rtn + error), None
    return *map(np.array, zip(*rows, strict=True)), spent


def test_a_users_own_loop_meets_the_figures():
    chief, deputy, estimate, covariance, spent = fly_own_loop(259200)
    judged = slice(round(2 * PERIOD_S / 10), None)
    error = (estimate - oracle.to_rtn(chief, deputy))[judged]
    navigation = {
        "position_rms_m": rms(error[:, :3]),
        "velocity_rms_m_s": rms(error[:, 3:]),
        "nees_mean": np.einsum(
            "ni,nij,nj->n", error, np.linalg.inv(covariance[judged]), error
        ).mean(),
    }
    scored_m = rms((deputy - hf.from_roe(chief, TARGET_M))[judged, :3])
    control = {"error_rms_m": scored_m, "delta_v_m_s": spent}
    assert_meets_the_figures(navigation, control, 259200, 0.0)
    # Averaging owes nothing to the core's mean elements, and can only smooth the error.
    assert averaged_error_m(chief, deputy, 10.0) <= scored_m


def test_gathering_positions_costs_no_accuracy():
    """A range that tells nothing ends each gathering, so every position is then taken at once."""
    changes = {"control.law": "none", "duration_s": 40000, "telemetry.period_s": 7}
    gathered, each = (
        hf.run(tandem(changes | more)).summary["navigation"]
        for more in ({}, {"sensors.range.sigma_m": 1000.0})
    )
    for key in ("position_rms_m", "velocity_rms_m_s", "nees_mean"):
        assert 1e-5 < abs(gathered[key] / each[key] - 1.0) < 0.03

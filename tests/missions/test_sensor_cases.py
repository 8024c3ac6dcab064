"""The missions of sensors/, and others with less than a position, or with biases.

PYTHONPATH=tests python tests/missions/test_sensor_cases.py 20 [NAME ...]    # on 20 seeds
"""

from pathlib import Path

import numpy as np
import pytest

import hillframe as hf
from missions import seeds
from support import assert_close, shared, tandem

CASES = {path.stem: path for path in sorted(Path(__file__).with_name("sensors").glob("*.toml"))}
CASES["angles-only-approach"] = "angles-only-approach"


def channel(result, name):
    (deputy,) = result.scenario.deputies
    return result.telemetry[f"{deputy}.{name}"]


def last_range_error(result):
    ours, true = (np.linalg.norm(channel(result, k)[-1, :3]) for k in ("estimated_rtn", "true_rtn"))
    return abs(ours / true - 1.0)


def figures(result):
    error = np.abs(channel(result, "estimated_rtn") - channel(result, "true_rtn"))
    is_within = (error < 3.0 * channel(result, "sigma_rtn"))[:, :3].all(axis=1)
    yield "share outside 3 sigmas", 1.0 - is_within.mean(), 0.05
    yield "last range error", last_range_error(result), 0.02


def shortfalls(name, seed):
    result = hf.run(hf.load_scenario(CASES[name], {"seed": seed}))
    return seeds.shortfalls(result, figures(result))


@pytest.mark.parametrize("name", CASES)
def test_a_case_meets_its_requirements_and_its_comment(name):
    assert shortfalls(name, seed=1) == []


def test_angles_alone_as_grace_changed_places():
    orbits = [
        hf.read_ephemeris(shared(f"flight/grace-swap/grace-{n}.csv.gz"), frame="itrf") for n in "ab"
    ]
    orbits = [hf.Ephemeris(o.name, o.epoch, o.times[3600:], o.states[3600:]) for o in orbits]
    prior_m = 1.3 * hf.to_roe(*(o.states[0] for o in orbits)) + [5, 0, 50, -50, 50, -50]
    overrides = {
        "sensors.relative_position": None,
        "sensors.bearing": {"sigma_deg": 0.00833, "period_s": 60.0},
        "deputies.deputy.prior_roe_m": prior_m.tolist(),
        "deputies.deputy.prior_sigma_roe_m": [80.0, 2300.0, 200.0, 200.0, 200.0, 200.0],
    }
    assert last_range_error(hf.replay(*orbits, overrides=overrides)) < 0.03


@pytest.mark.parametrize("name", ["biased-camera", "range-only", "angles-only"])
def test_a_reset_loses_only_a_minute_of_readings_on_any_target(name, target):
    changes = {"duration_s": 5000, "truth.engine": "native"}
    reset = {"faults": [{"kind": "reset", "time_s": 3000}]}
    plain = hf.run(hf.load_scenario(CASES[name], changes))
    struck = hf.run(hf.load_scenario(CASES[name], changes | reset), target)
    error = channel(struck, "estimated_rtn") - channel(plain, "estimated_rtn")
    assert_close((error / channel(plain, "sigma_rtn"))[2:], 0.0, 1.0)
    assert_close(channel(struck, "sigma_rtn")[-1] / channel(plain, "sigma_rtn")[-1], 1.0, 0.2)


def test_a_filter_that_restarts_far_from_its_prior_starts_from_what_it_knew():
    flip = {"kind": "filter-flip", "time_s": 185000}
    result = hf.run(hf.load_scenario("angles-only-approach", {"faults": [flip]}))
    error_m = (channel(result, "estimated_rtn") - channel(result, "true_rtn"))[18600:, :3]
    assert_close(error_m, 0.0, 100.0)
    assert result.summary["safety"]["min_range_m"] > 150.0


def test_biases_of_range_and_its_rate_are_learnt():
    sensors = {"sensors.range": {"sigma_m": 0.01, "bias_m": 2.0, "bias_sigma_m": 3.0}}
    sensors["sensors.range_rate"] = {"sigma_m_s": 1e-4, "bias_m_s": 0.002, "bias_sigma_m_s": 0.005}
    sensors |= {"sensors.relative_position.bias_m": [0.3, 0, -0.2]}
    sensors |= {"sensors.relative_position.bias_sigma_m": 0.5}
    navigation = hf.run(tandem(sensors, duration_s=25000)).summary["navigation"]
    assert navigation["position_rms_m"] < 0.1
    assert navigation["nees_mean"] < 12


def test_a_fix_with_no_velocity_will_do():
    result = hf.run(tandem({"sensors.chief_fix.velocity_sigma_m_s": None}, duration_s=20000))
    assert result.summary["passed"]
    error = channel(result, "estimated_chief_eci") - result.telemetry["chief.true_eci"]
    assert_close(error[100:, 3:], 0.0, 0.1)


def test_recorded_positions_and_bearings_are_replayed(tmp_path):
    scenario, times_s = tandem(), 10.0 * np.arange(1200)
    chief, deputy = (hf.propagate_truth(scenario, times_s, name) for name in ("chief", "tdx"))
    offset_m = (deputy - chief)[:, :3]
    rows = np.c_[61041 + times_s / 86400, offset_m + np.array([0.5, 0, 0]), offset_m]
    heading = "mjd_utc,dx_gcrf_m,dy_gcrf_m,dz_gcrf_m,ux,uy,uz"
    np.savetxt(tmp_path / "seen.csv", rows, "%.13f", ",", header=heading, comments="")
    orbits = (hf.Ephemeris(n, scenario.epoch, times_s, s) for n, s in (("a", chief), ("b", deputy)))
    summary = hf.replay(*orbits, 1e-3, measurements=tmp_path / "seen.csv").summary
    assert summary["deputies"]["deputy"]["measurements"]["bearing"]["nis_count"] > 0
    # The file's positions are biased, and the 1 mm that would be drawn is not.
    assert any("relative_position sensor was out of" in each for each in summary["findings"])


def test_one_sensor_alone_needs_a_prior():
    with pytest.raises(hf.InputError, match="prior_roe_m"):
        tandem({"sensors.relative_position": None, "sensors.range": {"sigma_m": 0.1}})


if __name__ == "__main__":
    seeds.main(CASES, shortfalls)

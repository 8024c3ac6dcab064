import numpy as np
import pytest

import hillframe as hf
from hillframe.sil import loop
from support import assert_close, assert_same_telemetry, tandem


def test_tandem_x_meets_its_figures_in_full_physics():
    summary = hf.run(hf.load_scenario("tandem-x-full-physics", {"duration_s": 43200})).summary
    assert summary["navigation"]["position_rms_m"] <= 0.020
    assert 3 <= summary["navigation"]["nees_mean"] <= 12
    assert summary["control"]["error_rms_m"] <= 3
    assert "20×20 gravity, NRLMSISE-00 drag, the Sun, the Moon, radiation" in summary["data"]


def test_under_j2_alone_the_two_engines_agree_for_a_day():
    off = dict.fromkeys(("drag", "sun", "moon", "radiation_pressure"), False)
    theirs = tandem(truth={"engine": "brahe", "zonal_degree": 2, **off})
    ours = hf.load_scenario(theirs, {"truth.engine": "native"})
    times = np.arange(0.0, 86401, 97)
    first, second = (
        hf.eci_to_rtn(*(hf.propagate_truth(scenario, times, name) for name in ("chief", "tdx")))
        for scenario in (theirs, ours)
    )
    assert_close(np.linalg.norm((first - second)[:, :3], axis=1), 0.0, 1e-3)


def test_the_core_is_given_the_pole_of_date():
    precession_rad = np.radians(2004.19 * 0.26 / 3600)
    assert_close(tandem({"truth.engine": "brahe"}).earth.pole_eci, [precession_rad, 0, 1], 6e-5)


def test_proba_3_is_held_near_apogee_whatever_the_block(monkeypatch):
    scenario = hf.load_scenario("proba-3-like", {"duration_s": 3000})
    result = hf.run(scenario)
    assert result.summary["passed"]
    assert np.linalg.norm(result.telemetry["chief.true_eci"][0, :3]) > 6e7
    monkeypatch.setattr(loop, "BLOCK_STEPS", 7)
    assert_same_telemetry(hf.run(scenario), result)


def test_a_force_that_the_native_engine_lacks_is_refused():
    with pytest.raises(ValueError, match="need engine = 'brahe'"):
        tandem({"truth.radiation_pressure": True})

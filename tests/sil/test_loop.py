import json

import numpy as np
import pytest

import hillframe as hf
from hillframe.computer.parameters import flight_parameters
from hillframe.sil import loop
from support import assert_same_telemetry, formation, tandem


def assert_same_bits(first, second):
    assert first.summary == second.summary
    assert_same_telemetry(first, second)


@pytest.mark.parametrize("steps", [1, 7, 100_000])
def test_the_result_does_not_depend_on_the_block_length(steps, monkeypatch):
    scenario = tandem({"sensors.relative_position.correlated_sigma_m": 0.001}, duration_s=9000)
    usual = hf.run(scenario)
    assert usual.summary["control"]["burns"] >= 2
    monkeypatch.setattr(loop, "BLOCK_STEPS", steps)
    assert_same_bits(hf.run(scenario), usual)


def test_the_core_is_told_nothing_of_the_truth():
    other_truth = {
        "truth": {"zonal_degree": 2, "density_scale": 9.0, "moon": True},
        "chief": {"raan_deg": 100.0, "true_anomaly_deg": 5.0},
        "sensors.relative_position.bias_m": [1.0, 2.0, 3.0],
        "seed": 9,
        **formation([1, 2, 3, 250, 5, 6], [0, 0, 0, 300, 0, 400]),
    }
    assert flight_parameters(tandem(other_truth), "tdx") == flight_parameters(tandem(), "tdx")


def test_the_summary_is_that_of_the_worst_deputy():
    summary = hf.run(tandem({"deputies.far.roe_m": [0, 9e3, 0, 0, 0, 0]}, duration_s=14000)).summary
    far, near = summary["deputies"]["far"], summary["deputies"]["tdx"]
    assert summary["navigation"]["position_rms_m"] == far["navigation"]["position_rms_m"]
    assert summary["safety"]["min_range_m"] == near["safety"]["min_range_m"]


def test_a_short_run_says_what_it_judged():
    fractions = []
    summary = hf.run(tandem(duration_s=600), progress=fractions.append).summary
    assert "second half" in summary["notes"][0]
    assert np.isfinite(summary["navigation"]["position_rms_m"])
    assert fractions[-1] == 1.0


def test_a_saved_result_opens_whole(short_run, tmp_path):
    hf.save_result(short_run, tmp_path)
    loaded = hf.load_result(tmp_path)
    assert_same_bits(loaded, short_run)
    assert_same_bits(hf.run(loaded.scenario), short_run)
    (tmp_path / "summary.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(ValueError, match="reads format 1, not 99"):
        hf.load_result(tmp_path)

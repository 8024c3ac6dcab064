import json

import numpy as np
import pytest

import hillframe as hf
from support import assert_close, cli, shared, tandem

SHORT = {"duration_s": 12000, "truth.drag": False}


def worst_m(comparison, model):
    return np.array([case.scores[model].worst_m for case in comparison.cases])


def test_a_sweep_of_the_zonal_degree_shows_j3():
    comparison = hf.compare(tandem(SHORT), ("zonal_degree", [2, 3]))
    assert list(comparison.cases[0].scores) == list(hf.MODELS)
    with_j2, with_j3 = worst_m(comparison, "j2-nonlinear")
    assert with_j2 < 1e-4 < 0.01 < with_j3


def test_a_linear_models_error_grows_as_the_square_of_the_separation():
    scenario = tandem({**SHORT, "earth.j2": 0.0, "truth.zonal_degree": 0})
    near, far = worst_m(hf.compare(scenario, ("separation_m", [1e3, 1e4])), "lawden")
    assert_close(far / near, 100.0, 2.0)


def test_a_bad_sweep_names_its_value():
    with pytest.raises(ValueError, match=r"eccentricity=1\.5.*unbound"):
        hf.compare(tandem(SHORT), ("eccentricity", [0.1, 1.5]))


def test_the_real_tandem_x_pair(tmp_path):
    files = [shared(f"flight/tandem-x/{name}.csv") for name in ("terrasar-x", "tandem-x")]
    assert "median over 51 starts" in cli("compare", *files, "--out", ".", cwd=tmp_path).stdout
    models = json.loads((tmp_path / "summary.json").read_text())["cases"][0]["models"]
    assert models["j2-nonlinear"]["worst_m"] <= 0.3
    assert models["hcw"]["worst_m"] > 5

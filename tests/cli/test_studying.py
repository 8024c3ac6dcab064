import json

import numpy as np

import hillframe as hf
from support import assert_close, cli


def test_design_writes_a_scenario_that_flies(tmp_path):
    arguments = ("design", "helix", "--de-m", 250, "--di-m", 350, "--write", "mine.toml")
    assert "Along-track drift" in cli(*arguments, cwd=tmp_path).stdout
    states = hf.initial_states(hf.load_scenario(tmp_path / "mine.toml"))
    assert_close(hf.to_roe(*states.values())[2:], [0, 250, 0, 350], 1e-3)
    assert cli("run", "mine.toml", "--set", "duration_s=600", cwd=tmp_path).returncode == 0
    again = cli(*arguments, cwd=tmp_path)
    assert (again.returncode, "exists" in again.stderr) == (2, True)


def test_design_names_what_is_missing(tmp_path):
    done = cli("design", "helix", "--de-m", 250, cwd=tmp_path)
    assert (done.returncode, "needs di_m" in done.stderr) == (2, True)


def test_compare_sweeps(tmp_path):
    sweep = ("--sweep", "inclination_deg=30,97", "--set", "duration_s=6000")
    assert cli("compare", "tandem-x", *sweep, "--out", "out", cwd=tmp_path).returncode == 0
    cases = json.loads((tmp_path / "out/summary.json").read_text())["cases"]
    assert [case["value"] for case in cases] == [30, 97]
    assert np.isfinite([m["worst_m"] for case in cases for m in case["models"].values()]).all()

"""What a user waits for, from Python."""

import itertools
import subprocess

import numpy as np
import pytest

import hillframe as hf
from hillframe.core.binding import lib
from support import command, tandem

pytestmark = pytest.mark.benchmark(group="from Python")


def test_a_day_at_1_hz(benchmark):
    assert benchmark(hf.run, tandem(duration_s=86400)).summary["passed"]


def test_a_day_of_20_deputies(benchmark):
    """To be read against 20 times the day above."""
    others = {f"deputies.d{k}.roe_m": [0, 900 * k, 0, 300, 0, 400] for k in range(1, 20)}
    summary = benchmark(hf.run, tandem(others, duration_s=86400)).summary
    assert (len(summary["pairs"]), summary["failure"]) == (210, None)


@pytest.mark.parametrize("law", [None, lambda view: None], ids=["none", "idle"])
def test_a_day_with_a_law_in_python(benchmark, law):
    """Their difference is the cost of about 8,500 calls."""
    scenario = tandem({"control.law": "none"}, duration_s=86400)
    assert benchmark(hf.run, scenario, law=law).summary["control"]["burns"] == 0


def test_a_bare_cffi_call(benchmark):
    assert benchmark(lib.hf_wrap_angle, 1.0) == 1.0


def test_a_step_of_the_flight_computer(benchmark):
    scenario, times = tandem({"control.law": "none"}), np.arange(20000)
    chief, deputy = (hf.propagate_truth(scenario, times, name) for name in ("chief", "tdx"))
    fixes = (None if t % 10 else chief[t] for t in times)
    calls = zip(
        zip(times.tolist(), fixes, (deputy - chief)[:, :3], strict=True), itertools.repeat({})
    )
    step = hf.FlightComputer(scenario).step
    assert benchmark.pedantic(step, setup=lambda: next(calls), rounds=len(times)).mode == "tracking"


@pytest.mark.parametrize("arguments", ["--help", "run tandem-x"])
def test_the_command_line(benchmark, arguments, tmp_path):
    def start():
        return subprocess.run(
            command(*arguments.split()), cwd=tmp_path, capture_output=True, check=False
        )

    assert benchmark(start).returncode == 0

"""A second core changes nothing but the time."""

import subprocess
import sys

import numpy as np
import pytest

import hillframe as hf
from hillframe import background
from hillframe.sil import loop
from support import assert_same_telemetry, tandem

CORRELATED = {"sensors.relative_position.correlated_sigma_m": 0.01, "telemetry.period_s": 3}
CORRELATED |= {"sensors.relative_position.correlation_time_s": 100}
LONG = tandem(CORRELATED, duration_s=40000)


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(background, "core_count", lambda: 2)


@pytest.mark.parametrize("faults", [[], [{"kind": "failed-burn", "time_s": 9000.0}]])
def test_it_gives_the_bits_of_one_core_and_short_blocks(faults, monkeypatch):
    scenario = hf.load_scenario(LONG, {"faults": faults})
    beside = hf.run(scenario)
    monkeypatch.setattr(background, "core_count", lambda: 1)
    monkeypatch.setattr(loop, "BLOCK_STEPS", 999)
    alone = hf.run(scenario)
    assert_same_telemetry(beside, alone)
    assert beside.summary == alone.summary


def test_a_chief_that_re_enters_in_a_coming_block_ends_the_run_there(monkeypatch):
    low = {"chief.a_m": 6.55e6, "chief.drag_area_m2": 10.0, "control.law": "none"}
    scenario, failures = tandem(low | {"deputies.tdx.drag_area_m2": 9.9}, duration_s=200000), []
    for steps in (loop.BLOCK_STEPS, 999):
        monkeypatch.setattr(loop, "BLOCK_STEPS", steps)
        with pytest.raises(hf.RunError, match="'chief' re-entered") as failure:
            hf.run(scenario)
        failures.append(failure.value)
    assert str(failures[0]) == str(failures[1])
    times_s = [each.result.telemetry["time_s"] for each in failures]
    assert np.array_equal(*times_s)
    assert times_s[0][-1] > 16384


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_workers_do_not_wait_for_their_parents_thread(tmp_path):
    hf.run(LONG)
    assert hf.run_campaign(LONG, 2, tmp_path, workers=2).summary["failed"] == 0


def test_a_run_may_outlive_the_main_thread():
    script = """
import threading, hillframe as hf
scenario = hf.load_scenario("tandem-x", {"duration_s": 50000})
hf.run(scenario)
def fly():
    threading.main_thread().join()
    print(hf.run(scenario).summary["passed"])
threading.Thread(target=fly).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"

"""Checkpoints, resets and uploads."""

import zlib

import numpy as np
import pytest

import hillframe as hf
from support import assert_close, tandem

SCENARIO = tandem({"navigation.convergence_time_s": 100.0})
CHIEF, DEPUTY = (hf.propagate_truth(SCENARIO, np.arange(400), n) for n in ("chief", "tdx"))


def fly(computer, times):
    return [computer.step(t, CHIEF[t], (DEPUTY - CHIEF)[t, :3]) for t in times][-1]


@pytest.fixture(scope="module")
def checkpoint():
    with hf.FlightComputer(SCENARIO) as computer:
        fly(computer, range(200))
        return computer.checkpoint()


def test_any_target_goes_on_from_a_checkpoint(checkpoint, target):
    expected = fly(hf.FlightComputer(SCENARIO), range(300))
    with hf.FlightComputer(SCENARIO, target, checkpoint=checkpoint) as computer:
        assert computer.checkpoint() == checkpoint
        assert fly(computer, [200]).events[0].name == "warm_restart"
        out = fly(computer, range(201, 300))
    assert_close(out.relative, expected.relative, 1e-9)
    assert_close(out.covariance, expected.covariance, 1e-12)


def test_a_checkpoint_is_versioned_and_checksummed(checkpoint):
    assert checkpoint[:8] == b"HFCP\0\0\0\2"
    assert zlib.crc32(checkpoint[:-4]).to_bytes(4) == checkpoint[-4:]
    with pytest.raises(ValueError, match=r"checkpoint.*damaged"):
        hf.FlightComputer(SCENARIO, checkpoint=checkpoint[:-1])
    with pytest.raises(ValueError, match=r"checkpoint.*version"):
        hf.FlightComputer(SCENARIO, checkpoint=b"HFCP\0\0\0\x63" + checkpoint[8:])


@pytest.mark.parametrize("after_s", [-1, 0, 1, 5, 12, 13])
def test_a_reset_about_a_burn_neither_repeats_nor_loses_it(after_s, short_run):
    commanded_s = [e.time for e in short_run.events("tdx") if e.name == "burn_commanded"]
    faults = [{"kind": "reset", "time_s": time_s + after_s} for time_s in commanded_s]
    reset = hf.run(tandem(duration_s=18000, faults=faults), "process").telemetry
    usual = short_run.telemetry
    assert len(reset["tdx.burn_time_s"]) == len(usual["tdx.burn_time_s"])
    assert_close(reset["tdx.burn_commanded_rtn_m_s"], usual["tdx.burn_commanded_rtn_m_s"], 3e-5)
    assert list(reset["tdx.event_detail"][reset["tdx.event_id"] == 7]) == list(
        range(1, len(commanded_s) + 1)
    )


def test_the_watchdog_restarts_a_hung_computer(target):
    result = hf.run(tandem(duration_s=300, faults=[{"kind": "hang", "time_s": 200.0}]), target)
    assert hf.Event(200.0, "warm_restart", "") in result.events("tdx")
    assert np.isfinite(result.telemetry["tdx.nees"]).all()


def test_an_upload_changes_the_tuning_and_keeps_the_estimate(target):
    with hf.FlightComputer(SCENARIO, target) as computer:
        assert fly(computer, range(200)).mode == "keeping"
        with pytest.raises(ValueError, match="an upload can set only"):
            computer.upload({"seed": 2})
        target_roe_m = [0, 0, 0, 300, 0, 450]
        computer.upload(
            {
                "control.law": "none",
                "deputies.tdx.target_roe_m": target_roe_m,
                "safety.keep_out_m": 50,
            }
        )
        assert fly(computer, [200]).mode == "tracking"

"""Several deputies on one clock."""

import numpy as np
import pytest

import hillframe as hf
from hillframe.core.binding import native_folder
from hillframe.core.flight import FlightCore
from hillframe.sil import loop
from hillframe.targets.wires import ChildWire
from support import assert_close, assert_same_telemetry, replace_run_block, tandem

OTHERS = {"deputies.b.roe_m": [0, 900, 0, 200, 0, 0], "deputies.c.roe_m": [0, -900, 90, 0, 0, 0]}
NAMES = ("tdx", "b", "c")


def stepped(step_s):
    keys = ("step_s", "sensors.chief_fix.period_s", "sensors.relative_position.period_s")
    return dict.fromkeys(keys, step_s)


def failed(scenario):
    with pytest.raises(hf.RunError) as caught:
        hf.run(scenario)
    return caught.value.result


@pytest.mark.parametrize("step_s", [5.0, 100.0])
def test_the_world_depends_on_neither_block_nor_target(step_s, monkeypatch):
    scenario = tandem(OTHERS | stepped(step_s), duration_s=12000)
    usual = hf.run(scenario)
    assert usual.summary["control"]["burns"] >= 2
    monkeypatch.setattr(loop, "BLOCK_STEPS", 7)
    assert hf.run(scenario).summary == usual.summary
    assert_same_telemetry(hf.run(scenario, "process"), usual)


def test_a_deputy_flies_as_it_would_alone(short_run):
    telemetry = hf.run(tandem(OTHERS, duration_s=18000)).telemetry
    for key, values in short_run.telemetry.items():
        np.testing.assert_array_equal(telemetry[key], values, key)


def test_a_dead_computer_leaves_every_deputys_telemetry(monkeypatch):
    scenario = tandem(OTHERS, duration_s=12000)
    whole, cores, honest = hf.run(scenario), [], FlightCore.run_block

    def second_dies_at_7000_s(core, inputs, sample_here, raw):
        cores.extend([core] * (core not in cores))
        count = np.searchsorted(inputs["time_s"], 7000.0 if cores.index(core) == 1 else np.inf)
        if count == 0:
            raise hf.RunError("it died.")
        return honest(core, inputs[:count], sample_here[:count])

    replace_run_block(monkeypatch, second_dies_at_7000_s)
    result = failed(scenario)
    assert result.summary["failure"] == "'b': at t = 7000 s, it died."
    for name in NAMES:
        for key in (f"{name}.true_eci", f"{name}.estimated_rtn"):
            np.testing.assert_array_equal(result.telemetry[key], whole.telemetry[key][:700])
        for key in (f"{name}.burn_time_s", f"{name}.event_time_s"):
            times_s = whole.telemetry[key]
            np.testing.assert_array_equal(result.telemetry[key], times_s[times_s < 7000])


def test_a_reentry_ends_all_at_one_time_whatever_the_block(monkeypatch):
    sail = {"chief.a_m": 6600e3, "deputies.b.drag_area_m2": 100.0, "control.law": "none"}
    scenario = tandem(OTHERS | sail | stepped(10.0))
    result = failed(scenario)
    assert "'b' re-entered" in result.summary["failure"]
    assert {len(result.telemetry[f"{n}.nees"]) for n in NAMES} == {len(result.telemetry["time_s"])}
    assert_close(np.linalg.norm(result.telemetry["b.true_eci"][-1, :3]), 6478e3, 5e3)
    monkeypatch.setattr(loop, "BLOCK_STEPS", 37)
    assert_same_telemetry(failed(scenario), result)


def test_in_real_time_all_step_on_one_clock():
    scenario = tandem(OTHERS | stepped(0.01), duration_s=0.2)
    paced = hf.run(scenario, realtime=True)
    assert_same_telemetry(paced, hf.run(scenario))
    assert len({d["computer"]["jitter_rms_s"] for d in paced.summary["deputies"].values()}) == 1


def test_deputies_that_share_a_board_take_turns(monkeypatch):
    """A flight process stands in for the board, which can be open only once at a time."""
    opened = []

    class Board(ChildWire):
        def __init__(self, port):
            assert not opened
            opened.append(self)
            super().__init__([native_folder() / "hillframe-flight"])

        def close(self):
            opened.clear()
            super().close()

    monkeypatch.setattr("hillframe.targets.line.SerialWire", Board)
    monkeypatch.setattr(loop, "BLOCK_STEPS", 7)
    scenario = tandem(OTHERS, duration_s=40)
    assert_same_telemetry(hf.run(scenario, "serial:board"), hf.run(scenario))
    with pytest.raises(ValueError, match="cannot share one serial port"):
        hf.run(scenario, "serial:board", realtime=True)

"""A command outlives a restart, once. Its arrival is judged from the simulator's own states."""

import json

import numpy as np
import pytest

import hillframe as hf
import oracle
from simulator import Simulator
from support import ROOT, assert_close

STORED = ROOT / "tests/stored/mid-manoeuvre"
ANSWERS = ("command_accepted", "command_rejected", "command_completed", "command_abandoned")
KINDS = ["stand-off", "reconfigure"]


def finish(world, scenario, checkpoint):
    """Fly on from a checkpoint, check the arrival, and give every answer that the world heard."""
    (command,) = scenario.commands
    with hf.FlightComputer(scenario, checkpoint=checkpoint) as computer:
        world.fly(computer, command.time_s + command.duration_s + scenario.step_s)
        chief, deputy = world.pair
        world.fly(computer, world.time_s + 1000.0)
    if command.kind == "reconfigure":
        reached_m = oracle.roe(oracle.mean_state(chief), oracle.mean_state(deputy))
        assert_close(reached_m, command.target_roe_m, 3.0)
    else:
        aim = oracle.on_the_orbit(chief, command.position_rtn_m[1])
        miss = oracle.to_rtn(chief, deputy) - oracle.to_rtn(chief, aim)
        assert np.linalg.norm(miss[:3]) <= 0.5
        assert np.linalg.norm(miss[3:]) <= 2e-3
    return [event.name for event in world.named(*ANSWERS)]


# The command is for 2000 s, and goes up 120 steps earlier, at 1400 s.
@pytest.mark.parametrize("time_s", [1400, 1405, 2000, 2005, 3500, 5935, 5950, 5955])
@pytest.mark.parametrize("kind", KINDS)
def test_a_command_is_neither_lost_nor_doubled_by_a_restart(kind, time_s):
    scenario = hf.load_scenario(STORED / f"{kind}.toml")
    pair = [hf.propagate_truth(scenario, [0.0], name)[0] for name in ("chief", "deputy")]
    world = Simulator(pair, scenario.step_s)
    with hf.FlightComputer(scenario) as computer:
        world.fly(computer, time_s)
        checkpoint = computer.checkpoint()
    assert finish(world, scenario, checkpoint) == ["command_accepted", "command_completed"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_manoeuvre_in_a_version_1_checkpoint_is_finished(kind):
    scenario = hf.load_scenario(STORED / f"{kind}.toml")
    checkpoint = (STORED / f"{kind}.bin").read_bytes()
    assert checkpoint[:8] == b"HFCP\0\0\0\1"
    world = Simulator(step_s=scenario.step_s, **json.loads((STORED / f"{kind}.json").read_text()))
    assert finish(world, scenario, checkpoint) == ["command_completed"]

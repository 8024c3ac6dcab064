"""Writes this folder's files. Run from tests/, with PYTHONPATH=. and the release c20f5a4."""

import json
from pathlib import Path

import hillframe as hf
from simulator import Simulator

HERE = Path(__file__).parent
TIME_S = {"stand-off": 3500.0, "reconfigure": 9000.0}

for path in HERE.glob("*.toml"):
    scenario = hf.load_scenario(path)
    pair = [hf.propagate_truth(scenario, [0.0], name)[0] for name in ("chief", "deputy")]
    world = Simulator(pair, scenario.step_s)
    with hf.FlightComputer(scenario) as computer:
        world.fly(computer, TIME_S[path.stem])
        path.with_suffix(".bin").write_bytes(computer.checkpoint())
    assert world.burns
    assert world.pending is None
    assert [e.name for e in world.events if e.name.startswith("command")] == ["command_accepted"]
    truth = {"time_s": world.time_s, "pair": world.pair.tolist()}
    path.with_suffix(".json").write_text(json.dumps(truth) + "\n")

"""A restart loses the plan. Just before arrival, there is no time to make another."""

import numpy as np
import pytest

import hillframe as hf
from missions.flown import Flown
from support import ROOT

START_S = 2000.0


def stand_off(seed):
    """An exact thruster brakes at the last moment, and the computer restarts about then."""
    random = np.random.default_rng(seed)
    step_s, duration_s = float(random.choice([1, 2, 5, 10])), 10.0 * random.integers(150, 500)
    greatest_m_s = float(random.choice([0.02, 0.05, 0.2]))
    command = {"kind": "stand-off", "time_s": START_S, "duration_s": duration_s}
    command["position_rtn_m"] = [0, -random.uniform(300, 950), 0]
    restart_s = START_S + duration_s - step_s * int(random.integers(1, 6 + 100 / step_s))
    changes = {
        "seed": seed,
        "step_s": step_s,
        "duration_s": START_S + duration_s + 200,
        "sensors.chief_fix.period_s": step_s,
        "sensors.relative_position.period_s": step_s,
        "thruster.max_impulse_m_s": greatest_m_s,
        "thruster.thrust_n": 0.5 if seed % 3 == 0 else None,
        "commands": [command],
        "faults": [{"kind": "reset", "time_s": restart_s}],
    }
    return hf.load_scenario(ROOT / "tests/stored/mid-manoeuvre/stand-off.toml", changes)


# The later seeds need more braking than one trim can give. Seed 209 needs the largest trim whole.
@pytest.mark.parametrize("seed", [*range(6), 71, 85, 149, 202, 209, 227, 325])
def test_the_deputy_still_stops_at_its_goal(seed):
    scenario = stand_off(seed)
    assert Flown(hf.run(scenario)).arrival(scenario.commands[0]).is_on_time

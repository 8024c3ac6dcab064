"""The peers, where they are installed."""

import json
import subprocess
import sys
import timeit
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.orbit import to_elements
from hillframe.errors import InputError, RunError
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import initial_states

# By callgrind, with gcc 12 -O3 on x86-64, in doubles: one predict and update, of nine states and
# three measurements.
TINYEKF_INSTRUCTIONS = 8118

_LONGEST_S = 600


def _equinoctial(state_eci: Array) -> Array:
    """Basilisk's set of mean elements, with the logarithm of a."""
    a_m, e, i, node, perigee, anomaly = to_elements(state_eci, mean=True)
    eccentric = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(anomaly / 2))
    longitude, tilt = node + perigee, np.tan(i / 2)
    turns = (e * np.sin(longitude), e * np.cos(longitude), tilt * np.sin(node), tilt * np.cos(node))
    return np.array([np.log(a_m), *turns, longitude + eccentric - e * np.sin(eccentric)])


def basilisk_day(scenario: Scenario, python: str | None) -> dict[str, Any] | None:
    """Fly the scenario's pair for a day in Basilisk, in that interpreter or else in this one."""
    if python is None and find_spec("Basilisk") is None:
        return None
    states = list(initial_states(scenario).values())[:2]
    target = _equinoctial(states[1]) - _equinoctial(states[0])
    case = scenario.earth.model_dump() | {"mass_kg": scenario.chief.mass_kg}
    case |= {
        "states": np.array(states).tolist(),
        "target": ((target + np.pi) % (2 * np.pi) - np.pi).tolist(),
    }
    command = [python or sys.executable, "-P", str(Path(__file__).with_name("basilisk_day.py"))]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(case),
            capture_output=True,
            text=True,
            timeout=_LONGEST_S,
            check=False,
        )
        return dict(json.loads(done.stdout.splitlines()[-1]))
    except OSError as error:
        raise InputError(f"basilisk_python: {python} cannot be run. {error.strerror}.") from None
    except subprocess.TimeoutExpired:
        raise RunError(f"Basilisk's day did not end in {_LONGEST_S} s.") from None
    except (IndexError, ValueError):
        cause = (done.stderr.strip().splitlines() or ["It printed no result."])[-1]
        raise InputError(f"basilisk_python: {command[0]} did not fly Basilisk. {cause}") from None


def filterpy_step_s() -> float | None:
    """One predict and update of the relative filter's size."""
    if find_spec("filterpy") is None:
        return None
    from filterpy.kalman import KalmanFilter

    peer, measured = KalmanFilter(9, 3), np.ones(3)
    peer.F, peer.H = np.eye(9) + np.eye(9, k=3), np.eye(3, 9)
    peer.Q, peer.R = 1e-10 * np.eye(9), 2.5e-3 * np.eye(3)

    def step() -> None:
        peer.predict()
        peer.update(measured)

    return float(np.median(timeit.repeat(step, number=100, repeat=31))) / 100

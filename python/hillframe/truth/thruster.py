"""The simulated thruster."""

import math

import numpy as np

from hillframe.core.arrays import Array
from hillframe.scenario.faults import BURN_FAULTS
from hillframe.scenario.schema import Scenario
from hillframe.truth.randomness import stream


class SimulatedThruster:
    def __init__(self, scenario: Scenario, deputy: str) -> None:
        self._thruster = scenario.thruster
        self._stream = stream(scenario.seed, deputy, "thruster")
        self._faults = scenario.faults_of(deputy, BURN_FAULTS)

    def fault_scale(self, time_s: float) -> float:
        """Return the factor on a burn. A fault strikes the first one from its own time on."""
        scale = 1.0
        while self._faults and self._faults[0].time_s <= time_s:
            scale *= self._faults.pop(0).scale or 0.0
        return scale

    def deliver(self, commanded_m_s: Array) -> Array:
        """Return the impulse that a command gives: none below the least, at most the greatest."""
        thruster = self._thruster
        draws = self._stream.standard_normal(4)
        size_m_s = math.hypot(*commanded_m_s)
        if size_m_s == 0.0 or size_m_s < thruster.min_impulse_m_s * (1.0 - 1e-12):
            return np.zeros(3)
        aim = commanded_m_s / size_m_s
        tilt = math.radians(thruster.pointing_sigma_deg) * draws[1:]
        direction = aim + tilt - (tilt @ aim) * aim
        gain = max(0.0, 1.0 + thruster.magnitude_sigma * draws[0])
        size_m_s = gain * min(size_m_s, thruster.max_impulse_m_s)
        return np.asarray(direction * (size_m_s / math.hypot(*direction)))

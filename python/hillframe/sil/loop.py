"""The closed loop of one deputy: truth, sensors, flight core, thruster, truth.

Truth and measurements are made a block at a time. A burn cuts its block short, and the next block
starts from it. Nothing depends on the length of a block.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import Burn, FlightCore, Records
from hillframe.scenario.schema import Scenario
from hillframe.sil.parameters import flight_parameters
from hillframe.truth.sensors import SensorSuite
from hillframe.truth.thruster import SimulatedThruster

BLOCK_STEPS = 2048

Progress = Callable[[float], None]


class Orbit(Protocol):
    """A true trajectory. A call may go back as far as the start of the last `states`."""

    def states(self, times_s: Array) -> Array: ...

    def apply_impulse(self, time_s: float, dv_rtn_m_s: Array) -> None: ...


@dataclass(frozen=True)
class Timeline:
    """The times of a run's steps: `times_s(first, stop)` gives some, so none need be stored."""

    count: int
    times_s: Callable[[int, int], Array]

    @classmethod
    def regular(cls, count: int, step_s: float) -> "Timeline":
        return cls(count, lambda first, stop: np.arange(first, stop, dtype=np.float64) * step_s)


@dataclass
class FlightLog:
    """What a loop leaves, in pieces. The truth is kept at the times of the samples."""

    samples: list[Records] = field(default_factory=list)
    events: list[Records] = field(default_factory=list)
    chief_eci: list[Array] = field(default_factory=list)
    deputy_eci: list[Array] = field(default_factory=list)
    commanded: list[Burn] = field(default_factory=list)
    delivered_rtn_m_s: list[Array] = field(default_factory=list)
    min_range_m: float = math.inf
    measurements: dict[str, dict[str, float]] = field(default_factory=dict)


class ClosedLoop:
    def __init__(self, scenario: Scenario, name: str, chief: Orbit, deputy: Orbit) -> None:
        self._chief, self._deputy = chief, deputy
        self._core = FlightCore(flight_parameters(scenario, name))
        self._sensors = SensorSuite(scenario, name)
        self._thruster = SimulatedThruster(scenario, name)
        self._stride = scenario.telemetry_stride
        self._pending: Burn | None = None
        self._log = FlightLog()

    def _steps_before_burn(self, times_s: Array) -> int:
        if self._pending is None:
            return len(times_s)
        return int(np.searchsorted(times_s, self._pending.time, side="right"))

    def _fire(self, burn: Burn) -> None:
        delivered = self._thruster.deliver(burn.dv_rtn)
        self._deputy.apply_impulse(burn.time, delivered)
        self._log.commanded.append(burn)
        self._log.delivered_rtn_m_s.append(delivered)
        self._pending = None

    def _run_block(self, first_step: int, times_s: Array) -> int:
        """Run steps up to the next burn, and return how many."""
        chief, deputy = self._chief.states(times_s), self._deputy.states(times_s)
        inputs = self._sensors.measure(first_step, times_s, chief, deputy)
        sampled = slice(-first_step % self._stride, None, self._stride)
        sample_here = np.zeros(len(times_s), dtype=bool)
        sample_here[sampled] = True
        log, done = self._log, 0
        while done < (stop := self._steps_before_burn(times_s)):
            output = self._core.run_block(inputs[done:stop], sample_here[done:stop])
            log.samples.append(output.samples)
            log.events.append(output.events)
            self._pending = output.burn or self._pending
            done += output.steps
        log.chief_eci.append(chief[:done][sampled].copy())
        log.deputy_eci.append(deputy[:done][sampled].copy())
        offset_m = deputy[:done, :3] - chief[:done, :3]
        least_m = math.sqrt(np.einsum("ij,ij->i", offset_m, offset_m).min())
        log.min_range_m = min(log.min_range_m, least_m)
        return done

    def fly(self, timeline: Timeline, progress: Progress | None = None) -> FlightLog:
        step = 0
        while step < timeline.count:
            times_s = timeline.times_s(step, min(step + BLOCK_STEPS, timeline.count))
            if self._pending is not None and self._pending.time < times_s[0]:
                self._fire(self._pending)
            step += self._run_block(step, times_s[: self._steps_before_burn(times_s)])
            if progress is not None:
                progress(step / timeline.count)
        self._log.measurements = self._core.sensor_records()
        return self._log

"""The closed loop of one deputy: truth, sensors, flight core, thruster, truth.

Truth and measurements are made a block at a time. A burn cuts its block short, and the next block
starts from it. Nothing depends on the length of a block.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hillframe.computer.parameters import command_fields
from hillframe.computer.uplink import Uplink, Upsets, steps_before
from hillframe.core.arrays import Array
from hillframe.core.flight import Core
from hillframe.core.outputs import BlockOutput, Records
from hillframe.core.signals import EVENTS, Burn, Slide
from hillframe.errors import RunError
from hillframe.scenario.flight import HOLDING_LAWS
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import baseline_m
from hillframe.sil.log import FlightLog
from hillframe.sil.pacing import Pacer
from hillframe.targets.linked import LinkedCore
from hillframe.truth.engines import Orbit
from hillframe.truth.payloads import SlidingMasses, plane_axes
from hillframe.truth.sensors import SensorSuite
from hillframe.truth.thruster import SimulatedThruster

BLOCK_STEPS = 2048
_PACED_BLOCK_STEPS = 8  # made in well under a step

_MILESTONES = [number for number, name in EVENTS.items() if name.startswith("command_")]

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Timeline:
    """The times of a run's steps: `times_s(first, stop)` gives some, so none need be stored."""

    count: int
    times_s: Callable[[int, int], Array]

    @classmethod
    def regular(cls, count: int, step_s: float) -> "Timeline":
        return cls(count, lambda first, stop: np.arange(first, stop, dtype=np.float64) * step_s)


class ClosedLoop:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        chief: Orbit,
        deputy: Orbit,
        core: Core,
        realtime: bool = False,
        sensors: SensorSuite | None = None,
    ) -> None:
        self._chief, self._deputy = chief, deputy
        self._core = core
        self._pacer = Pacer(scenario.step_s) if realtime else None
        self._uplink = Uplink(command_fields(scenario, c) for c in scenario.commands_of(name))
        self._upsets = Upsets(scenario.faults_of(name), scenario.seed, name)
        self._sensors = sensors or SensorSuite(scenario, name)
        self._thruster = SimulatedThruster(scenario, name)
        law = scenario.control.law
        self._masses = SlidingMasses(scenario.sliding_mass) if law == "sliding-mass" else None
        self._baseline_m = baseline_m(scenario, name) if law in HOLDING_LAWS else None
        self._settling_s = scenario.settling_s
        self._stride = scenario.telemetry_stride
        self._pending: Burn | None = None
        self._log = FlightLog()

    def _steps_before_burn(self, times_s: Array) -> int:
        if self._pending is None:
            return len(times_s)
        return int(np.searchsorted(times_s, self._pending.time, side="right"))

    def _fire(self, burn: Burn) -> None:
        delivered = self._thruster.deliver(burn.dv_rtn) * self._thruster.fault_scale(burn.time)
        self._deputy.apply_impulse(burn.time, delivered)
        self._log.commanded.append(burn)
        self._log.delivered_rtn_m_s.append(delivered)
        self._pending = None

    def _take_steps(
        self, times_s: Array, inputs: Records, sample_here: NDArray[np.bool_]
    ) -> BlockOutput:
        time_s = float(times_s[0])
        self._upsets.send_due(self._core, time_s)
        self._uplink.send_due(self._core, time_s)
        if self._pacer is None:
            count = steps_before(times_s, min(self._uplink.due_s, self._upsets.due_s))
            return self._core.run_block(inputs[:count], sample_here[:count])
        self._pacer.wait_for(time_s)
        output = self._core.run_block(inputs[:1], sample_here[:1])
        self._pacer.step_is_done()
        return output

    def _step_core(
        self, times_s: Array, inputs: Records, sampled: slice
    ) -> tuple[int, Slide | None]:
        """Step up to the next burn, slide or failure, and return how many steps that was."""
        sample_here = np.zeros(len(times_s), dtype=bool)
        sample_here[sampled] = True
        done, slide = 0, None
        while slide is None and done < (stop := self._steps_before_burn(times_s)):
            try:
                output = self._take_steps(
                    times_s[done:stop], inputs[done:stop], sample_here[done:stop]
                )
            except RunError as error:
                self._log.failure = f"at t = {times_s[done]:.10g} s, {error}"
                break
            self._log.samples.append(output.samples)
            self._log.events.append(output.events)
            self._pending, slide = output.burn or self._pending, output.slide
            done += output.steps
        return done, slide

    def _log_baseline(self, times_s: Array, chief: Array, offset_m: Array, sampled: slice) -> None:
        error_m = (plane_axes(chief) * offset_m[:, None]).sum(axis=2) - self._baseline_m
        self._log.baseline_error_m.append(error_m[sampled])
        if times_s[-1] >= self._settling_s:
            judged_m = np.hypot(*error_m[times_s >= self._settling_s].T)
            self._log.baseline_error_max_m = float(
                judged_m.max(initial=self._log.baseline_error_max_m or 0.0)
            )

    def _run_block(self, first_step: int, times_s: Array) -> int:
        log, logged = self._log, len(self._log.events)
        seen = chief, deputy = self._chief.states(times_s), self._deputy.states(times_s)
        if self._masses is not None:
            sliders_m = self._masses.positions_m(times_s)
            seen = self._masses.payloads(chief, deputy, sliders_m)
        inputs = self._sensors.measure(first_step, times_s, *seen)
        if self._masses is not None:
            inputs["slider_m"] = self._masses.encoders_m(sliders_m)
        sampled = slice(-first_step % self._stride, None, self._stride)
        done, slide = self._step_core(times_s, inputs, sampled)
        if done == 0:
            return 0

        log.chief_eci.append(chief[:done][sampled].copy())
        log.deputy_eci.append(deputy[:done][sampled].copy())
        offset_m = seen[1][:done, :3] - seen[0][:done, :3]
        least_m = math.sqrt(np.einsum("ij,ij->i", offset_m, offset_m).min())
        log.min_range_m = min(log.min_range_m, least_m)
        if self._uplink.has_sent:
            for events in log.events[logged:]:
                for time_s in events["time_s"][np.isin(events["event"]["id"], _MILESTONES)]:
                    row = np.searchsorted(times_s, time_s)
                    log.milestones[float(time_s)] = chief[row].copy(), deputy[row].copy()
        if self._baseline_m is not None:
            self._log_baseline(times_s[:done], chief[:done], offset_m, sampled)
        if self._masses is not None:
            self._masses.reach(times_s[done - 1], sliders_m[done - 1], slide)
            log.slider_m.append(sliders_m[:done][sampled].copy())
        return done

    def _run_blocks(self, timeline: Timeline, progress: Progress | None) -> None:
        longest = BLOCK_STEPS if self._pacer is None else _PACED_BLOCK_STEPS
        step, length = 0, longest
        while step < timeline.count and self._log.failure is None:
            times_s = timeline.times_s(step, min(step + length, timeline.count))
            if self._pending is not None and self._pending.time < times_s[0]:
                self._fire(self._pending)
            done = self._run_block(step, times_s[: self._steps_before_burn(times_s)])
            # What is made past a burn is thrown away, so frequent burns get short blocks.
            step, length = step + done, min(longest, max(2 * done, length // 2))
            if progress is not None:
                progress(step / timeline.count)

    def fly(self, timeline: Timeline, progress: Progress | None = None) -> FlightLog:
        """Return the log: up to its `failure`, if the run could not finish."""
        log = self._log
        try:
            self._run_blocks(timeline, progress)
            if log.failure is None:
                log.measurements = self._core.sensor_records()
        except RunError as error:
            log.failure = str(error)
        if isinstance(self._core, LinkedCore):
            log.computer, log.step_costs = self._core.health(), self._core.costs
        if self._pacer is not None:
            log.computer |= self._pacer.figures()
        return log

"""The flight executive, one step or one block of steps at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hillframe.core.arrays import Array, as_numbers, as_scalar
from hillframe.core.binding import (
    check,
    dtype_of,
    enum_names,
    ffi,
    lib,
    pointer,
    to_python,
)
from hillframe.core.signals import MODES, SENSORS, Burn, Event, Slide, describe_event
from hillframe.errors import InputError

Records = NDArray[np.void]

LAW_NUMBERS = {name: n for n, name in enum_names("hf_law", "HF_LAW_", "-").items()}
MAX_STEP_S: int = lib.HF_MAX_STEP_S

INPUT = dtype_of("hf_input")
SAMPLE = dtype_of("hil_sample")
TIMED_EVENT = dtype_of("hil_timed_event")
_ESTIMATE = dtype_of("hf_estimate")

# Each sensor's field in an input record, and its bit in the record's `present`.
INPUT_FIELDS = {
    name: (next(field for field in INPUT.names or () if field.startswith(name)), 1 << number)
    for number, name in SENSORS.items()
}


def default_parameters() -> dict[str, Any]:
    """Return the core's own defaults, with the fields of hf_parameters."""
    return dict(to_python(lib.hf_parameters_default()))


def _span(field: str) -> slice:
    offset = ffi.offsetof("hf_estimate", field)
    return slice(offset // 8, (offset + _ESTIMATE[field].itemsize) // 8)


_RELATIVE, _COVARIANCE, _CHIEF = map(_span, ("relative_rtn", "covariance_rtn", "chief_eci"))


@dataclass(slots=True, repr=False, eq=False)
class StepOutput:
    """The result of one step. The estimates are None until the filter has started."""

    mode: str
    burn: Burn | None
    slide: Slide | None
    events: tuple[Event, ...]
    _estimate: Array | None

    @property
    def relative(self) -> Array | None:
        """The deputy's RTN state, (6,)."""
        return None if self._estimate is None else self._estimate[_RELATIVE]

    @property
    def covariance(self) -> Array | None:
        """The covariance of `relative`, (6, 6)."""
        return None if self._estimate is None else self._estimate[_COVARIANCE].reshape(6, 6)

    @property
    def chief(self) -> Array | None:
        """The chief's inertial state, (6,)."""
        return None if self._estimate is None else self._estimate[_CHIEF]

    def __repr__(self) -> str:
        return f"StepOutput(mode={self.mode!r}, relative={self.relative}, burn={self.burn})"


class BlockOutput(NamedTuple):
    steps: int
    samples: Records
    events: Records
    burn: Burn | None
    slide: Slide | None


def _burn_of(output: Any) -> Burn | None:
    if not output.has_burn:
        return None
    return Burn(output.burn.time_s, np.array(list(output.burn.dv_rtn_m_s)))


def _slide_of(output: Any) -> Slide | None:
    if not output.has_slide:
        return None
    slide = output.slide
    ramp = np.array([*slide.position_m, *slide.speed_m_s])
    return Slide(slide.time_s, slide.until_s, ramp[:2], ramp[2:])


class FlightCore:
    """One hf_flight. `parameters` has the fields of hf_parameters."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        table = ffi.new("hf_parameters *", dict(parameters))
        self._flight = ffi.new("hf_flight *")
        if lib.hf_flight_init(self._flight, table) != lib.HF_OK:
            field = ffi.string(lib.hf_parameters_fault(table)).decode()
            raise InputError(f"{field}: outside the range that the flight core accepts.")
        self._input = ffi.new("hf_input *")
        self._output = ffi.new("hf_output *")
        self._estimate = ffi.new("hf_estimate *")
        self._estimate_view = np.frombuffer(ffi.buffer(self._estimate))
        record = np.frombuffer(ffi.buffer(self._input), dtype=INPUT).reshape(())
        self._slots = {name: (record[field], bit) for name, (field, bit) in INPUT_FIELDS.items()}
        self._slots["sliders"] = (record["slider_m"], 0)
        self._present = 0
        self._events = np.empty(0, dtype=TIMED_EVENT)

    def stage(self, sensor: str, argument: str, value: ArrayLike) -> Array:
        """Hold a measurement for the next step. NaN passes: the core rejects and counts it."""
        slot, bit = self._slots[sensor]
        if type(value) is not np.ndarray or value.dtype is not slot.dtype:
            value = as_numbers(argument, value)
        if value.shape != slot.shape:
            raise InputError(f"{argument}: expected shape {slot.shape}, got {value.shape}.")
        slot[...] = value
        self._present |= bit
        return slot

    def unstage(self) -> None:
        self._present = 0

    def step(self, time_s: float) -> StepOutput:
        if type(time_s) is not float:
            time_s = as_scalar("t", time_s)
        self._input.time_s = time_s
        self._input.present = self._present
        output = self._output
        if status := lib.hf_flight_step(self._flight, self._input, output):
            check(status, f"t = {time_s}")
        started = not lib.hf_flight_estimate(self._flight, self._estimate)
        events: tuple[Event, ...] = ()
        if output.event_count:
            raised = output.events[0 : output.event_count]
            events = tuple(describe_event(time_s, event.id, event.detail) for event in raised)
        estimate = self._estimate_view.copy() if started else None
        return StepOutput(MODES[output.mode], _burn_of(output), _slide_of(output), events, estimate)

    def run_block(self, inputs: Records, sample_here: NDArray[np.bool_]) -> BlockOutput:
        """Step over the inputs, stopping after the first that commands a burn or a slide."""
        samples = np.empty(np.count_nonzero(sample_here), dtype=SAMPLE)
        if len(self._events) < len(inputs) * lib.HF_MAX_EVENTS:
            self._events = np.empty(len(inputs) * lib.HF_MAX_EVENTS, dtype=TIMED_EVENT)
        buffers = pointer(samples, "hil_sample"), pointer(self._events, "hil_timed_event")
        log = ffi.new("hil_block_log *", buffers)
        progress = lib.hil_run_block(
            self._flight,
            len(inputs),
            pointer(inputs, "hf_input"),
            pointer(sample_here, "bool"),
            log,
        )
        check(progress.status, "a step's time")
        return BlockOutput(
            progress.done,
            samples[: log.sample_count],
            self._events[: log.event_count].copy(),
            _burn_of(log.last_output),
            _slide_of(log.last_output),
        )

    def command(self, fields: Mapping[str, Any]) -> bool:
        """Queue the fields of an hf_command. Return False if the queue is full."""
        status = lib.hf_flight_command(self._flight, ffi.new("hf_command *", dict(fields)))
        if status != lib.HF_ERROR_FULL:
            check(status, "command")
        return bool(status == lib.HF_OK)

    def sensor_records(self) -> dict[str, dict[str, float]]:
        """Return each sensor's counts and latest innovation."""
        record = ffi.new("hf_sensor_record *")
        records = {}
        for number, name in SENSORS.items():
            check(lib.hf_flight_sensor_record(self._flight, number, record), name)
            records[name] = to_python(record[0])
        return records

"""Simulated sensors: the only way from the truth to the flight core."""

from collections.abc import Callable

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import INPUT, INPUT_FIELDS
from hillframe.core.outputs import Records
from hillframe.core.plant import correlate
from hillframe.scenario.schema import Scenario
from hillframe.scenario.sensors import Sensor
from hillframe.truth.randomness import stream
from hillframe.truth.sensor_faults import SensorFault


class ErrorSequence:
    """A sensor's errors, by the number of the measurement.

    Rows are kept until a later one is asked for first, so a block that is made again after a burn
    gets the same errors.
    """

    def __init__(self, sensor: Sensor, step_s: float, seed: int, *labels: str) -> None:
        self._sigmas = sensor.errors()
        # NumPy is quick with one factor for all, and slow with a short row of them.
        white = self._sigmas.white
        self._white_sigmas = white if np.ptp(white) else white[0]
        self._memory = sensor.memory(step_s)
        self._white_stream = stream(seed, *labels, "white")
        self._correlated_stream = stream(seed, *labels, "correlated")
        width = len(self._sigmas.white)
        self._last_correlated = self._correlated_stream.standard_normal(width)
        self._first = 0
        self._rows = np.empty((0, width))

    def _draw(self, count: int) -> Array:
        shape = (count, self._rows.shape[1])
        rows = self._white_stream.standard_normal(shape)
        rows *= self._white_sigmas
        if self._sigmas.bias.any():
            rows += self._sigmas.bias
        if self._sigmas.correlated.any():
            driving = self._correlated_stream.standard_normal(shape)
            correlated = correlate(driving, self._memory, self._last_correlated)
            self._last_correlated = correlated[-1]
            rows += correlated * self._sigmas.correlated
        return rows

    def rows(self, first: int, count: int) -> Array:
        missing = first + count - self._first - len(self._rows)
        if missing > 0:
            self._rows = np.concatenate((self._rows, self._draw(missing)))
        self._rows, self._first = self._rows[first - self._first :], first
        return self._rows[:count]


def _line_of_sight(chief: Array, deputy: Array) -> tuple[Array, Array]:
    offset_m = deputy[:, :3] - chief[:, :3]
    range_m = np.linalg.norm(offset_m, axis=1)
    with np.errstate(invalid="ignore"):  # NaN at zero range, which the core rejects
        return offset_m / range_m[:, None], range_m


def _range_rate(chief: Array, deputy: Array, errors: Array) -> Array:
    direction, _ = _line_of_sight(chief, deputy)
    return np.asarray((direction * (deputy[:, 3:] - chief[:, 3:])).sum(axis=1) + errors[:, 0])


def _bearing(chief: Array, deputy: Array, errors: Array) -> Array:
    direction, _ = _line_of_sight(chief, deputy)
    return direction + np.cross(errors, direction)


_READINGS: dict[str, Callable[[Array, Array, Array], Array]] = {
    "chief_fix": lambda chief, _, errors: chief + errors,
    "relative_position": lambda chief, deputy, errors: deputy[:, :3] - chief[:, :3] + errors,
    "range": lambda chief, deputy, errors: _line_of_sight(chief, deputy)[1] + errors[:, 0],
    "range_rate": _range_rate,
    "bearing": _bearing,
}


class SensorSuite:
    """The sensors of one deputy."""

    def __init__(self, scenario: Scenario, deputy: str) -> None:
        self._sensors = [
            (
                name,
                sensor.stride(scenario.step_s),
                ErrorSequence(sensor, scenario.step_s, scenario.seed, deputy, name),
            )
            for name, sensor in scenario.sensors.fitted().items()
        ]
        self._faults = {
            name: [
                SensorFault(
                    fault,
                    stride * scenario.step_s,
                    scenario.seed,
                    deputy,
                    name,
                    f"fault at {fault.time_s}",
                )
                for fault in scenario.faults_of(deputy)
                if fault.sensor == name
            ]
            for name, stride, _ in self._sensors
        }

    def measure(self, first_step: int, times_s: Array, chief: Array, deputy: Array) -> Records:
        """Return the flight core's inputs for consecutive steps."""
        inputs = np.zeros(len(times_s), dtype=INPUT)
        inputs["time_s"] = times_s
        for name, stride, sequence in self._sensors:
            due = slice(-first_step % stride, None, stride)
            first = (first_step + due.start) // stride
            errors = sequence.rows(first, len(times_s[due]))
            field, bit = INPUT_FIELDS[name]
            inputs[field][due] = _READINGS[name](chief[due], deputy[due], errors)
            inputs["present"][due] |= bit
            for fault in self._faults[name]:
                fault.strike(inputs[due], first)
        return inputs

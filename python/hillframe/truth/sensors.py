"""Simulated sensors: the only way from the truth to the flight core."""

from collections.abc import Callable, Iterable

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import INPUT_FIELDS
from hillframe.core.outputs import Records
from hillframe.core.plant import correlate
from hillframe.scenario.faults import Fault
from hillframe.scenario.sensors import ChiefFix, Sensor
from hillframe.truth.parts import Scene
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
        self._is_biased, self._is_correlated = (
            self._sigmas.bias.any(),
            self._sigmas.correlated.any(),
        )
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
        if self._is_biased:
            rows += self._sigmas.bias
        if self._is_correlated:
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


def _relative_position(chief: Array, deputy: Array, errors: Array) -> Array:
    # By columns, since NumPy is slow along rows of three.
    offset_m = np.subtract(deputy[:, :3], chief[:, :3], order="F")
    return np.asarray(np.add(offset_m, errors, order="F"))


def _range_rate(chief: Array, deputy: Array, errors: Array) -> Array:
    direction, _ = _line_of_sight(chief, deputy)
    return np.asarray((direction * (deputy[:, 3:] - chief[:, 3:])).sum(axis=1) + errors[:, 0])


def _bearing(chief: Array, deputy: Array, errors: Array) -> Array:
    direction, _ = _line_of_sight(chief, deputy)
    return direction + np.cross(errors, direction)


_READINGS: dict[str, Callable[[Array, Array, Array], Array]] = {
    "chief_fix": lambda chief, _, errors: chief + errors,
    "relative_position": _relative_position,
    "range": lambda chief, deputy, errors: _line_of_sight(chief, deputy)[1] + errors[:, 0],
    "range_rate": _range_rate,
    "bearing": _bearing,
}


class SimulatedSensor:
    """One of [sensors], with its errors and its faults."""

    def __init__(
        self,
        name: str,
        table: Sensor,
        faults: Iterable[Fault],
        step_s: float,
        seed: int,
        deputy: str,
    ) -> None:
        self._reading, (self._field, self._bit) = _READINGS[name], INPUT_FIELDS[name]
        self._stride = table.stride(step_s)
        self._lacks_velocity = isinstance(table, ChiefFix) and table.velocity_sigma_m_s is None
        self._errors = ErrorSequence(table, step_s, seed, deputy, name)
        period_s = self._stride * step_s
        self._faults = [
            SensorFault(fault, period_s, seed, deputy, name, f"fault at {fault.time_s}")
            for fault in faults
            if fault.sensor == name
        ]

    def read(self, first_step: int, scene: Scene, inputs: Records) -> None:
        due = slice(-first_step % self._stride, None, self._stride)
        first, inputs = (first_step + due.start) // self._stride, inputs[due]
        errors = self._errors.rows(first, len(inputs))
        readings = self._reading(scene.chief_eci[due], scene.deputy_eci[due], errors)
        if self._lacks_velocity:
            readings[:, 3:] = 0.0
        np.positive(readings, out=inputs[self._field], order="F")  # a copy, by columns
        inputs["present"] |= self._bit
        for fault in self._faults:
            fault.strike(inputs, first)

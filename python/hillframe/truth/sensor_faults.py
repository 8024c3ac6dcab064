"""What a scheduled fault does to one sensor's measurements."""

import math

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.flight import INPUT_FIELDS
from hillframe.core.outputs import Records
from hillframe.scenario.faults import Fault
from hillframe.truth.randomness import stream

_PAGE = 1024

Numbers = NDArray[np.int64]


class SensorFault:
    """Measurements are known by their number, so a block that is made again is struck alike."""

    def __init__(self, fault: Fault, period_s: float, seed: int, *labels: str) -> None:
        self._fault, self._period_s, self._seed, self._labels = fault, period_s, seed, labels
        self._field, self._bit = INPUT_FIELDS[fault.sensor or ""]
        self._first = math.ceil(fault.time_s / period_s - 1e-9)
        self._stop = math.ceil(min(fault.end_s / period_s, 1e15) - 1e-9)
        self._held: dict[int, Array] = {}

    def _draws(self, numbers: Numbers) -> Array:
        """Four uniform numbers for each."""
        pages = range(numbers[0] // _PAGE, numbers[-1] // _PAGE + 1)
        rows = [stream(self._seed, *self._labels, str(page)).random((_PAGE, 4)) for page in pages]
        return np.concatenate(rows)[numbers - pages[0] * _PAGE]

    def _offset(self, inputs: Records, numbers: Numbers) -> None:
        """Add an error of the fault's size, in a direction that an outlier draws anew."""
        is_bias = self._fault.kind == "bias"
        draws = self._draws(0 * numbers if is_bias else numbers)
        size = self._fault.size * (is_bias | (draws[:, 0] < self._fault.share))
        values = inputs[self._field]
        if values.ndim == 1:
            values += size if is_bias else np.copysign(size, draws[:, 1] - 0.5)
            return
        direction = draws[:, 1:] - 0.5
        if self._fault.sensor == "bearing":
            direction, size = np.cross(direction, values), np.tan(size)
        values[:, :3] += direction * (size / np.linalg.norm(direction, axis=1))[:, None]

    def _sources(self, numbers: Numbers) -> Numbers:
        """Which measurement arrives in place of each."""
        if self._fault.kind == "frozen":
            return 0 * numbers
        delay = math.floor((self._fault.delay_s or 0.0) / self._period_s + 1e-9)
        if self._fault.kind == "late":
            return numbers - delay
        # Each group arrives during the next, backwards.
        group = (delay + 1) // 2
        return numbers - 2 * (numbers % group) - 1

    def _substitute(self, inputs: Records, numbers: Numbers) -> None:
        values, sources = inputs[self._field], self._sources(numbers)
        oldest = numbers[0] - (self._fault.delay_s or 0.0) / self._period_s - 1
        self._held = {n: value for n, value in self._held.items() if n >= oldest or n == 0}
        self._held |= zip(numbers.tolist(), values.copy(), strict=True)
        values[:] = [self._held[max(source, 0)] for source in sources.tolist()]
        if self._fault.kind != "frozen":
            tags_s = inputs["time_s"] - (numbers - sources) * self._period_s
            inputs["age_s"][:, self._bit.bit_length() - 1] = inputs["time_s"] - tags_s
            inputs["present"][sources < 0] &= ~np.uint32(self._bit)

    def strike(self, inputs: Records, first: int) -> None:
        """Change, in place, the inputs that hold consecutive measurements from number `first`."""
        start, stop = max(first, self._first), min(first + len(inputs), self._stop)
        if start >= stop:
            return
        struck, numbers = inputs[start - first : stop - first], np.arange(start, stop) - self._first
        if self._fault.kind == "outage":
            struck["present"] &= ~np.uint32(self._bit)
        elif self._fault.kind in ("bias", "outliers"):
            self._offset(struck, numbers)
        else:
            self._substitute(struck, numbers)

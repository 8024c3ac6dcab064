"""A user's filter, which is given the core's measurements and steers nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.flight import INPUT_FIELDS
from hillframe.core.outputs import Records
from hillframe.core.signals import Burn
from hillframe.errors import UserCodeError
from hillframe.usercode import Function

_ARGUMENTS = ["chief", *list(INPUT_FIELDS)[1:]]


class Readings(NamedTuple):
    """One step's measurements, as `FlightComputer.step` takes them. Those not made are None.

    `burn` is the one that the core ordered in the step before, and is yet to be flown.
    """

    time: float
    deputy: str
    chief: Array | None
    relative_position: Array | None
    range: float | None
    range_rate: float | None
    bearing: Array | None
    taken_at: dict[str, float]
    burn: Burn | None
    gnss: np.void | None


class Navigator:
    """Each of its `samples` is an RTN state and then its covariance, with NaN for what it lacks."""

    def __init__(self, function: Function, deputy: str, samples: list[Array]) -> None:
        self._function, self._deputy, self._samples = function, deputy, samples
        self._burn: Burn | None = None
        self.error: UserCodeError | None = None

    def _readings(self, record: np.void, raw: np.void | None) -> Readings:
        time_s, present, ages_s = float(record["time_s"]), int(record["present"]), record["age_s"]
        values = [
            record[field].copy() if present & bit else None for field, bit in INPUT_FIELDS.values()
        ]
        late = zip(_ARGUMENTS, values, ages_s.tolist(), strict=True)
        taken_at = {name: time_s - age for name, value, age in late if age and value is not None}
        burn, self._burn = self._burn, None
        gnss = raw.copy() if raw is not None and raw["is_present"] else None
        return Readings(time_s, self._deputy, *values, taken_at, burn, gnss)  # type: ignore[arg-type, call-arg]

    def _estimate(self, readings: Readings) -> Array:
        row, answer = np.full(42, np.nan), self._function(readings)
        if isinstance(answer, tuple) and len(answer) == 2:
            row[6:] = self._function.numbers("the covariance", answer[1], (6, 6)).ravel()
            row[:6] = self._function.numbers("the RTN state", answer[0], (6,))
        elif answer is not None:
            row[:6] = self._function.numbers("the RTN state", answer, (6,))
        return row

    def follow(
        self,
        inputs: Records,
        raw: Records | None,
        sample_here: NDArray[np.bool_],
        burn: Burn | None,
    ) -> int:
        """Take the steps that the core has. Return how many, which is fewer after an `error`."""
        for step, record in enumerate(inputs):
            try:
                row = self._estimate(self._readings(record, None if raw is None else raw[step]))
            except UserCodeError as error:
                self.error = error
                return step
            if sample_here[step]:
                self._samples.append(row)
        self._burn = burn
        return len(inputs)

"""A truth, and sensors, that come from files."""

from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import INPUT_FIELDS, MAX_AGE_S
from hillframe.core.outputs import Records
from hillframe.ephemeris.measurements import Measurements
from hillframe.ephemeris.timescales import elapsed_s
from hillframe.errors import InputError, RunError
from hillframe.truth.parts import Drive, Scene

_SAME_TIME_S = 1e-6


class RecordedOrbit:
    """A truth that is known at its own times alone."""

    def __init__(self, times_s: Array, states: Array) -> None:
        self._times_s, self._states = times_s, states

    def states(self, times_s: Array) -> Array:
        return self._states[np.searchsorted(self._times_s, times_s)]

    def apply_impulse(self, time_s: float, dv_rtn_m_s: Array) -> None:
        raise RunError("a recorded orbit cannot take a burn.")

    def drive(self, time_s: float, drive: Drive) -> None:
        self.apply_impulse(time_s, drive.thrust_rtn_m_s2)


class RecordedSensors:
    """Each step gets the latest recorded measurement since the step before, with its time tag."""

    def __init__(self, recorded: Measurements, epoch: datetime, times_s: Array) -> None:
        taken_s = recorded.times + elapsed_s(epoch, recorded.epoch)
        rows = np.searchsorted(taken_s, times_s + _SAME_TIME_S) - 1
        ages_s = times_s - taken_s[rows]
        self._ages_s = np.where(ages_s > _SAME_TIME_S, ages_s, 0.0)
        self._is_new = (np.diff(rows, prepend=-1) > 0) & (ages_s <= MAX_AGE_S)
        self._values = {name: values[rows] for name, values in recorded.values.items()}
        self.used = int(self._is_new.sum())
        if not self.used:
            raise InputError(
                f"measurements: '{recorded.name}' starts at {recorded.epoch:%Y-%m-%d %H:%M:%S} UTC,"
                " and does not overlap the orbits."
            )

    def read(self, first_step: int, scene: Scene, inputs: Records) -> None:
        """Replace whatever was simulated for the same sensors."""
        steps = slice(first_step, first_step + len(inputs))
        for name, values in self._values.items():
            field, bit = INPUT_FIELDS[name]
            inputs[field] = values[steps]
            inputs["age_s"][:, bit.bit_length() - 1] = self._ages_s[steps]
            inputs["present"] &= ~np.uint32(bit)
            inputs["present"][self._is_new[steps]] |= bit

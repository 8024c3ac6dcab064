"""The binding of the native truth, which is a library apart from the flight core."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hillframe.core._plant import ffi, lib
from hillframe.core.arrays import Array


def _doubles(array: Array) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(array, dtype=np.float64))


class PlantSatellite:
    """One trajectory. `forces` has the fields of plant_forces."""

    def __init__(self, forces: Mapping[str, Any], step_s: float, state_eci: Array) -> None:
        self._satellite = ffi.new("plant_satellite *")
        self._saved = ffi.new("plant_satellite *")
        table = ffi.new("plant_forces *", dict(forces))
        lib.plant_start(self._satellite, table, step_s, 0.0, _doubles(state_eci))
        self.save()

    def save(self) -> None:
        self._saved[0] = self._satellite[0]

    def restore(self) -> None:
        self._satellite[0] = self._saved[0]

    def sample(self, times_s: Array) -> Array:
        """Return the states at rising times: fewer rows than times after a re-entry."""
        states = np.empty((len(times_s), 6))
        count = lib.plant_sample(self._satellite, len(times_s), _doubles(times_s), _doubles(states))
        return states[:count]

    def apply_impulse(self, time_s: float, dv_rtn_m_s: Array) -> bool:
        return bool(lib.plant_apply_impulse(self._satellite, time_s, _doubles(dv_rtn_m_s)))

    def drive(self, time_s: float, thrust_rtn_m_s2: Array, *rates: float) -> bool:
        """`rates` are the last two arguments of plant_drive."""
        return bool(lib.plant_drive(self._satellite, time_s, _doubles(thrust_rtn_m_s2), *rates))


def slide(slider: Mapping[str, float], times_s: Array) -> Array:
    """Return one axis's positions at rising times. `slider` has the fields of plant_slider."""
    positions_m = np.empty(len(times_s))
    lib.plant_slide(
        ffi.new("plant_slider *", dict(slider)),
        len(times_s),
        _doubles(times_s),
        _doubles(positions_m),
    )
    return positions_m


def correlate(white: Array, memory: float, previous: Array) -> Array:
    """Return the unit Gauss-Markov rows that unit white rows drive, following on from a row."""
    noise = np.array(white, dtype=np.float64, order="C")
    lib.plant_correlate(len(noise), noise.shape[1], memory, _doubles(previous), _doubles(noise))
    return noise


def density_kg_m3(height_m: float) -> float:
    return float(lib.plant_density_kg_m3(height_m))

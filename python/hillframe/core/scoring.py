"""The judge's passes over every sample of a run, which are in C."""

from typing import Self

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.binding import check_rows, dtype_of, ffi, lib, pointer
from hillframe.core.earth import earth_pointer
from hillframe.core.orbit import Reference
from hillframe.core.outputs import Records

_ELEMENTS = dtype_of("hf_elements")
_CHANNEL_SHAPES = {name: (6,) for name, _ in ffi.typeof("hil_navigation_channels").fields} | {
    "empirical_rtn_m_s2": (3,),
    "nees": (),
}


class MeanTrack:
    """A satellite's mean orbit at states that follow each other along its path.

    Only the first `count` have one, if it re-enters. Rows that need a later one are NaN.
    """

    def __init__(self, states_eci: Array, reference: Reference) -> None:
        self._earth, self._is_node = earth_pointer(reference.earth), reference.is_node
        self._elements = pointer(np.empty(len(states_eci), _ELEMENTS), "hf_elements")
        self.mean_eci = np.empty((len(states_eci), 6))
        arrays = pointer(states_eci), pointer(self.mean_eci), self._elements
        self.count: int = lib.hil_mean_track(self._earth, len(states_eci), *arrays)
        self.mean_eci[self.count :] = np.nan

    def roe_m(self, deputy: Self) -> Array:
        roe_m, count = np.empty_like(self.mean_eci), min(self.count, deputy.count)
        arrays = self._elements, deputy._elements, pointer(roe_m)
        roe_m[lib.hil_relate_tracks(self._is_node, count, *arrays) :] = np.nan
        return roe_m

    def deputy_eci(self, roe_m: Array) -> Array:
        """Return the osculating states that a row of mean elements for each sample gives."""
        states = np.empty_like(self.mean_eci)
        arrays = self._elements, pointer(roe_m.reshape(states.shape)), pointer(states)
        states[lib.hil_place_track(self._earth, self._is_node, self.count, *arrays) :] = np.nan
        return states


def nees(errors: Array, covariances: Array) -> Array:
    """Return the normalised estimation error squared, of (N, 6) and (N, 6, 6)."""
    weighted = np.empty(len(errors))
    arrays = (np.ascontiguousarray(errors), np.ascontiguousarray(covariances), weighted)
    lib.hil_weigh_errors(len(errors), *map(pointer, arrays))
    return weighted


def checked_estimates(samples: Records, chief_eci: Array, deputy_eci: Array) -> dict[str, Array]:
    """Return the fields of hil_navigation_channels, given the true states at the samples."""
    count = len(samples)
    channels = {name: np.empty((count, *shape)) for name, shape in _CHANNEL_SHAPES.items()}
    progress = lib.hil_check_estimates(
        count,
        pointer(samples, "link_telemetry"),
        *(pointer(states.reshape(count, 6)) for states in (chief_eci, deputy_eci)),
        ffi.new("hil_navigation_channels *", {k: pointer(v) for k, v in channels.items()}),
    )
    check_rows(progress, "state", chief_eci)
    return channels


class Cubics:
    """An hil_path, which keeps alive the arrays that it points to."""

    def __init__(self, **arrays: Array) -> None:
        self._arrays = {
            name: pointer(np.ascontiguousarray(array, float)) for name, array in arrays.items()
        }
        counts = {"knot_count": len(arrays["times_s"]), "kick_count": len(arrays["kick_times_s"])}
        self._path = ffi.new("hil_path *", counts | self._arrays)

    def at(self, times_s: Array) -> Array:
        """Return the states at any times within the knots'. One at a kick's time precedes it."""
        times_s, states = np.ascontiguousarray(times_s, float), np.empty((len(times_s), 6))
        lib.hil_path_at(self._path, len(times_s), pointer(times_s), pointer(states))
        return states

"""The judge's passes over every sample of a run, which are in C."""

from concurrent.futures import Future
from functools import cached_property
from typing import Any, Self

import numpy as np

from hillframe.background import started
from hillframe.core.arrays import Array
from hillframe.core.binding import check_rows, dtype_of, ffi, lib, pointer
from hillframe.core.earth import earth_pointer
from hillframe.core.orbit import Reference
from hillframe.core.outputs import Records

_ELEMENTS = dtype_of("hf_elements")
_PIECE = 1024
_CHANNEL_SHAPES = {name: (6,) for name, _ in ffi.typeof("hil_navigation_channels").fields} | {
    "empirical_rtn_m_s2": (3,),
    "nees": (),
}


class MeanTrack:
    """A satellite's mean orbit at states that follow each other along its path.

    Only the first `count` have one, if it re-enters. Rows that need a later one are NaN. They are
    found in the background as the states come, in pieces that do not depend on how those came.
    """

    def __init__(self, room: int, reference: Reference) -> None:
        self._earth, self._is_node = earth_pointer(reference.earth), reference.is_node
        self._states, self._means = np.empty((room, 6)), np.empty((room, 6))
        self._elements = np.empty(room, _ELEMENTS)
        self._given, self._pieces = 0, list[Future[int]]()

    def follow(self, states_eci: Array) -> None:
        self._states[self._given : self._given + len(states_eci)] = states_eci
        self._given += len(states_eci)
        while (first := _PIECE * len(self._pieces)) + _PIECE <= self._given:
            self._pieces.append(started(len(self._states), self._find, first, first + _PIECE))

    def _find(self, first: int, stop: int) -> int:
        """Return the first row that has no orbit, or else the room."""
        arrays = pointer(self._states[first:]), pointer(self._means[first:])
        count = lib.hil_mean_track(self._earth, stop - first, *arrays, self._elements_from(first))
        return first + count if first + count < stop else len(self._states)

    def _elements_from(self, row: int) -> Any:
        return pointer(self._elements[row:], "hf_elements")

    @property
    def states_eci(self) -> Array:
        return self._states[: self._given]

    @cached_property
    def count(self) -> int:
        """No more states may follow."""
        last = self._find(_PIECE * len(self._pieces), self._given)
        return min(self._given, last, *(piece.result() for piece in self._pieces))

    @property
    def mean_eci(self) -> Array:
        self._means[self.count :] = np.nan
        return self._means[: self._given]

    def roe_m(self, deputy: Self) -> Array:
        roe_m, count = np.empty_like(self.mean_eci), min(self.count, deputy.count)
        arrays = self._elements_from(0), deputy._elements_from(0), pointer(roe_m)
        roe_m[lib.hil_relate_tracks(self._is_node, count, *arrays) :] = np.nan
        return roe_m

    def deputy_eci(self, roe_m: Array) -> Array:
        """Return the osculating states that a row of mean elements for each sample gives."""
        states, half = np.empty_like(self.mean_eci), self.count // 2
        roe_m = roe_m.reshape(states.shape)

        def place(first: int, stop: int) -> int:
            arrays = self._elements_from(first), pointer(roe_m[first:]), pointer(states[first:])
            return first + int(
                lib.hil_place_track(self._earth, self._is_node, stop - first, *arrays)
            )

        later = started(self.count, place, half, self.count)
        first_stop, second_stop = place(0, half), later.result()
        states[first_stop if first_stop < half else second_stop :] = np.nan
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

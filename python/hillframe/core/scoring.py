"""The judge's passes over every sample of a run, which are in C."""

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.binding import check_rows, ffi, lib, pointer
from hillframe.core.earth import Earth, earth_pointer
from hillframe.core.outputs import Records

_CHANNEL_SHAPES = {name: (6,) for name, _ in ffi.typeof("hil_navigation_channels").fields} | {
    "empirical_rtn_m_s2": (3,),
    "nees": (),
}


def mean_track(states: Array, earth: Earth) -> Array:
    """`to_mean` to rounding, and quicker for rows that follow each other along a path."""
    means = np.empty(states.shape)
    arguments = earth_pointer(earth), len(states), pointer(states), pointer(means)
    check_rows(lib.hil_mean_track(*arguments), "state", states)
    return means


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

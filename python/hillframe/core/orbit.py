"""Frames and elements. States are inertial, in m and m/s, of shape (6,) or (N, 6)."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array, as_rows, as_scalar
from hillframe.core.binding import check, check_rows, ffi, lib, pointer
from hillframe.core.earth import EARTH, Earth, earth_pointer
from hillframe.errors import InputError


def _map_states(kind: int, name: str, rows: Array, earth: Earth) -> Array:
    outputs = np.empty_like(rows)
    progress = lib.hil_map_states(
        kind, earth_pointer(earth), rows.size // 6, pointer(rows), pointer(outputs)
    )
    check_rows(progress, name, rows)
    return outputs


def check_orbit(name: str, states: Array, earth: Earth) -> None:
    """Refuse states that are unbound or pass inside the Earth."""
    _map_states(lib.HIL_CHECK_ORBIT, name, states, earth)


def to_mean(states: Array, earth: Earth) -> Array:
    """Return the states whose osculating elements are the mean elements of these."""
    return _map_states(lib.HIL_TO_MEAN, "state", states, earth)


def to_osculating(states: Array, earth: Earth) -> Array:
    return _map_states(lib.HIL_TO_OSCULATING, "state", states, earth)


def _as_outside_earth(name: str, value: ArrayLike, earth: Earth) -> Array:
    """Frames work on any path, so the check is only enough to catch kilometres."""
    states = as_rows(name, value)
    position_m = states[..., :3]
    if (np.einsum("...i,...i", position_m, position_m) < (earth.radius_m / 2) ** 2).any():
        check(lib.HF_ERROR_INSIDE_EARTH, name)
    return states


def _map_pairs(kind: int, chief: Array, name: str, rows: Array, earth: Earth) -> Array:
    if chief.ndim == rows.ndim == 2 and len(chief) != len(rows):
        raise InputError(f"chief has {len(chief)} rows and {name} has {len(rows)}.")
    chiefs, inputs = map(np.ascontiguousarray, np.broadcast_arrays(chief, rows))
    outputs = np.empty(inputs.shape)
    progress = lib.hil_map_pairs(
        kind,
        earth_pointer(earth),
        inputs.size // 6,
        pointer(chiefs),
        pointer(inputs),
        pointer(outputs),
    )
    if progress.status in (lib.HF_ERROR_NO_PLANE, lib.HF_ERROR_EQUATORIAL):
        check_rows(progress, "chief", chief)
    if progress.status != lib.HF_OK:
        check_orbit("chief", chief, earth)
        check_rows(progress, name, rows)
    return outputs


def eci_to_rtn(chief: ArrayLike, deputy: ArrayLike, *, earth: Earth = EARTH) -> Array:
    """Return the deputy's state in the chief's radial, along-track, normal frame.

    The velocity is the rate seen in a frame that turns at h/r² about the normal.
    """
    chief = _as_outside_earth("chief", chief, earth)
    deputy = _as_outside_earth("deputy", deputy, earth)
    return _map_pairs(lib.HIL_ECI_TO_RTN, chief, "deputy", deputy, earth)


def rtn_to_eci(chief: ArrayLike, relative: ArrayLike, *, earth: Earth = EARTH) -> Array:
    """Return the deputy's inertial state: the inverse of `eci_to_rtn`."""
    chief = _as_outside_earth("chief", chief, earth)
    return _map_pairs(lib.HIL_RTN_TO_ECI, chief, "relative", as_rows("relative", relative), earth)


def to_roe(
    chief: ArrayLike, deputy: ArrayLike, mean: bool = True, *, earth: Earth = EARTH
) -> Array:
    """Return a·(δa, δλ, δex, δey, δix, δiy) in metres, mean or osculating, of osculating states."""
    kind = lib.HIL_TO_MEAN_ROE if mean else lib.HIL_TO_OSCULATING_ROE
    return _map_pairs(kind, as_rows("chief", chief), "deputy", as_rows("deputy", deputy), earth)


def from_roe(chief: ArrayLike, roe: ArrayLike, mean: bool = True, *, earth: Earth = EARTH) -> Array:
    """Return the deputy's osculating inertial state: the inverse of `to_roe`."""
    kind = lib.HIL_FROM_MEAN_ROE if mean else lib.HIL_FROM_OSCULATING_ROE
    return _map_pairs(kind, as_rows("chief", chief), "roe", as_rows("roe", roe), earth)


class Reference(NamedTuple):
    """What a scenario's relative elements are measured from: the node, or else inertial X."""

    earth: Earth
    is_node: bool

    @classmethod
    def suiting(cls, mean_i_rad: float, earth: Earth) -> Self:
        return cls(earth, bool(lib.hil_has_useful_node(mean_i_rad)))

    def to_roe(self, chief: Array, deputy: Array, mean: bool = True) -> Array:
        if self.is_node:
            return to_roe(chief, deputy, mean, earth=self.earth)
        kind = lib.HIL_TO_MEAN_REGULAR if mean else lib.HIL_TO_OSCULATING_REGULAR
        return _map_pairs(kind, chief, "deputy", as_rows("deputy", deputy), self.earth)

    def from_roe(self, chief: Array, roe_m: ArrayLike, mean: bool = True) -> Array:
        if self.is_node:
            return from_roe(chief, roe_m, mean, earth=self.earth)
        kind = lib.HIL_FROM_MEAN_REGULAR if mean else lib.HIL_FROM_OSCULATING_REGULAR
        return _map_pairs(kind, chief, "roe", as_rows("roe", roe_m), self.earth)


def to_elements(state: ArrayLike, *, mean: bool, earth: Earth = EARTH) -> Array:
    """Return (a, e, i, node, argument of perigee, true anomaly) of an osculating state.

    Angles are in radians, within ±π. The node is zero for an equatorial orbit, and the argument of
    perigee for a circular one.
    """
    states = as_rows("state", state)
    if mean:
        states = _map_states(lib.HIL_TO_MEAN, "state", states, earth)
    return _map_states(lib.HIL_TO_ELEMENTS, "state", states, earth)


def from_elements(elements: ArrayLike, *, mean: bool, earth: Earth = EARTH) -> Array:
    """Return the osculating inertial state: the inverse of `to_elements`."""
    rows = as_rows("elements", elements)
    if (rows[..., 1] < 0.0).any():
        raise InputError("elements: the eccentricity is negative.")
    if (np.abs(rows[..., 2] - np.pi / 2) > np.pi / 2).any():
        raise InputError("elements: the inclination must be from 0 to π. Were degrees given?")
    states = _map_states(lib.HIL_FROM_ELEMENTS, "elements", rows, earth)
    return _map_states(lib.HIL_TO_OSCULATING, "elements", states, earth) if mean else states


def solve_kepler(mean_anomaly_rad: float, e: float) -> float:
    """Return the eccentric anomaly, in the same revolution as the mean anomaly."""
    if not 0.0 <= as_scalar("e", e) < 1.0:
        raise InputError(f"e: must be at least 0 and below 1, got {e}.")
    anomaly = ffi.new("double *")
    status = lib.hf_solve_kepler(as_scalar("mean_anomaly_rad", mean_anomaly_rad), e, anomaly)
    check(status, "mean_anomaly_rad")
    return float(anomaly[0])

"""Formations, as mean relative elements: which of them last, and how far apart two are."""

import math
from collections.abc import Callable

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import Reference, from_elements, to_elements
from hillframe.errors import InputError

_PHASES_RAD = np.linspace(0.0, math.tau, 180, endpoint=False)
_PASSES = 4


def while_in_orbit(function: Callable[..., Array], *rows: Array) -> Array:
    """Map rows to rows of six, with NaN from the first that has no elements, as on re-entry."""
    mapped, done, count = np.full((len(rows[0]), 6), np.nan), 0, len(rows[0])
    while count and done < len(mapped):
        try:
            mapped[done : done + count] = function(*(each[done : done + count] for each in rows))
            done += count
        except InputError:
            count //= 2
    return mapped


def _along_track_rad_s(
    a_m: Array, e: Array, i_rad: Array, chief_i_rad: Array, earth: Earth
) -> Array:
    """The rate of M + ω + Ω cos i under J2, where the last i is the chief's (Brouwer, 1959)."""
    n_rad_s, eta2, cos_i = np.sqrt(earth.mu_m3_s2 / a_m**3), 1.0 - e**2, np.cos(i_rad)
    scale = 0.75 * earth.j2 * (earth.radius_m / (a_m * eta2)) ** 2
    anomaly, perigee = np.sqrt(eta2) * (3.0 * cos_i**2 - 1.0), 5.0 * cos_i**2 - 1.0
    node = -2.0 * cos_i * np.cos(chief_i_rad)
    return np.asarray(n_rad_s * (1.0 + scale * (anomaly + perigee + node)))


def steady_da_m(mean_chief: Array, roe_m: Array, reference: Reference) -> Array:
    """Return the a·δa at which formations do not drift along track. Their own is ignored."""
    earth, level = reference.earth, reference.from_roe(mean_chief, np.r_[0.0, roe_m[1:]], False)
    a_m, e, i_rad, *_ = to_elements(mean_chief, mean=False, earth=earth).T
    _, its_e, its_i_rad, *_ = to_elements(level, mean=False, earth=earth).T
    chief_rad_s, da_m = _along_track_rad_s(a_m, e, i_rad, i_rad, earth), 0.0 * a_m
    for _ in range(_PASSES):
        rate_rad_s = _along_track_rad_s(a_m + da_m, its_e, its_i_rad, i_rad, earth)
        da_m = da_m + (a_m + da_m) * (rate_rad_s / chief_rad_s - 1.0) / 1.5
    return np.asarray(da_m)


def apart_m(
    mean_chief: Array, first_roe_m: Array, second_roe_m: Array, reference: Reference
) -> float:
    """Return the greatest distance between two formations' deputies, anywhere on the orbit."""
    earth = reference.earth
    elements = np.tile(to_elements(mean_chief, mean=False, earth=earth), (len(_PHASES_RAD), 1))
    elements[:, 5] = _PHASES_RAD
    chiefs = from_elements(elements, mean=False, earth=earth)
    first, second = (reference.from_roe(chiefs, roe, False) for roe in (first_roe_m, second_roe_m))
    return float(np.linalg.norm((second - first)[:, :3], axis=1).max())

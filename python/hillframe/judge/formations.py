"""Formations, as mean relative elements: how they coast, which last, and how far apart two are."""

import math
from collections.abc import Callable

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import Reference, from_elements, to_elements
from hillframe.errors import InputError

_PHASES_RAD = np.linspace(0.0, math.tau, 180, endpoint=False)
_PASSES, _KEPLER_PASSES = 4, 30
# Beyond this e cot i, a kept target holds its shape and not its stated elements.
_GREATEST_BEND = 0.0095
# As perigee turns, any formation changes shape by about this many times e.
_OWN_BEND = 3.0
_FAR_ABOVE_M = 1e9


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


def secular_rad_s(a_m: Array, e: Array, i_rad: Array, earth: Earth) -> tuple[Array, Array, Array]:
    """The rates of the mean anomaly, the perigee and the node under J2 (Brouwer, 1959)."""
    n_rad_s, eta2, cos_i = np.sqrt(earth.mu_m3_s2 / a_m**3), 1.0 - e**2, np.cos(i_rad)
    scale = 0.75 * n_rad_s * earth.j2 * (earth.radius_m / (a_m * eta2)) ** 2
    anomaly = n_rad_s + scale * np.sqrt(eta2) * (3.0 * cos_i**2 - 1.0)
    return anomaly, scale * (5.0 * cos_i**2 - 1.0), -2.0 * scale * cos_i


def _along_track_rad_s(
    a_m: Array, e: Array, i_rad: Array, chief_i_rad: Array, earth: Earth
) -> Array:
    """The rate of M + ω + Ω cos i, where the last i is the chief's."""
    anomaly, perigee, node = secular_rad_s(a_m, e, i_rad, earth)
    return np.asarray(anomaly + perigee + node * np.cos(chief_i_rad))


def mean_anomaly_rad(true_rad: Array, e: Array) -> Array:
    """In the same revolution."""
    lag = e / (1.0 + np.sqrt(1.0 - e**2))
    eccentric = true_rad - 2.0 * np.arctan2(lag * np.sin(true_rad), 1.0 + lag * np.cos(true_rad))
    return np.asarray(eccentric - e * np.sin(eccentric))


def _true_anomaly_rad(mean_rad: Array, e: Array) -> Array:
    """By Newton's method, from Danby's start."""
    mean_rad, lag = mean_rad % math.tau, e / (1.0 + np.sqrt(1.0 - e**2))
    eccentric = mean_rad + 0.85 * e * np.sign(np.sin(mean_rad))
    for _ in range(_KEPLER_PASSES):
        step = (eccentric - e * np.sin(eccentric) - mean_rad) / (1.0 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.abs(step).max() < 1e-9:
            break
    return np.asarray(
        eccentric + 2.0 * np.arctan2(lag * np.sin(eccentric), 1.0 - lag * np.cos(eccentric))
    )


def coasted(means: Array, span_s: Array | float, earth: Earth) -> Array:
    """Carry rows of mean states under J2."""
    a_m, e, i_rad, node_rad, perigee_rad, true_rad = to_elements(means, mean=False, earth=earth).T
    anomaly, perigee, node = (rate * span_s for rate in secular_rad_s(a_m, e, i_rad, earth))
    true_rad = _true_anomaly_rad(mean_anomaly_rad(true_rad, e) + anomaly, e)
    columns = np.broadcast_arrays(a_m, e, i_rad, node_rad + node, perigee_rad + perigee, true_rad)
    return from_elements(np.column_stack(columns), mean=False, earth=earth)


def _plane_of(means: Array, earth: Earth) -> tuple[Array, Array, Array]:
    """The semi-major axis, the cotangent of i, and the eccentricity vector as a complex number."""
    a_m, e, i_rad, _, perigee_rad, _ = to_elements(means, mean=False, earth=earth).T
    return a_m, 1.0 / np.tan(i_rad), e * np.exp(1j * perigee_rad)


def bends(mean_chief: Array, reference: Reference) -> bool:
    """Whether constant elements would change a formation's shape as this chief's perigee turns."""
    if not reference.is_node:
        return False
    _, cot_i, e = _plane_of(mean_chief, reference.earth)
    return bool(abs(e * cot_i) > np.maximum(_GREATEST_BEND, _OWN_BEND * abs(e)))


def same_shape_m(roe_m: Array, stated_about: Array, mean_chiefs: Array, earth: Earth) -> Array:
    """Restate elements about later chiefs. The deputy's perigee is measured from its own node."""
    a_m, cot_i, e = _plane_of(mean_chiefs, earth)
    moved_m = a_m * (e - _plane_of(stated_about, earth)[2])
    change_m = moved_m * np.expm1(-1j * roe_m[5] * cot_i / a_m)
    restated_m = np.tile(roe_m, (len(mean_chiefs), 1))
    restated_m[:, 2:4] += np.column_stack([change_m.real, change_m.imag])
    return restated_m


def steady_da_m(mean_chief: Array, roe_m: Array, reference: Reference) -> Array:
    """Return the a·δa at which formations do not drift along track. Their own is ignored."""
    earth = reference.earth
    a_m, e, i_rad, *_ = to_elements(mean_chief, mean=False, earth=earth).T
    # Only its e and i are wanted. At the chief's own height, its perigee might be underground.
    raised = reference.from_roe(mean_chief, np.where(np.arange(6), roe_m, _FAR_ABOVE_M), False)
    _, its_e, its_i_rad, *_ = to_elements(raised, mean=False, earth=earth).T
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

"""Formations, as mean relative elements: which last, and how far apart two are."""

import math

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.judge.geometry import (
    Reference,
    from_classical,
    secular_rad_s,
    to_classical,
    to_elements,
)

_PHASES_RAD = np.linspace(0.0, math.tau, 180, endpoint=False)
_PASSES = 4
# Beyond this e cot i, a kept target holds its shape and not its stated elements.
_GREATEST_BEND = 0.0095
# As perigee turns, any formation changes shape by about this many times e.
_OWN_BEND = 3.0
_FAR_ABOVE_M = 1e9


def along_track_rad_s(
    a_m: Array, e: Array, i_rad: Array, chief_i_rad: Array, earth: Earth
) -> Array:
    """The rate of M + ω + Ω cos i, where the last i is the chief's."""
    anomaly, perigee, node = secular_rad_s(a_m, e, i_rad, earth)
    return np.asarray(anomaly + perigee + node * np.cos(chief_i_rad))


def _plane_of(means: Array, earth: Earth) -> tuple[Array, Array, Array]:
    """The semi-major axis, the cotangent of i, and the eccentricity vector as a complex number."""
    a_m, _, ex, ey, i_rad, _ = to_elements(means, earth).T
    return a_m, 1.0 / np.tan(i_rad), ex + 1j * ey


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
    a_m, _, ex, ey, i_rad, _ = to_elements(mean_chief, earth).T
    # Only its e and i are wanted. At the chief's own height, its perigee might be underground.
    raised = reference.from_roe(mean_chief, np.where(np.arange(6), roe_m, _FAR_ABOVE_M), False)
    _, _, its_ex, its_ey, its_i_rad, _ = to_elements(raised, earth).T
    e, its_e = np.hypot(ex, ey), np.hypot(its_ex, its_ey)
    chief_rad_s, da_m = along_track_rad_s(a_m, e, i_rad, i_rad, earth), 0.0 * a_m
    for _ in range(_PASSES):
        rate_rad_s = along_track_rad_s(a_m + da_m, its_e, its_i_rad, i_rad, earth)
        da_m = da_m + (a_m + da_m) * (rate_rad_s / chief_rad_s - 1.0) / 1.5
    return np.asarray(da_m)


def round_the_orbit(mean_chief: Array, earth: Earth) -> Array:
    """Return mean states all round this one's orbit, from perigee."""
    elements = np.tile(to_classical(mean_chief, earth), (len(_PHASES_RAD), 1))
    elements[:, 5] = _PHASES_RAD
    return from_classical(elements, earth)


def apart_m(
    mean_chief: Array, first_roe_m: Array, second_roe_m: Array, reference: Reference
) -> float:
    """Return the greatest distance between two formations' deputies, anywhere on the orbit."""
    chiefs = round_the_orbit(mean_chief, reference.earth)
    first, second = (reference.from_roe(chiefs, roe, False) for roe in (first_roe_m, second_roe_m))
    return float(np.linalg.norm((second - first)[:, :3], axis=1).max())

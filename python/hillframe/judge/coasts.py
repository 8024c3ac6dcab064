"""A quick estimate of the least range on each of many coasts, good enough to rank them.

The motion is linear in the differences of the two orbits' elements, at any eccentricity, with J2's
secular rates and a steady difference in decay. Elements are on the chief's perifocal axes, and time
is its mean anomaly since perigee, so one table of the motion serves every coast.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.judge.geometry import mean_anomaly_rad, secular_rad_s

# Points an orbit. Many coasts get the fewest, which find a fly-by to 3% of the formation's size.
_FEWEST_POINTS, _MOST_POINTS, _POINTS_IN_ALL = 24, 128, 100_000
# So many coasts' points fit in the cache.
_BATCH = 1024
# A product of more rows would wake BLAS's threads, which then spin on cores that a campaign needs.
_PRODUCT_ROWS = 16
_LEAST_E = 1e-6


class _Orbits(NamedTuple):
    """Vectors are (3, N). Only `a_m` is a mean element: its error alone would grow with time."""

    radial: Array
    normal: Array
    e: Array
    e_cos: Array
    e_sin: Array
    a_m: Array
    i_rad: Array


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("i...,i...", first, second))


def _cross(first: Array, second: Array) -> Array:
    return np.array([first[k - 2] * second[k - 1] - first[k - 1] * second[k - 2] for k in range(3)])


def _orbits(states_eci: Array, earth: Earth) -> _Orbits:
    """`e_cos` and `e_sin` are of the true anomaly."""
    position, velocity = np.ascontiguousarray(states_eci.T).reshape(2, 3, -1)
    mu_m3_s2, pole = earth.mu_m3_s2, np.array(earth.pole_eci)
    r_m, momentum = np.sqrt(_dot(position, position)), _cross(position, velocity)
    h_m2_s = np.sqrt(_dot(momentum, momentum))
    radial, normal = position / r_m, momentum / h_m2_s
    e_cos = h_m2_s**2 / (mu_m3_s2 * r_m) - 1.0
    e_sin = h_m2_s * _dot(radial, velocity) / mu_m3_s2
    e2, cos_i = e_cos**2 + e_sin**2, _dot(pole, normal).clip(-1.0, 1.0)
    # The energy is constant, so 1/a swings with J2's potential about that potential's mean.
    per_a = 2.0 / r_m - _dot(velocity, velocity) / mu_m3_s2
    here = (3.0 * _dot(pole, radial) ** 2 - 1.0) / (r_m * r_m * r_m)
    per_b = per_a / np.sqrt(1.0 - e2)
    on_average = (0.5 - 1.5 * cos_i**2) * per_b * per_b * per_b
    a_m = 1.0 / (per_a - earth.j2 * earth.radius_m**2 * (here - on_average))
    return _Orbits(radial, normal, np.sqrt(e2), e_cos, e_sin, a_m, np.arccos(cos_i))


def height_gain_m(chief_eci: Array, deputy_eci: Array, earth: Earth) -> float:
    """How much the mean δa grows from the first of these states to the last."""
    with np.errstate(all="ignore"):
        chief, deputy = (_orbits(each[[0, -1]], earth).a_m for each in (chief_eci, deputy_eci))
        return float(np.nan_to_num(np.diff(deputy - chief)[0], posinf=0.0, neginf=0.0))


def _elements_m(chief: _Orbits, deputy: _Orbits, earth: Earth) -> tuple[Array, Array, Array]:
    """Return a·(δa, δλ, δe, the tilt of the normal), their rates a radian, and the mean anomaly."""
    true_rad, its_true_rad = (np.arctan2(each.e_sin, each.e_cos) for each in (chief, deputy))
    cos, sin, along = np.cos(true_rad), np.sin(true_rad), _cross(chief.normal, chief.radial)
    p, q = cos * chief.radial - sin * along, sin * chief.radial + cos * along
    x, y = _dot(deputy.radial, p), _dot(deputy.radial, q)
    ahead_rad = np.arctan2(y * cos - x * sin, x * cos + y * sin)
    anomaly_rad = mean_anomaly_rad(true_rad, chief.e)
    its_lag_rad = its_true_rad - mean_anomaly_rad(its_true_rad, deputy.e)
    tilt_p, tilt_q, flat = _dot(deputy.normal, p), _dot(deputy.normal, q), np.sqrt(x * x + y * y)
    elements = [
        deputy.a_m / chief.a_m - 1.0,
        ahead_rad - its_lag_rad + (true_rad - anomaly_rad),
        (deputy.e_cos * x + deputy.e_sin * y) / flat - chief.e,
        (deputy.e_cos * y - deputy.e_sin * x) / flat,
        tilt_p,
        tilt_q,
    ]
    ours, its = (np.array(secular_rad_s(o.a_m, o.e, o.i_rad, earth)) for o in (chief, deputy))
    (gain, perigee, node), turn = (its - ours) / ours[0], ours[1] / ours[0]
    pole, still = np.array(earth.pole_eci), np.zeros_like(turn)
    perigee += node * _dot(pole, chief.normal)
    rates = [
        still,
        gain + perigee,
        still,
        perigee * chief.e,
        turn * tilt_q + node * _dot(pole, q),
        -turn * tilt_p - node * _dot(pole, p),
    ]
    return chief.a_m * np.array(elements), chief.a_m * np.array(rates), anomaly_rad


def _motion(eccentric_rad: Array, e: float) -> tuple[Array, Array]:
    """The offset for a unit of each element, each rate and δλ's acceleration, (3, 13, K)."""
    cos, sin, eta = np.cos(eccentric_rad), np.sin(eccentric_rad), math.sqrt(1.0 - e * e)
    place, pace = cos - e + 1j * eta * sin, (1j * eta * cos - sin) / (1.0 - e * cos)
    in_plane = np.array([place, pace, (pace - 1j * e / eta) * sin - 1.0, (1j * place - pace) / e])
    units, mean_rad = np.zeros((3, 6, len(cos))), eccentric_rad - e * sin
    units[0, :4], units[1, :4], units[2, 4:] = (
        in_plane.real,
        in_plane.imag,
        (place.real, place.imag),
    )
    return np.hstack((units, units * mean_rad, units[:, 1:2] * mean_rad**2)), mean_rad


def _squared_ranges_m2(terms_m: NDArray[Any], motion: NDArray[Any]) -> Array:
    """For each coast's terms, at each of the motion's points."""
    count, width = terms_m.shape
    blocks_m = np.resize(terms_m, (-(-count // _PRODUCT_ROWS), _PRODUCT_ROWS, width))
    offsets_m = (blocks_m @ motion[:, None]).reshape(3, -1, motion.shape[2])
    return _dot(offsets_m, offsets_m)[:count]


def _least_of(squares: Array, first: Array, last: Array) -> Array:
    """Each row's least value between two fractional columns, by parabolas at its dips and ends."""
    width, flat, falls = squares.shape[1], squares.ravel(), np.diff(squares.ravel()) < 0.0
    rows, columns = np.divmod(np.flatnonzero(falls[:-1] > falls[1:]) + 1, width)
    is_inside = (columns > first[rows] - 1.0) & (columns < last[rows] + 1.0)
    rows = np.r_[rows[is_inside], : len(squares), : len(squares)]
    columns = np.r_[columns[is_inside], np.rint([first, last]).astype(int).ravel()]
    before, middle, after = (flat[rows * width + columns + step] for step in (-1, 0, 1))
    slope, bend = (after - before) / 2, (after + before) / 2 - middle
    x = np.where(bend > 0.0, -0.5 * slope / bend, -np.sign(slope)).clip(-1.0, 1.0)
    x = x.clip(first[rows] - columns, last[rows] - columns)
    least = np.full(len(squares), np.inf)
    np.minimum.at(least, rows, middle + x * (slope + x * bend))
    return least


def estimated_ranges_m(
    chief_eci: Array, deputy_eci: Array, orbits: int, gain_m: float, earth: Earth
) -> Array:
    """From each pair of states, over so many orbits in which δa grows by `gain_m`.

    It is infinite for a pair that has no elements.
    """
    with np.errstate(all="ignore"):
        chief, span_rad = _orbits(chief_eci, earth), math.tau * orbits
        elements_m, rates_m, start_rad = _elements_m(chief, _orbits(deputy_eci, earth), earth)
        rates_m[0] = gain_m / span_rad
        bend_m = -0.75 * rates_m[0]
        # Each coast's polynomials in time, restated from the perigee before its start.
        start_rad %= math.tau
        elements_m -= rates_m * start_rad
        elements_m[1] += bend_m * start_rad**2
        rates_m[1] -= 2.0 * bend_m * start_rad
        terms_m = np.vstack((elements_m, rates_m, bend_m)).T.astype(np.float32)
        points = min(max(_POINTS_IN_ALL // len(terms_m), _FEWEST_POINTS), _MOST_POINTS)
        columns = np.arange(points * (orbits + 1) + 5.0)
        e = float(np.clip(np.nan_to_num(chief.e).mean(), _LEAST_E, 1.0 - _LEAST_E))
        motion, mean_rad = _motion((columns - 2.0) * math.tau / points, e)
        first = np.interp(np.nan_to_num(start_rad), mean_rad, columns)
        motion, least_m2 = motion.astype(np.float32), []
        for row in range(0, len(terms_m), _BATCH):
            rows = slice(row, row + _BATCH)
            squares_m2, firsts = _squared_ranges_m2(terms_m[rows], motion), first[rows]
            least_m2.append(_least_of(squares_m2, firsts, firsts + points * orbits))
        ranges_m = np.sqrt(np.concatenate(least_m2).clip(0.0))
        return np.where(np.isnan(ranges_m), np.inf, ranges_m)

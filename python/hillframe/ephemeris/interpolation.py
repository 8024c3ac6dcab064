"""States between rows of any spacing, each with an estimate of its error.

A step's polynomial fits the departure from a Kepler orbit. Its nodes are never much closer than the
step is long, since close ones magnify rounding. Of several such polynomials the one that converges
best is kept, so a burn spoils only the step that holds it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.polynomial import at_zero, newton_form

Places = NDArray[np.intp]

_TERMS = 12
_LEAST_GAP_RATIO = 0.6
_CHUNK_ROWS = 4096
# The error over the largest of the last terms, which drawn orbits rarely pass.
_CAUTION = 5.0
# Past this error, the nodes of one side alone are tried.
_ROUGH_M = 0.01
# Velocities, and nodes on one side, magnify rounding. A fit with them must do this much better.
_SLOPES_MARGIN, _ONE_SIDE_MARGIN = 0.5, 0.1
# Over a shorter step, the slope between rounded positions is no velocity.
_LEAST_SLOPED_STEP_S = 5.0


def conic(states: Array, after_s: Array) -> Array:
    """Move (N, 6) states by (N, K) times, with Lagrange's f and g. An unbound one gives zeros."""
    position, velocity, mu = states[:, None, :3], states[:, None, 3:], EARTH.mu_m3_s2
    radius_m = np.linalg.norm(position, axis=2)
    nearness = 2.0 - radius_m * (velocity**2).sum(axis=2) / mu
    is_bound = nearness > 1e-4
    a_m = radius_m / np.where(is_bound, nearness, 1.0)
    rate_rad_s = np.sqrt(mu / a_m**3)
    e_cos = 1.0 - radius_m / a_m
    e_sin = is_bound * (position * velocity).sum(axis=2) / np.sqrt(mu * a_m)
    mean_rad = rate_rad_s * after_s
    turn_rad = mean_rad
    for _ in range(60):
        sin, versine = np.sin(turn_rad), 2.0 * np.sin(turn_rad / 2.0) ** 2
        ratio = 1.0 - e_cos + e_cos * versine + e_sin * sin
        excess_rad = (turn_rad - e_cos * sin + e_sin * versine - mean_rad) / ratio
        if not (np.abs(excess_rad) > 1e-13).any():
            break
        turn_rad = turn_rad - excess_rad.clip(-0.5, 0.5)
    f, g = 1.0 - a_m / radius_m * versine, after_s - (turn_rad - sin) / rate_rad_s
    f_rate, g_rate = -rate_rad_s * a_m / radius_m * sin / ratio, 1.0 - versine / ratio
    moved = [
        a[..., None] * position + b[..., None] * velocity for a, b in ((f, g), (f_rate, g_rate))
    ]
    return np.asarray(np.concatenate(moved, axis=2) * is_bound[..., None])


def spaced(times_s: Array, rows: Places, gap_s: Array, way: int, count: int) -> Places:
    """Walk from each row, forwards or backwards, by well-spaced rows. Past the end gives -1."""
    found, last = np.empty((len(rows), count), np.intp), rows
    for taken in range(count):
        mean_gap_s = np.abs(times_s[last] - times_s[rows]) / max(taken, 1)
        wanted_s = times_s[last] + way * _LEAST_GAP_RATIO * np.maximum(gap_s, mean_gap_s)
        ahead = np.searchsorted(times_s, wanted_s, "right" if way > 0 else "left") - (way < 0)
        found[:, taken] = last = np.where((last < 0) | (ahead == len(times_s)), -1, ahead)
    return found


def nearest_first(times_s: Array, nodes: Places, about_s: Array) -> Places:
    distances_s = np.where(nodes < 0, np.inf, np.abs(times_s[nodes] - about_s[:, None]))
    return np.take_along_axis(nodes, distances_s.argsort(axis=1, kind="stable"), axis=1)


def _usual_sizes_m(states: Array, weights: Array) -> Array:
    """The size that oblateness and the Moon give each term. It stands in where nodes run out."""
    radius_m, speed_m_s = (np.linalg.norm(part, axis=1)[:, None] for part in np.hsplit(states, 2))
    pull_m_s2 = 1e-5 + EARTH.j2 * EARTH.mu_m3_s2 * EARTH.radius_m**2 / radius_m**4
    rate_rad_s = 3.0 * np.maximum(speed_m_s / radius_m, np.sqrt(EARTH.mu_m3_s2 / radius_m**3))
    orders = np.arange(_TERMS)
    return np.asarray(pull_m_s2 * rate_rad_s ** (orders - 2) / orders.clip(1).cumprod() * weights)


class _Fits(NamedTuple):
    """One polynomial for each step, with times from the step's start."""

    nodes_s: Array
    terms: Array
    has_slopes: NDArray[np.bool_]
    error_m: Array

    def improve(self, steps: Places, other: "_Fits", margin: float) -> None:
        is_better = other.error_m < margin * self.error_m[steps]
        for ours, theirs in zip(self, other, strict=True):
            ours[steps[is_better]] = theirs[is_better]


def _fit(times_s: Array, states: Array, nodes: Places, has_slopes: bool) -> _Fits:
    """The first two nodes are a step's ends. Terms are kept up to where they are least."""
    nodes = nodes[:, : _TERMS // (1 + has_slopes)]
    after_s = np.where(nodes < 0, 0.0, times_s[nodes] - times_s[nodes[:, :1]])
    departures = states[nodes] - conic(states[nodes[:, 0]], after_s)
    parts = np.split(departures, 2, axis=2) if has_slopes else [departures]
    nodes_s, terms = newton_form(np.where(nodes < 0, np.nan, after_s), *parts)
    least = 2 * (1 + has_slopes)
    weights = np.abs(np.c_[np.ones(len(nodes)), nodes_s[:, :-1] - after_s[:, 1:2] / 2]).cumprod(1)
    sizes_m = np.linalg.norm(terms[..., :3], axis=2) * weights
    is_absent = np.isnan(nodes_s)
    usual_m = _usual_sizes_m(states[nodes[:, 0]], weights)
    roughness = np.fmax.reduce((sizes_m / usual_m)[:, 2:], axis=1, initial=1.0)
    sizes_m[is_absent] = (usual_m * roughness[:, None])[is_absent]
    errors_m = np.nan_to_num(np.fmax(sizes_m[:, least:-1], sizes_m[:, least + 1 :]), nan=np.inf)
    is_kept = ~is_absent & (np.arange(_TERMS) < least + 2 + errors_m.argmin(axis=1)[:, None])
    terms = np.where(is_kept[..., None], np.tile(terms, 1 + has_slopes), 0.0)
    slopes = np.full(len(nodes), has_slopes)
    return _Fits(np.nan_to_num(nodes_s), terms, slopes, _CAUTION * errors_m.min(axis=1))


def _best_fits(times_s: Array, states: Array, steps: Places, trusts_velocities: bool) -> _Fits:
    ends, length_s = np.c_[steps, steps + 1], times_s[steps + 1] - times_s[steps]
    sides = [spaced(times_s, ends[:, (way + 1) // 2], length_s, way, _TERMS - 2) for way in (-1, 1)]
    both = nearest_first(times_s, np.hstack(sides), times_s[steps] + length_s / 2)
    fits = _fit(times_s, states, np.c_[ends, both], False)
    others = [(both, True, 1e-4, _SLOPES_MARGIN)]
    others += [(s, slopes, _ROUGH_M, _ONE_SIDE_MARGIN) for slopes in (False, True) for s in sides]
    for nodes, has_slopes, enough_m, margin in others:
        may_slope = trusts_velocities & (length_s > _LEAST_SLOPED_STEP_S)
        if len(rough := np.flatnonzero((fits.error_m > enough_m) & (may_slope >= has_slopes))):
            fits.improve(
                rough, _fit(times_s, states, np.c_[ends, nodes][rough], has_slopes), margin
            )
    return fits


def between_rows(
    times_s: Array, states: Array, at_s: Array, trusts_velocities: bool
) -> tuple[Array, Array]:
    """Return the states at times within two rows or more, and the errors of their positions."""
    found, errors_m = np.empty((len(at_s), 6)), np.empty(len(at_s))
    order = at_s.argsort(kind="stable")
    for start in range(0, len(at_s), _CHUNK_ROWS):
        chunk = order[start : start + _CHUNK_ROWS]
        rows = (np.searchsorted(times_s, at_s[chunk]) - 1).clip(0, len(times_s) - 2)
        steps, whose = np.unique(rows, return_inverse=True)
        fits = _best_fits(times_s, states, steps, trusts_velocities)
        after_s = (at_s[chunk] - times_s[rows])[:, None]
        value, slope = at_zero(fits.nodes_s[whose] - after_s, fits.terms[whose])
        value[:, 3:] = np.where(fits.has_slopes[whose, None], slope[:, :3], value[:, 3:])
        found[chunk] = conic(states[rows], after_s)[:, 0] + value
        errors_m[chunk] = fits.error_m[whose]
    return found, errors_m

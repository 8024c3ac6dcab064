"""Unbroken stretches of an orbit, and the states between their rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.core.plant import PlantSatellite
from hillframe.polynomial import interpolate

SAME_TIME_S = 2e-9
# A step that turns the orbit further than this is too long to interpolate or to check.
LONGEST_STEP_RAD = 0.7
_GAP_RATIO = 1.6
_LAGRANGE_NODES, _HERMITE_NODES = 10, 6
_CHUNK_ROWS = 4096


def turn_rad(times_s: Array, positions_m: Array) -> Array:
    """Return the angle that a circular orbit would turn through in each step, at its lower end."""
    radius_m = np.linalg.norm(positions_m[:, :3], axis=1)
    lower_m = np.minimum(radius_m[1:], radius_m[:-1])
    return np.asarray(np.diff(times_s) * np.sqrt(EARTH.mu_m3_s2 / lower_m**3))


def unbroken(times_s: Array, positions_m: Array) -> list[slice]:
    """Split rows at each gap: a step that is too long, or longer than those to either side."""
    steps_s = np.diff(times_s)
    is_gap = turn_rad(times_s, positions_m) > LONGEST_STEP_RAD
    if len(steps_s) > 1:
        nearby_s = sliding_window_view(np.pad(steps_s, 3, constant_values=np.median(steps_s)), 3)
        usual_s = np.median(nearby_s, axis=1)
        is_gap |= steps_s > _GAP_RATIO * np.maximum(usual_s[:-4], usual_s[4:])
    edges = [0, *(np.flatnonzero(is_gap) + 1).tolist(), len(times_s)]
    return list(map(slice, edges[:-1], edges[1:]))


def _windows(times_s: Array, at_s: Array, width: int) -> NDArray[np.intp]:
    width = min(width, len(times_s))
    first = (np.searchsorted(times_s, at_s) - width // 2).clip(0, len(times_s) - width)
    return np.asarray(first[:, None] + np.arange(width))


def _fit(times_s: Array, rows: Array, at_s: Array, with_slopes: bool, fewer: int = 0) -> Array:
    """Return states: by Hermite's polynomial, or by Lagrange's on whatever the rows hold."""
    width = min(_HERMITE_NODES if with_slopes else _LAGRANGE_NODES, len(times_s)) - fewer
    states = np.empty((len(at_s), 6))
    for start in range(0, len(at_s), _CHUNK_ROWS):
        chunk = slice(start, start + _CHUNK_ROWS)
        near = _windows(times_s, at_s[chunk], width)
        parts = np.split(rows[near], 2, axis=2) if with_slopes else [rows[near]]
        states[chunk] = np.hstack(interpolate(times_s[near] - at_s[chunk, None], *parts))[:, :6]
    return states


def _launch_m_s(from_m: Array, to_m: Array, flight_s: float) -> Array:
    """The velocity that joins two near positions under J2, forwards or backwards in time."""
    gravity = {"mu_m3_s2": EARTH.mu_m3_s2, "radius_m": EARTH.radius_m, "pole_eci": EARTH.pole_eci}
    gravity |= {"zonal_degree": 2, "zonal": (0.0, 0.0, EARTH.j2)}
    span_s = np.array([abs(flight_s)])
    velocity = (to_m - from_m) / span_s
    for _ in range(15):
        reached = PlantSatellite(gravity, span_s[0] / 32, np.r_[from_m, velocity]).sample(span_s)
        if len(reached):
            velocity = velocity + (to_m - reached[0, :3]) / span_s
    return np.asarray(np.sign(flight_s) * velocity)


def derived_velocities(times_s: Array, positions_m: Array) -> Array:
    """From two or more inertial positions. Too few for a polynomial are joined by gravity."""
    if len(times_s) >= _LAGRANGE_NODES:
        return _fit(times_s, positions_m, times_s, False)[:, 3:]
    others = [*range(1, len(times_s)), len(times_s) - 2]
    return np.array(
        [
            _launch_m_s(positions_m[i], positions_m[j], times_s[j] - times_s[i])
            for i, j in enumerate(others)
        ]
    )


@dataclass(frozen=True, eq=False)
class Arc:
    """Rows that may be interpolated, from `from_s` to `until_s`."""

    times_s: Array
    states: Array
    from_s: float
    until_s: float

    @cached_property
    def _needs_slopes(self) -> bool:
        """Velocities help a long step, and harm if rounded. See which way finds a hidden row."""
        count = len(self.times_s)
        if count < 8:
            return True
        misses_m = []
        for hidden in np.unique(np.linspace(count // 3, 2 * count // 3, 9).astype(int)):
            kept = np.r_[max(hidden - 6, 0) : hidden, hidden + 1 : min(hidden + 7, count)]
            known = self.times_s[kept], self.states[kept], self.times_s[[hidden]]
            fits = np.vstack([_fit(*known, with_slopes) for with_slopes in (True, False)])
            misses_m.append(np.linalg.norm((fits - self.states[hidden])[:, :3], axis=1))
        hermite_m, lagrange_m = np.median(misses_m, axis=0)
        return bool(hermite_m < 0.3 * lagrange_m)

    def _between_rows(self, at_s: Array) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        rows = np.searchsorted(self.times_s, at_s - SAME_TIME_S).clip(max=len(self.times_s) - 1)
        return rows, np.abs(self.times_s[rows] - at_s) > 1.5 * SAME_TIME_S

    def at(self, at_s: Array) -> Array:
        rows, between = self._between_rows(at_s)
        states = self.states[rows]
        if between.any():
            states[between] = _fit(self.times_s, self.states, at_s[between], self._needs_slopes)
        return states

    def error_m(self, at_s: Array) -> float:
        """A cautious estimate of the worst error: the change that one node fewer would make."""
        at_s = at_s[self._between_rows(at_s)[1]]
        if not len(at_s):
            return 0.0
        full, less = (_fit(self.times_s, self.states, at_s, self._needs_slopes, n) for n in (0, 1))
        return float(np.linalg.norm((full - less)[:, :3], axis=1).max())


def arcs_of(
    times_s: Array, states: Array, from_s: float = -np.inf, until_s: float = np.inf
) -> list[Arc]:
    arcs = (
        Arc(
            times_s[rows],
            states[rows],
            max(from_s, times_s[rows][0]),
            min(until_s, times_s[rows][-1]),
        )
        for rows in unbroken(times_s, states)
    )
    return [arc for arc in arcs if arc.from_s <= arc.until_s]

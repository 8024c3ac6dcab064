"""Velocities for a file that has positions alone."""

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.core.plant import PlantSatellite
from hillframe.ephemeris.arcs import LONGEST_STEP_RAD, unbroken
from hillframe.ephemeris.interpolation import Places, nearest_first, spaced
from hillframe.polynomial import at_zero, newton_form

POLYNOMIAL_ROWS = 10

# Nodes are spread over at least this much of the orbit each, to see past rounding.
_LEAST_GAP_RAD = 0.01
_LEAST_FLIGHT_S = 0.05
_CHUNK_ROWS = 4096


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


def _derived(times_s: Array, positions_m: Array, rows: Places) -> Array:
    """Return velocities, and their errors. Too few rows for a polynomial are joined by gravity."""
    radian_s = np.sqrt(np.linalg.norm(positions_m[rows], axis=1) ** 3 / EARTH.mu_m3_s2)
    near_s = times_s[(rows[:, None] + np.arange(-2, 3)).clip(0, len(times_s) - 1)]
    least_s = np.minimum(
        _LEAST_GAP_RAD * radian_s, (times_s[-1] - times_s[0]) / POLYNOMIAL_ROWS / 2
    )
    gap_s = np.maximum(np.diff(near_s).max(axis=1), least_s)
    sides = [spaced(times_s, rows, gap_s, way, POLYNOMIAL_ROWS - 1) for way in (-1, 1)]
    nodes = np.c_[rows, nearest_first(times_s, np.hstack(sides), times_s[rows])][
        :, :POLYNOMIAL_ROWS
    ]
    after_s = np.where(nodes < 0, np.nan, times_s[nodes] - times_s[rows, None])
    _, terms = newton_form(after_s, positions_m[nodes])
    last_term_m_s = np.linalg.norm(terms[:, -1], axis=1) * np.abs(after_s[:, 1:-1].prod(axis=1))
    found = np.c_[at_zero(after_s, terms)[1], last_term_m_s]
    for place in np.flatnonzero(nodes[:, -1] < 0):
        row, other = nodes[place, :2]
        if not _LEAST_FLIGHT_S < abs(after_s[place, 1]) < LONGEST_STEP_RAD * radian_s[place]:
            other = max(
                max(row - 1, 0),
                min(row + 1, len(times_s) - 1),
                key=lambda each: abs(times_s[each] - times_s[row]),
            )
        if abs(flight_s := times_s[other] - times_s[row]) > _LEAST_FLIGHT_S:
            # The gravity that J2 leaves out, and a millimetre of rounding.
            unmodelled_m_s2 = 1e-5 + 2e-4 * (EARTH.radius_m / np.linalg.norm(positions_m[row])) ** 4
            found[place, :3] = _launch_m_s(positions_m[row], positions_m[other], flight_s)
            found[place, 3] = unmodelled_m_s2 * abs(flight_s) / 2 + 1e-3 / abs(flight_s)
    return np.asarray(found)


def with_velocities(times_s: Array, positions_m: Array) -> tuple[Array, float]:
    """Return states from inertial positions, and their worst error in m/s. A lone one gets NaN."""
    found = np.full((len(times_s), 4), np.nan)
    for arc in unbroken(times_s, positions_m):
        count = arc.stop - arc.start
        for start in range(0, count if count > 1 else 0, _CHUNK_ROWS):
            rows = np.arange(start, min(start + _CHUNK_ROWS, count))
            found[arc.start + rows] = _derived(times_s[arc], positions_m[arc], rows)
    return np.c_[positions_m, found[:, :3]], float(np.nan_to_num(found[:, 3]).max())

"""Unbroken stretches of an orbit."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.ephemeris.interpolation import between_rows

SAME_TIME_S = 2e-9
# A step that turns the orbit further than this is too long to interpolate or to check.
LONGEST_STEP_RAD = 0.7
_GAP_RATIO = 1.6


def turn_rad(times_s: Array, positions_m: Array) -> Array:
    """Return the angle that a circular orbit would turn through in each step, at its lower end."""
    radius_m = np.linalg.norm(positions_m[:, :3], axis=1)
    lower_m = np.minimum(radius_m[1:], radius_m[:-1])
    return np.asarray(np.diff(times_s) * np.sqrt(EARTH.mu_m3_s2 / lower_m**3))


def unbroken(times_s: Array, positions_m: Array) -> list[slice]:
    """Split rows at each gap: a step that is too long, or rows missing from a regular series."""
    steps_s = np.diff(times_s)
    is_gap = turn_rad(times_s, positions_m) > LONGEST_STEP_RAD
    if len(steps_s) > 1:
        nearby_s = sliding_window_view(np.pad(steps_s, 3, constant_values=np.median(steps_s)), 3)
        usual_s = np.median(nearby_s, axis=1)
        is_regular = np.isclose(usual_s[:-4], usual_s[4:], rtol=0.01, atol=0.0)
        is_gap |= is_regular & (steps_s > _GAP_RATIO * usual_s[4:])
    edges = [0, *(np.flatnonzero(is_gap) + 1).tolist(), len(times_s)]
    return list(map(slice, edges[:-1], edges[1:]))


@dataclass(frozen=True, eq=False)
class Arc:
    """Rows that may be interpolated, from `from_s` to `until_s`."""

    times_s: Array
    states: Array
    from_s: float
    until_s: float
    trusts_velocities: bool = True

    def at(self, at_s: Array) -> tuple[Array, Array]:
        """Return states, and a cautious estimate of each position's error."""
        inside_s = at_s.clip(self.times_s[0], self.times_s[-1])
        rows = np.searchsorted(self.times_s, at_s - SAME_TIME_S).clip(max=len(self.times_s) - 1)
        states, errors_m = self.states[rows], np.zeros(len(at_s))
        between = np.abs(self.times_s[rows] - inside_s) > 1.5 * SAME_TIME_S
        states[:, :3] += states[:, 3:] * (at_s - inside_s)[:, None]
        states[between], errors_m[between] = between_rows(
            self.times_s, self.states, at_s[between], self.trusts_velocities
        )
        return states, errors_m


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

"""The checks that expose a wrong unit or frame."""

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.core.orbit import check_orbit
from hillframe.ephemeris.arcs import LONGEST_STEP_RAD, turn_rad
from hillframe.errors import InputError

# Beyond what J2 and rounding explain, and under what the Earth's rotation would add.
_SPEED_TOLERANCE = 0.005
_GRAVITY_TOLERANCE = 0.02
# What rounding does to a step: a metre in each position, and a millisecond in its length.
_ROUNDING_M = 10.0
_TELLING_STEP_S, _LEAST_STEP_S = 5.0, 0.05
_CHUNK_ROWS = 16384


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(vectors, axis=1))


def check_order(times_s: Array, lines: Array) -> None:
    if (late := np.diff(times_s) <= 0.0).any():
        raise InputError(
            f"line {lines[late.argmax() + 1]:.0f}: the time is not after the one before."
        )


def check_sizes(rows: Array, lines: Array) -> None:
    if (outside := np.abs(rows).max(axis=1) > 2e9).any():
        raise InputError(
            f"line {lines[outside.argmax()]:.0f}: this is too far from the Earth. Check its unit."
        )
    if (inside := _lengths(rows[:, :3]) < EARTH.radius_m).any():
        raise InputError(
            f"line {lines[inside.argmax()]:.0f}: the position is inside the Earth. Check its unit."
        )


def _surplus_pulls(times_s: Array, states: Array, lines: Array) -> Array:
    """Compare each step with Simpson's rule and Hermite's cubic under two-body gravity.

    Returns the acceleration that is left over, as a share of gravity, in the steps that can tell.
    """
    position, velocity = states[:, :3], states[:, 3:]
    step_s = np.diff(times_s)[:, None]
    gravity = -EARTH.mu_m3_s2 * position / _lengths(position)[:, None] ** 3
    short = turn_rad(times_s, position) < LONGEST_STEP_RAD
    moved_m_s = np.diff(position, axis=0) / step_s
    stated_m_s = (velocity[1:] + velocity[:-1]) / 2 - step_s / 12 * np.diff(gravity, axis=0)
    allowed_m_s = _SPEED_TOLERANCE * _lengths(stated_m_s) + _ROUNDING_M / step_s[:, 0]
    if (wrong := short & (_lengths(moved_m_s - stated_m_s) > allowed_m_s)).any():
        row = int(wrong.argmax())
        raise InputError(
            f"line {lines[row + 1]:.0f}: the velocity, {_lengths(stated_m_s)[row]:.6g} m/s, does"
            f" not match the change of position from line {lines[row]:.0f},"
            f" {_lengths(moved_m_s)[row]:.6g} m/s. Check the times and the units, and that the rows"
            " are one satellite's."
        )
    middle = (position[1:] + position[:-1]) / 2 - step_s / 8 * np.diff(velocity, axis=0)
    pull = -EARTH.mu_m3_s2 * middle / _lengths(middle)[:, None] ** 3
    felt = np.diff(velocity, axis=0) / step_s - (gravity[1:] + 4 * pull + gravity[:-1]) / 6
    return np.asarray((_lengths(felt) / _lengths(pull))[short & (step_s[:, 0] > _LEAST_STEP_S)])


def check_motion(times_s: Array, states: Array, lines: Array, may_give_frame: bool) -> bool:
    """Check every step, and then longer ones, past rounding. Returns whether any could tell."""
    for start in range(0, len(times_s), _CHUNK_ROWS):
        rows = slice(start, start + _CHUNK_ROWS + 1)
        _surplus_pulls(times_s[rows], states[rows], lines[rows])
    apart = np.unique((times_s - times_s[0]) // _TELLING_STEP_S, return_index=True)[1]
    apart = np.union1d(apart, len(times_s) - 1)[: _CHUNK_ROWS + 1]
    surplus = _surplus_pulls(times_s[apart], states[apart], lines[apart])
    if len(surplus) and np.median(surplus) > _GRAVITY_TOLERANCE:
        raise InputError(
            "the motion does not follow gravity in this frame. "
            + (
                "Give --frame itrf for Earth-fixed axes, or gcrf for inertial ones."
                if may_give_frame
                else "Check the frame that the file states: Earth-fixed, or inertial."
            )
        )
    return bool(len(surplus))


def check_orbits(states: Array, lines: Array) -> None:
    try:
        check_orbit("state", states, EARTH)
    except InputError:
        for line, state in zip(lines, states, strict=True):
            check_orbit(f"line {line:.0f}", state, EARTH)

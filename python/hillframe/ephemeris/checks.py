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


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(vectors, axis=1))


def check_order(times_s: Array, lines: list[int]) -> None:
    if (late := np.diff(times_s) <= 0.0).any():
        raise InputError(f"line {lines[late.argmax() + 1]}: the time is not after the one before.")


def check_sizes(rows: Array, lines: list[int]) -> None:
    if (outside := np.abs(rows).max(axis=1) > 2e9).any():
        raise InputError(
            f"line {lines[outside.argmax()]}: this is too far for an Earth orbit. Check its unit."
        )
    if (inside := _lengths(rows[:, :3]) < EARTH.radius_m).any():
        raise InputError(
            f"line {lines[inside.argmax()]}: the position is inside the Earth. Check its unit."
        )


def check_motion(times_s: Array, states: Array, lines: list[int]) -> bool:
    """Compare each step with Simpson's rule and Hermite's cubic under two-body gravity.

    Returns whether any step was short enough to tell.
    """
    position, velocity = states[:, :3], states[:, 3:]
    step_s = np.diff(times_s)[:, None]
    gravity = -EARTH.mu_m3_s2 * position / _lengths(position)[:, None] ** 3
    short = turn_rad(times_s, position) < LONGEST_STEP_RAD
    if not short.any():
        return False
    moved_m_s = np.diff(position, axis=0) / step_s
    stated_m_s = (velocity[1:] + velocity[:-1]) / 2 - step_s / 12 * np.diff(gravity, axis=0)
    wrong = short & (_lengths(moved_m_s - stated_m_s) > _SPEED_TOLERANCE * _lengths(stated_m_s))
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"line {lines[row + 1]}: the velocity, {_lengths(stated_m_s)[row]:.6g} m/s, does not"
            f" match the change of position from the row before, {_lengths(moved_m_s)[row]:.6g}"
            " m/s. Check the times, the units and the frame."
        )
    middle = (position[1:] + position[:-1]) / 2 - step_s / 8 * np.diff(velocity, axis=0)
    pull = -EARTH.mu_m3_s2 * middle / _lengths(middle)[:, None] ** 3
    felt = np.diff(velocity, axis=0) / step_s - (gravity[1:] + 4 * pull + gravity[:-1]) / 6
    if np.median((_lengths(felt) / _lengths(pull))[short]) > _GRAVITY_TOLERANCE:
        raise InputError(
            "the motion does not follow gravity in this frame. Give --frame itrf for Earth-fixed"
            " axes, or gcrf for inertial ones."
        )
    return True


def check_orbits(states: Array, lines: list[int]) -> None:
    try:
        check_orbit("state", states, EARTH)
    except InputError:
        for line, state in zip(lines, states, strict=True):
            check_orbit(f"line {line}", state, EARTH)

"""A recorded orbit, and the checks that expose a wrong unit or frame."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.core.orbit import check_orbit
from hillframe.errors import InputError

# The checks need steps that are short beside the orbit.
_LONGEST_STEP_RAD = 0.7
# Beyond what J2 and rounding explain, and under what the Earth's rotation would add.
_SPEED_TOLERANCE = 0.005
_GRAVITY_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """`states` (N, 6), in m and m/s in GCRF, at `times` (N,) in seconds from `epoch`, in UTC."""

    name: str
    epoch: datetime
    times: Array = field(repr=False)
    states: Array = field(repr=False)


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(vectors, axis=1))


def _check_motion(times_s: Array, states: Array, lines: list[int]) -> None:
    """Compare each step with Simpson's rule and Hermite's cubic under two-body gravity."""
    position, velocity = states[:, :3], states[:, 3:]
    step_s = np.diff(times_s)[:, None]
    gravity = -EARTH.mu_m3_s2 * position / _lengths(position)[:, None] ** 3
    turn_rad = step_s[:, 0] * np.sqrt(_lengths(gravity) / _lengths(position))[1:]
    short = turn_rad < _LONGEST_STEP_RAD
    if not short.any():
        return
    moved_m_s = np.diff(position, axis=0) / step_s
    stated_m_s = (velocity[1:] + velocity[:-1]) / 2 - step_s / 12 * np.diff(gravity, axis=0)
    wrong = short & (_lengths(moved_m_s - stated_m_s) > _SPEED_TOLERANCE * _lengths(stated_m_s))
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"line {lines[row + 1]}: the velocity, {_lengths(stated_m_s)[row]:.6g} m/s, does not"
            f" match the change of position from the row before, {_lengths(moved_m_s)[row]:.6g}"
            " m/s. Check the times and the units."
        )
    middle = (position[1:] + position[:-1]) / 2 - step_s / 8 * np.diff(velocity, axis=0)
    pull = -EARTH.mu_m3_s2 * middle / _lengths(middle)[:, None] ** 3
    felt = np.diff(velocity, axis=0) / step_s - (gravity[1:] + 4 * pull + gravity[:-1]) / 6
    if np.median((_lengths(felt) / _lengths(pull))[short]) > _GRAVITY_TOLERANCE:
        raise InputError("the motion does not follow gravity. Are the axes Earth-fixed?")


def check_track(times_s: Array, states: Array, lines: list[int]) -> None:
    """Refuse rows that cannot be one Earth orbit on inertial axes, naming the line."""
    if (late := np.diff(times_s) <= 0.0).any():
        raise InputError(f"line {lines[late.argmax() + 1]}: the time is not after the one before.")
    if (outside := np.abs(states).max(axis=1) > 1e11).any():
        raise InputError(f"line {lines[outside.argmax()]}: the state is no Earth orbit.")
    if (inside := _lengths(states[:, :3]) < EARTH.radius_m).any():
        raise InputError(
            f"line {lines[inside.argmax()]}: the position is inside the Earth. Check its unit."
        )
    _check_motion(times_s, states, lines)
    try:
        check_orbit("state", states, EARTH)
    except InputError:
        for line, state in zip(lines, states, strict=True):
            check_orbit(f"line {line}", state, EARTH)

"""Time scales. An instant is a UTC epoch and the SI seconds since it, leap seconds included."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array

# A modified Julian day, and the seconds into it, on the clock of some scale.
Stamp = tuple[int, float]

DAY_S = 86400.0
MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
TT_AHEAD_OF_TAI_S = 32.184
SCALES = ("utc", "gps", "tai", "tt")
_BEHIND_TAI_S = {"tai": 0.0, "tt": -TT_AHEAD_OF_TAI_S, "gps": 19.0, "bdt": 33.0}


@cache
def _leap_table() -> Array:
    from astropy_iers_data import IERS_LEAP_SECOND_FILE

    return np.loadtxt(IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True)


def leap_s(days: ArrayLike) -> Array:
    """TAI less UTC. Before 1972 it is held at 10 s."""
    starts, offsets_s = _leap_table()
    return np.asarray(
        offsets_s[(np.searchsorted(starts, np.asarray(days), side="right") - 1).clip(min=0)]
    )


def stamp_of(epoch: datetime) -> Stamp:
    since = (epoch if epoch.tzinfo else epoch.replace(tzinfo=UTC)) - MJD_ZERO
    return since.days, since.seconds + since.microseconds / 1e6


def seconds_after(epoch: datetime, stamps: Sequence[Stamp], scale: str = "utc") -> Array:
    """To a nanosecond, so that a regular step stays regular."""
    day, second = stamp_of(epoch)
    days, seconds = np.array(stamps, dtype=float).T
    behind_s = leap_s(days) if scale == "utc" else _BEHIND_TAI_S[scale]
    within_s = np.round((seconds - second) + (behind_s - leap_s(day)), 9)
    return np.asarray((days - day) * DAY_S + within_s)


def elapsed_s(earlier: datetime, later: datetime) -> float:
    return float(seconds_after(earlier, [stamp_of(later)])[0])


def utc_stamps(epoch: datetime, times_s: ArrayLike) -> tuple[Array, Array]:
    """Return UTC days, and seconds that pass 86400 within a leap second."""
    day, second = stamp_of(epoch)
    tai_s = second + leap_s(day) + np.asarray(times_s)
    whole = np.floor(tai_s / DAY_S)
    whole -= tai_s - whole * DAY_S < leap_s(day + whole) - 1e-10
    return day + whole, (tai_s - whole * DAY_S - leap_s(day + whole)).clip(min=0.0)


def utc_after(epoch: datetime, time_s: float) -> datetime:
    """To a microsecond. A datetime has no leap second, so one gives the second after it."""
    day, second = utc_stamps(epoch, time_s)
    return MJD_ZERO + timedelta(days=float(day), seconds=float(second))


def utc_of(stamp: Stamp, scale: str) -> datetime:
    midnight = MJD_ZERO + timedelta(days=stamp[0])
    return utc_after(midnight, seconds_after(midnight, [stamp], scale)[0])


def false_leap_seconds(stamps: Sequence[Stamp], scale: str) -> list[int]:
    """Return the places of any 23:59:60 that is no leap second."""
    days, seconds = np.array(stamps, dtype=float).T
    extra_s = leap_s(days + 1) - leap_s(days) if scale == "utc" else 0.0
    return list(map(int, np.flatnonzero(seconds >= DAY_S + extra_s)))

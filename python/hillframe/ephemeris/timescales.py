"""Time scales. An instant is a UTC epoch and the SI seconds since it, leap seconds included."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array
from hillframe.ephemeris.iers import UT1_LESS_TAI, iers, leap_s

# A modified Julian day, and the seconds into it, on the clock of some scale.
Stamp = tuple[int, float]
Stamps = Sequence[Stamp] | Array

DAY_S = 86400.0
MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
TT_AHEAD_OF_TAI_S = 32.184
SCALES = ("utc", "gps", "tai", "tt", "tdb", "ut1")
_BEHIND_TAI_S = {"tai": 0.0, "tt": -TT_AHEAD_OF_TAI_S, "gps": 19.0, "bdt": 33.0, "a1": -0.0343817}


def _behind_tai_s(days: Array, seconds: Array, scale: str) -> Array | float:
    if scale == "utc":
        return leap_s(days)
    if scale == "ut1":
        return -iers(UT1_LESS_TAI, days + (seconds + leap_s(days) + TT_AHEAD_OF_TAI_S) / DAY_S)
    if scale == "tdb":
        import erfa

        ahead_of_tt_s = erfa.dtdb(2400000.5 + days, seconds / DAY_S, 0.0, 0.0, 0.0, 0.0)
        return np.asarray(-TT_AHEAD_OF_TAI_S - ahead_of_tt_s)
    return _BEHIND_TAI_S[scale]


def stamp_of(epoch: datetime) -> Stamp:
    since = (epoch if epoch.tzinfo else epoch.replace(tzinfo=UTC)) - MJD_ZERO
    return since.days, since.seconds + since.microseconds / 1e6


def seconds_after(epoch: datetime, stamps: Stamps, scale: str = "utc") -> Array:
    """To a nanosecond, so that a regular step stays regular."""
    day, second = stamp_of(epoch)
    days, seconds = np.array(stamps, dtype=float).T
    behind_s = _behind_tai_s(days, seconds, scale)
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


def utc_of(stamp: Stamp | Array, scale: str) -> datetime:
    midnight = MJD_ZERO + timedelta(days=int(stamp[0]))
    return utc_after(midnight, seconds_after(midnight, np.array([stamp]), scale)[0])


def stamps_after(origin: Stamp, elapsed_s: Array, scale: str) -> Array:
    """Return the (N, 2) stamps that are SI seconds after one, on the same scale."""
    if scale == "utc":
        return np.column_stack(utc_stamps(MJD_ZERO + timedelta(origin[0]), origin[1] + elapsed_s))
    days, seconds = np.divmod(origin[1] + elapsed_s, DAY_S)
    return np.column_stack((origin[0] + days, seconds))


def false_leap_seconds(stamps: Stamps, scale: str) -> list[int]:
    """Return the places of any 23:59:60 that is no leap second."""
    days, seconds = np.array(stamps, dtype=float).T
    extra_s = leap_s(days + 1) - leap_s(days) if scale == "utc" else 0.0
    return list(map(int, np.flatnonzero(seconds >= DAY_S + extra_s)))

"""The IERS's tables of leap seconds and of the Earth's orientation, offline."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array

ARCSECOND_RAD = np.pi / 648000
POLE_X, POLE_Y, UT1_LESS_TAI, OFFSET_X, OFFSET_Y = range(1, 6)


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


@cache
def _iers_table() -> Array:
    """Rows of day, polar motion, UT1 less TAI, and the pole's offsets: measured, then predicted."""
    from astropy_iers_data import IERS_A_FILE, IERS_B_FILE

    measured = np.loadtxt(IERS_B_FILE, usecols=range(4, 10))
    predicted = [
        [float(line[at:end]) for at, end in ((7, 15), (18, 27), (37, 46), (58, 68))] + [0.0, 0.0]
        for line in Path(IERS_A_FILE).read_text(encoding="ascii").splitlines()[-1000:]
        if line[58:68].strip() and float(line[7:15]) > measured[-1, 0]
    ]
    table = np.vstack((measured, *predicted)).T
    table[3] -= leap_s(table[0])
    table[[1, 2, 4, 5]] *= ARCSECOND_RAD
    return np.ascontiguousarray(table)


def iers(row: int, days: Array) -> Array:
    return np.asarray(np.interp(days, _iers_table()[0], _iers_table()[row]))


def is_known(days: Array) -> bool:
    """Whether the orientation is tabulated, from 1972 on."""
    return bool(days.min() >= 41317 and days.max() <= _iers_table()[0, -1])

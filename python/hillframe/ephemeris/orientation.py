"""From each frame to GCRF: IAU 2006/2000A by ERFA, with the IERS's Earth orientation, offline."""

import warnings
from collections.abc import Callable
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.timescales import DAY_S, TT_AHEAD_OF_TAI_S, leap_s, stamp_of
from hillframe.errors import EnvelopeWarning

FRAMES = ("gcrf", "eme2000", "teme", "tod", "mod", "itrf")

_ALIASES = {
    **dict.fromkeys(("icrf", "gcrs", "eci", "inertial"), "gcrf"),
    **dict.fromkeys(("j2000", "eme2k"), "eme2000"),
    **dict.fromkeys(("ecef", "ecf", "itrs", "earthfixed", "wgs84"), "itrf"),
}
_MJD_AS_JD = 2400000.5
_ARCSECOND_RAD = np.pi / 648000
_EARTH_RATE_RAD_S = 7.292115146706979e-5
# Precession and nutation are slow to compute. Between nodes they are straight to 6e-12 rad.
_NODES_A_DAY = 48


def frame_named(name: str) -> str | None:
    """Every realisation of the ITRF, or of the ICRF, counts as one."""
    plain = "".join(filter(str.isalnum, name.lower()))
    plain = plain[:4] if plain.startswith(("itrf", "icrf")) else plain
    return plain if plain in FRAMES else _ALIASES.get(plain)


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
    table[[1, 2, 4, 5]] *= _ARCSECOND_RAD
    return np.asarray(table)


def _iers(row: int, days: Array) -> Array:
    return np.asarray(np.interp(days, _iers_table()[0], _iers_table()[row]))


def _tt_days(epoch: datetime, times_s: Array) -> tuple[int, Array]:
    day, second = stamp_of(epoch)
    return day, (second + leap_s(day) + TT_AHEAD_OF_TAI_S + times_s) / DAY_S


def pole_of_date(epoch: datetime) -> tuple[float, ...]:
    """Return the axis of the Earth's rotation in GCRF."""
    import erfa

    day, fraction = _tt_days(epoch, np.zeros(()))
    return tuple(erfa.pnm06a(_MJD_AS_JD + day, fraction)[2].tolist())


def _slowly(matrices: Callable[[Array], Array], days: Array) -> Array:
    before = np.floor(days * _NODES_A_DAY)
    nodes = np.union1d(before, before + 1)
    at_nodes, place = matrices(nodes / _NODES_A_DAY), np.searchsorted(nodes, before)
    part = (days * _NODES_A_DAY - before)[:, None, None]
    return np.asarray(at_nodes[place] + part * (at_nodes[place + 1] - at_nodes[place]))


def _celestial(days: Array) -> Array:
    import erfa

    x, y, s = erfa.xys06a(_MJD_AS_JD, days)
    return np.asarray(erfa.c2ixys(x + _iers(4, days), y + _iers(5, days), s))


def _back(matrices: Array, rows: Array) -> Array:
    """Apply each matrix's transpose to a row's position, and to its velocity if it has one."""
    return np.asarray(rows.reshape(len(rows), -1, 3) @ matrices).reshape(rows.shape)


def to_gcrf(frame: str, epoch: datetime, times_s: Array, rows: Array) -> Array:
    """Convert states, or positions alone. Only the ITRF is taken as turning."""
    if frame == "gcrf":
        return rows
    import erfa

    day, fraction = _tt_days(epoch, times_s)
    days = day + fraction
    if frame == "eme2000":
        return _back(erfa.bp06(_MJD_AS_JD, 51544.5)[0], rows)
    if frame in ("tod", "mod"):
        of_date = erfa.pnm06a if frame == "tod" else erfa.pmat06
        return _back(_slowly(lambda at: of_date(_MJD_AS_JD, at), days), rows)

    ut1 = _MJD_AS_JD + day, fraction + (_iers(3, days) - TT_AHEAD_OF_TAI_S) / DAY_S
    angle_rad = erfa.era00(*ut1)
    if frame == "teme":
        angle_rad -= erfa.gmst82(*ut1)
    else:
        if days.min() < 41317 or days.max() > _iers_table()[0, -1]:
            message = "the Earth's orientation is not known at these dates, and may be 500 m off."
            warnings.warn(f"{message} Upgrade astropy-iers-data.", EnvelopeWarning, stacklevel=2)
        rows = _back(erfa.pom00(_iers(1, days), _iers(2, days), erfa.sp00(*ut1)), rows)
        if rows.shape[1] == 6:
            rows[:, 3:] += np.cross([0.0, 0.0, _EARTH_RATE_RAD_S], rows[:, :3])
    return _back(erfa.rz(angle_rad, _slowly(_celestial, days)), rows)


def fixed_axes(epoch: datetime, times_s: Array) -> Array:
    """Return the (N, 3, 3) matrices that turn GCRF into the ITRF."""
    axes = [to_gcrf("itrf", epoch, times_s, np.tile(axis, (len(times_s), 1))) for axis in np.eye(3)]
    return np.stack(axes, axis=1)


def orientation_lines(epoch: datetime, from_s: float, until_s: float) -> dict[str, Any]:
    """Return the fields of hf_earth_orientation that fit the Earth best between two times."""
    import erfa

    middle_s = (from_s + until_s) / 2
    since_s = np.linspace(-0.5, 0.5, 9) * max(until_s - from_s, 600.0)
    day, fraction = _tt_days(epoch, middle_s + since_s)
    days = day + fraction
    x, y, s = erfa.xys06a(_MJD_AS_JD, days)
    ut1 = _MJD_AS_JD + day, fraction + (_iers(3, days) - TT_AHEAD_OF_TAI_S) / DAY_S
    lag_rad = np.unwrap(erfa.era00(*ut1) - s - _EARTH_RATE_RAD_S * since_s)
    rates, values = np.polyfit(since_s, np.c_[x + _iers(4, days), y + _iers(5, days), lag_rad], 1)
    return {
        "time_s": middle_s,
        "pole_rad": values[:2].tolist(),
        "pole_rate_rad_s": rates[:2].tolist(),
        "angle_rad": float(values[2] % (2 * np.pi)),
        "rate_rad_s": _EARTH_RATE_RAD_S + float(rates[2]),
        "wobble_rad": [float(_iers(row, days).mean()) for row in (1, 2)],
    }

"""From each frame to GCRF: IAU 2006/2000A by ERFA, with the IERS's Earth orientation, offline."""

import warnings
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.iers import (
    ARCSECOND_RAD,
    OFFSET_X,
    OFFSET_Y,
    POLE_X,
    POLE_Y,
    UT1_LESS_TAI,
    iers,
    is_known,
    leap_s,
)
from hillframe.ephemeris.timescales import DAY_S, TT_AHEAD_OF_TAI_S, stamp_of
from hillframe.errors import EnvelopeWarning

FRAMES = ("gcrf", "eme2000", "teme", "tod", "mod", "itrf")

_ALIASES = {
    **dict.fromkeys(("icrf", "icrs", "gcrs", "eci", "inertial"), "gcrf"),
    **dict.fromkeys(("j2000", "j2k", "eme2k", "eme00", "mj2000eq", "meme", "memej2000"), "eme2000"),
    **dict.fromkeys(("ecef", "ecf", "itrs", "earthfixed", "fixed", "wgs84"), "itrf"),
    **dict.fromkeys(("trueofdate", "todeq", "tete"), "tod"),
    **dict.fromkeys(("meanofdate", "modeq"), "mod"),
    **dict.fromkeys(("temeofdate", "trueequatormeanequinox"), "teme"),
}
_MJD_AS_JD = 2400000.5
# The ecliptic of J2000, as Horizons defines it.
_OBLIQUITY_RAD = 84381.448 * ARCSECOND_RAD
_EARTH_RATE_RAD_S = 7.292115146706979e-5
# Precession and nutation are slow to compute. Between nodes they are straight to 6e-12 rad.
_NODES_A_DAY = 48
_UNKNOWN = (
    "The Earth's orientation is not known at these dates, so positions may be 500 m off. Upgrade"
    " astropy-iers-data for newer dates."
)


def frame_named(name: str) -> str | None:
    """Every realisation of the ITRF, or of the ICRF, counts as one."""
    plain = "".join(filter(str.isalnum, name.lower()))
    plain = plain[:4] if plain.startswith(("itrf", "icrf")) else plain
    return plain if plain in FRAMES else _ALIASES.get(plain)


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
    return np.asarray(erfa.c2ixys(x + iers(OFFSET_X, days), y + iers(OFFSET_Y, days), s))


def _ut1(day: int, tt_fraction: Array) -> tuple[float, Array]:
    """As a Julian date in two parts."""
    ahead_s = iers(UT1_LESS_TAI, day + tt_fraction) - TT_AHEAD_OF_TAI_S
    return _MJD_AS_JD + day, tt_fraction + ahead_s / DAY_S


def _polar_motion(days: Array, ut1: tuple[float, Array]) -> Array:
    import erfa

    if not is_known(days):
        warnings.warn(_UNKNOWN, EnvelopeWarning, stacklevel=3)
    return np.asarray(erfa.pom00(iers(POLE_X, days), iers(POLE_Y, days), erfa.sp00(*ut1)))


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
    if frame == "ecliptic":
        return _back(erfa.rx(_OBLIQUITY_RAD, np.eye(3)), rows)
    if frame in ("tod", "mod"):
        of_date = erfa.pnm06a if frame == "tod" else erfa.pmat06
        return _back(_slowly(lambda at: of_date(_MJD_AS_JD, at), days), rows)

    ut1 = _ut1(day, fraction)
    angle_rad = erfa.era00(*ut1)
    if frame == "teme":
        angle_rad -= erfa.gmst82(*ut1)
    else:
        rows = _back(_polar_motion(days, ut1), rows)
        if rows.shape[1] == 6:
            rows[:, 3:] += np.cross([0.0, 0.0, _EARTH_RATE_RAD_S], rows[:, :3])
    return _back(erfa.rz(angle_rad, _slowly(_celestial, days)), rows)


def orientation_notes(frame: str | None, days: Array) -> list[str]:
    return [_UNKNOWN] if frame == "itrf" and not is_known(days) else []


def fixed_axes(epoch: datetime, times_s: Array) -> Array:
    """Return the (N, 3, 3) matrices that turn GCRF into the ITRF."""
    import erfa

    day, fraction = _tt_days(epoch, times_s)
    days, ut1 = day + fraction, _ut1(day, fraction)
    turned = erfa.rz(erfa.era00(*ut1), _slowly(_celestial, days))
    return np.asarray(erfa.rxr(_polar_motion(days, ut1), turned))


def orientation_lines(epoch: datetime, from_s: float, until_s: float) -> dict[str, Any]:
    """Return the fields of hf_earth_orientation that fit the Earth best between two times."""
    import erfa

    middle_s = (from_s + until_s) / 2
    since_s = np.linspace(-0.5, 0.5, 9) * max(until_s - from_s, 600.0)
    day, fraction = _tt_days(epoch, middle_s + since_s)
    days = day + fraction
    x, y, s = erfa.xys06a(_MJD_AS_JD, days)
    lag_rad = np.unwrap(erfa.era00(*_ut1(day, fraction)) - s - _EARTH_RATE_RAD_S * since_s)
    rates, values = np.polyfit(
        since_s, np.c_[x + iers(OFFSET_X, days), y + iers(OFFSET_Y, days), lag_rad], 1
    )
    return {
        "time_s": middle_s,
        "pole_rad": values[:2].tolist(),
        "pole_rate_rad_s": rates[:2].tolist(),
        "angle_rad": float(values[2] % (2 * np.pi)),
        "rate_rad_s": _EARTH_RATE_RAD_S + float(rates[2]),
        "wobble_rad": [float(iers(row, days).mean()) for row in (POLE_X, POLE_Y)],
    }

"""SP3 orbits, versions a to d: Earth-fixed positions in km, and any velocities in dm/s."""

import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.gnss import LAST_SATELLITE
from hillframe.ephemeris.dates import day_number
from hillframe.ephemeris.orientation import frame_named
from hillframe.ephemeris.table import at_line, parse_number
from hillframe.ephemeris.timescales import Stamp, seconds_after
from hillframe.ephemeris.track import Hints, Track, choose
from hillframe.errors import InputError

SP3_START = re.compile(r"#[a-dA-D][PV ]\d{4}")

# Versions a and b leave the field as "ccc", and are in GPS time.
_SCALES = dict.fromkeys(("CCC", "GPS", "GAL", "QZS", "IRN"), "gps")
_SCALES |= {"UTC": "utc", "TAI": "tai", "BDT": "bdt"}
_MANOEUVRE_COLUMN = 78


@dataclass
class _Epoch:
    stamp: Stamp
    # By kind and satellite.
    records: dict[tuple[str, str], tuple[int, str]] = field(default_factory=dict)


def _stamp(line: str) -> Stamp:
    try:
        *whole, second = line[1:].split()
        year, month, day, hour, minute = map(int, whole)
        if 0 <= hour < 24 and 0 <= minute < 60 and 0 <= float(second) < 61:
            return day_number(year, month, day), 3600 * hour + 60 * minute + float(second)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{line!r:.50} is not an epoch.")


def _satellite(line: str) -> str:
    """Version a has numbers alone, which are GPS satellites."""
    return (line[1:2].strip() or "G") + line[2:4].replace(" ", "0")


def _vector(number: int, line: str, unit: float) -> list[float] | None:
    """Zeros, or nines, mark a value that is missing."""
    if len(line) < 46:
        raise InputError(f"line {number}: the record is incomplete. Is the file cut short?")
    values = [at_line(number, parse_number, line[at : at + 14].strip()) for at in (4, 18, 32)]
    is_missing = not any(values) or max(map(abs, values)) >= 999999.0
    return None if is_missing else [unit * value for value in values]


def _epochs(lines: list[str]) -> list[_Epoch]:
    epochs: list[_Epoch] = []
    for number, line in enumerate(lines, 1):
        if line.startswith("*"):
            epochs.append(_Epoch(at_line(number, _stamp, line)))
        elif line.startswith(("P", "V")) and epochs:
            epochs[-1].records[line[0], _satellite(line)] = number, line
        elif line.startswith("#") and epochs:
            raise InputError(f"line {number}: a second file starts here.")
    stated = lines[0][32:39].strip()
    is_whole = epochs and (
        lines[-1].startswith("EOF") or len(epochs[-1].records) >= max(1, len(epochs[0].records))
    )
    if not is_whole or (stated.isdecimal() and len(epochs) < int(stated)):
        raise InputError(
            f"line {len(lines)}: it ends in epoch {len(epochs)} of {stated}. The file is cut short."
        )
    return epochs


def _scale(lines: list[str]) -> str:
    number, line = next(
        ((n, line) for n, line in enumerate(lines, 1) if line.startswith("%c")), (1, "")
    )
    name = line[9:12].strip().upper() or "CCC"
    if name not in _SCALES:
        raise InputError(f"line {number}: its time scale is {name}, which is not read.")
    return _SCALES[name]


def read_sp3(text: str, hints: Hints) -> list[Track]:
    """A missing record or a flagged manoeuvre starts a new track."""
    lines = text.strip().split("\n")
    epochs, scale = _epochs(lines), _scale(lines)
    names = dict.fromkeys(name for epoch in epochs for _, name in epoch.records)
    numbers = {name: {name[1:].lstrip("0")} if name[0] == "G" else set() for name in names}
    name = choose(numbers, hints.satellite)
    frame = frame_named(lines[0][46:51]) or "itrf"
    tracks = [Track(name, frame, scale, name)]
    for epoch in epochs:
        position, velocity = (epoch.records.get((kind, name)) for kind in "PV")
        row = position and _vector(*position, 1e3)
        if position and row:
            row += (velocity and _vector(*velocity, 0.1)) or []
            has_burnt = position[1][_MANOEUVRE_COLUMN:].startswith("M")
            if has_burnt or any(len(last) != len(row) for last in tracks[-1].rows[-1:]):
                tracks.append(Track(name, frame, scale, name))
            tracks[-1].add(position[0], epoch.stamp, row)
        else:
            tracks.append(Track(name, frame, scale, name))
    if not any(track.rows for track in tracks):
        raise InputError(f"every position of '{name}' is marked as missing.")
    return [track for track in tracks if track.rows]


def read_gps_rows(text: str, epoch: datetime) -> dict[int, tuple[Array, Array, Array]]:
    """Return each GPS satellite's times, Earth-fixed positions and clocks, which may be NaN."""
    lines = text.strip().split("\n")
    epochs = _epochs(lines)
    times_s = seconds_after(epoch, [each.stamp for each in epochs], _scale(lines))
    if (np.diff(times_s) <= 0.0).any():
        raise InputError("its epochs are not in order.")
    rows: dict[int, list[list[float]]] = {}
    for time_s, each in zip(times_s, epochs, strict=True):
        for (kind, name), (number, line) in each.records.items():
            is_gps = kind + name[0] == "PG" and name[1:].isdecimal()
            if (
                is_gps
                and 0 < int(name[1:]) <= LAST_SATELLITE
                and (at := _vector(number, line, 1e3))
            ):
                clock_us = at_line(number, parse_number, line[46:60].strip() or "999999")
                clock_s = clock_us * 1e-6 if abs(clock_us) < 999999.0 else np.nan
                rows.setdefault(int(name[1:]), []).append([time_s, *at, clock_s])
    tables = {satellite: np.array(found) for satellite, found in rows.items()}
    return {key: (table[:, 0], table[:, 1:4], table[:, 4]) for key, table in tables.items()}

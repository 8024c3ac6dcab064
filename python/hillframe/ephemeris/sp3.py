"""SP3 orbits, versions a to d: Earth-fixed positions in km, and any velocities in dm/s."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import product

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.gnss import LAST_SATELLITE
from hillframe.ephemeris.dates import day_number
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orientation import frame_named
from hillframe.ephemeris.text import at_line, numbered_lines, parse_number
from hillframe.ephemeris.timescales import DAY_S, Stamp, false_leap_seconds, seconds_after
from hillframe.ephemeris.track import Rows, Track
from hillframe.errors import InputError

SP3_START = re.compile(r"#[a-dA-D][PV ]\d{4}")

# Versions a and b leave the field as "ccc", and are in GPS time.
_SCALES = dict.fromkeys(("CCC", "GPS", "GAL", "QZS", "IRN"), "gps")
_SCALES |= {"UTC": "utc", "TAI": "tai", "BDT": "bdt"}
_MANOEUVRE_COLUMN = 78
_POSITION = re.compile(r"^P[A-Z ][ \d]\d", re.MULTILINE)


@dataclass
class _Epoch:
    stamp: Stamp
    # By kind and satellite.
    records: dict[tuple[str, str], tuple[int, str]] = field(default_factory=dict)


def _readings(line: str) -> list[Stamp]:
    """A field that overflows, as minute 60 does, may or may not have been carried already."""
    try:
        *whole, last = line[1:].split()
        (year, month, day, hour, minute), second = map(int, whole), float(last)
        if 0 <= day <= 32 and 0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second < 61:
            choices = ({hour, hour % 24}, {minute, minute % 60}, {second, second % 60})
            day += day_number(year, month, 1) - 1
            return [(day, 3600 * h + 60 * m + s) for h, m, s in product(*choices)]
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{line!r:.50} is not an epoch.")


def _stamp(line: str, before: Stamp, step_s: float, scale: str) -> Stamp:
    """Return the reading that is nearest to a step after the epoch before."""
    day, second = min(
        _readings(line),
        key=lambda at: abs((at[0] - before[0]) * DAY_S + at[1] - before[1] - step_s),
    )
    is_leap = (
        second >= DAY_S
        and line.split()[4] == "23"
        and not false_leap_seconds([(day, second)], scale)
    )
    return (day, second) if is_leap else (day + int(second // DAY_S), second % DAY_S)


def _satellite(line: str) -> str:
    """Version a has numbers alone, which are GPS satellites."""
    return (line[1:2].strip() or "G") + line[2:4].replace(" ", "0")


def _vector(number: int, line: str, unit: float) -> list[float] | None:
    """Zeros, or nines, mark a value that is missing."""
    if len(line) < 46:
        raise InputError(f"line {number}: the record is incomplete.")
    values = [at_line(number, parse_number, line[at : at + 14].strip()) for at in (4, 18, 32)]
    is_missing = not any(values) or max(map(abs, values)) >= 999999.0
    return None if is_missing else [unit * value for value in values]


def _scale(text: str) -> str:
    found = re.search(r"^%c.{7}(.{0,3})", text[:100_000], re.MULTILINE)
    name = (found[1].strip().upper() if found else "") or "CCC"
    if found and name not in _SCALES:
        number = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {number}: its time scale is {name}, which is not read.")
    return _SCALES[name]


def _epochs(text: str) -> Iterator[_Epoch]:
    lines, scale = numbered_lines(text), _scale(text)
    (number, title), step_s, count, first_size = next(lines), 0.0, 0, 0
    line, epoch = title, _Epoch((0, 0.0))
    with suppress(InputError):
        epoch.stamp = _readings(title[2:31])[0]
    for number, line in lines:
        if line.startswith("*"):
            if count:
                yield epoch
            parse = partial(_stamp, before=epoch.stamp, step_s=step_s * bool(count), scale=scale)
            first_size = first_size or len(epoch.records)
            epoch, count = _Epoch(at_line(number, parse, line)), count + 1
        elif line.startswith(("P", "V")) and count:
            epoch.records[line[0], _satellite(line)] = number, line
        elif line.startswith("#") and count:
            raise InputError(f"line {number}: a second file starts here.")
        elif line.startswith("##"):
            with suppress(InputError):
                step_s = parse_number(line[24:38])
    stated = title[32:39].strip()
    is_whole = count and (line.startswith("EOF") or len(epoch.records) >= max(1, first_size))
    if not is_whole or (stated.isdecimal() and count < int(stated)):
        raise InputError(
            f"line {number}: it ends in epoch {count} of {stated}. The file is cut short."
        )
    yield epoch


def read_sp3(text: str, hints: Hints) -> list[Track]:
    """A missing record or a flagged manoeuvre starts a new track."""
    hints.fix("an SP3 file", position_unit="km", velocity_unit="dm/s")
    names = dict.fromkeys(_satellite(found[0]) for found in _POSITION.finditer(text))
    if not names:
        list(_epochs(text))
    name = hints.choose({each: {each[1:]} if each[0] == "G" else set() for each in names})
    stretches, last_width = list[Rows](), 0
    for epoch in _epochs(text):
        position, velocity = (epoch.records.get((kind, name)) for kind in "PV")
        row = (position and _vector(*position, 1e3)) or []
        if position and row:
            row += (velocity and _vector(*velocity, 0.1)) or []
            if len(row) != last_width or position[1][_MANOEUVRE_COLUMN:].startswith("M"):
                stretches.append(Rows())
            stretches[-1].add(position[0], epoch.stamp, row)
        last_width = len(row)
    if not stretches:
        raise InputError(f"every position of '{name}' is marked as missing.")
    frame = frame_named(text[:1000].lstrip()[46:51]) or "itrf"
    return [Track(name, frame, _scale(text), rows.table(), name) for rows in stretches]


def read_gps_rows(text: str, epoch: datetime) -> dict[int, tuple[Array, Array, Array]]:
    """Return each GPS satellite's times, Earth-fixed positions and clocks, which may be NaN."""
    epochs = list(_epochs(text))
    times_s = seconds_after(epoch, [each.stamp for each in epochs], _scale(text))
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

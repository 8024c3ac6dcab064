"""GPS broadcast ephemerides, from a RINEX navigation file."""

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from hillframe.core.gnss import EPHEMERIS, LAST_SATELLITE, TERMS
from hillframe.core.outputs import Records
from hillframe.ephemeris.rinex import SYSTEMS, Kind, Lines, header_of, stamp_in
from hillframe.ephemeris.timescales import DAY_S, Stamp, seconds_after
from hillframe.errors import InputError

WEEK_S = 7 * DAY_S
FIRST_GPS_DAY = 44244
# A record's numbers after its time, in their order.
FIELDS = "af0 af1 af2 iode crs delta_n m0 cuc e cus root_a toe cic omega0 cis i0 crc perigee"
FIELDS += " omega_dot i_dot codes week flag accuracy health tgd iodc sent fit"
# The usual fit covers two hours to either side. One that is a little stale is better than none.
VALID_S = 3 * 3600.0

_LINES, _WIDTH = 8, 19


def _first_lines(lines: Lines, kind: Kind, others: set[str]) -> Iterator[str]:
    is_wanted = kind.version < 4.0
    while (line := lines.take()) is not None:
        if line.startswith(">"):
            words = line.split()
            is_wanted = words[1:2] == ["EPH"] and words[-1] == "LNAV"
        elif kind.version < 3.0 and line.strip():
            yield line
        elif line[:1] in SYSTEMS:
            others.add(line[0])
        elif line.startswith("G") and is_wanted:
            yield line


def _number(text: str, lines: Lines) -> float:
    try:
        value = float(text.upper().replace("D", "E").strip() or 0.0)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (text.strip() and len(text) < _WIDTH):
        raise lines.fault(f"{text.strip()!r} is not a number in its 19 columns. Is it cut short?")
    return value


def _record(first: str, lines: Lines, indent: int) -> tuple[int, Stamp, dict[str, float]]:
    number = first[indent - 3 : indent - 1].strip()
    if not (number.isascii() and number.isdigit() and 0 < int(number) <= LAST_SATELLITE):
        raise lines.fault(f"a GPS ephemeris should start here, not {first.strip()!r:.40}.")
    stamp, values = stamp_in(first[indent : indent + _WIDTH], lines), list[float]()
    for row in range(_LINES):
        line = lines.need("an ephemeris") if row else first
        if row and line[:indent].strip():
            raise lines.fault(f"the ephemeris above has {row} lines, and needs {_LINES}.")
        starts = range(indent + _WIDTH * (row == 0), indent + 4 * _WIDTH, _WIDTH)
        values += [_number(line[at : at + _WIDTH], lines) for at in starts[: 4 * (row < 7)]]
    return int(number), stamp, dict(zip(FIELDS.split(), values, strict=False))


def read_broadcast(lines: Lines, kind: Kind, epoch: datetime, others: set[str]) -> Records:
    """Return hf_gnss_ephemeris records, and add the letters of the systems that were skipped."""
    if kind.letter != "N":
        raise lines.fault(f"this is RINEX of type {kind.letter!r}, and not GPS navigation data.")
    for _ in header_of(lines):
        pass
    indent = 3 if kind.version < 3.0 else 4
    found = [_record(line, lines, indent) for line in _first_lines(lines, kind, others)]
    if not found:
        raise InputError("it has no GPS ephemeris of the kind LNAV.")
    satellites, stamps, values = zip(*found, strict=True)
    column = {name: np.array([each[name] for each in values]) for name in values[0]}
    table = np.zeros(len(found), EPHEMERIS)
    table["satellite"], table["group_delay_s"] = satellites, column["tgd"]
    table["clock_time_s"] = seconds_after(epoch, stamps, "gps")
    table["clock"] = np.column_stack([column[name] for name in ("af0", "af1", "af2")])
    # The week's number may have rolled over, so the clock's date places the orbit's time.
    of_week_s = np.array([(day - FIRST_GPS_DAY) % 7 * DAY_S + second for day, second in stamps])
    later_s = (column["toe"] - of_week_s + WEEK_S / 2) % WEEK_S - WEEK_S / 2
    table["time_s"] = table["clock_time_s"] + later_s
    table["valid_s"] = np.where(column["health"] == 0.0, VALID_S, 0.0)
    for name, place in TERMS.items():
        table["terms"][:, place] = column[name]
    return table

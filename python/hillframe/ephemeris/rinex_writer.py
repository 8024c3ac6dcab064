"""RINEX 3.04 observation and navigation files, for GPS."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from hillframe import __version__
from hillframe.core.arrays import Array
from hillframe.core.gnss import TERMS
from hillframe.core.outputs import Records
from hillframe.ephemeris.broadcast import FIELDS, FIRST_GPS_DAY, WEEK_S
from hillframe.ephemeris.timescales import MJD_ZERO, seconds_after, stamp_of

_SIMULATED = "Simulated. This is no real receiver's data."


def _line(text: str, label: str) -> str:
    return f"{text.encode('ascii', 'replace').decode():<60.60}{label}\n"


def _start(kind: str) -> str:
    first = _line(f"{3.04:9.2f}{'':11}{kind:<20}G", "RINEX VERSION / TYPE")
    return (
        first
        + _line(f"hillframe {__version__}", "PGM / RUN BY / DATE")
        + _line(_SIMULATED, "COMMENT")
    )


def _gps_times(epoch: datetime, times_s: Array) -> list[tuple[datetime, float]]:
    """Return each time's minute on the GPS clock, and the seconds into it."""
    day = stamp_of(epoch)[0]
    since_s = np.round(times_s - seconds_after(epoch, [(day, 0.0)], "gps")[0], 7)
    return [
        (MJD_ZERO + timedelta(days=day, minutes=minutes), second)
        for minutes, second in zip(*map(np.ndarray.tolist, np.divmod(since_s, 60.0)), strict=True)
    ]


def _epoch_lines(epoch: datetime, epochs: Records) -> Iterator[str]:
    arcs: dict[int, int] = {}
    for (minute, second), each in zip(_gps_times(epoch, epochs["time_s"]), epochs, strict=True):
        yield f"> {minute:%Y %m %d %H %M}{second:11.7f}  0{each['count']:3}\n"
        for satellite, arc, codes_m, cycles in sorted(
            each["signals"][: each["count"]].tolist(), key=lambda signal: signal[0]
        ):
            flag, arcs[satellite] = " " if arcs.get(satellite) == arc else "1", arc
            bands = zip(codes_m, cycles, strict=True)
            fields = (f"{code_m:14.3f}  {phase:14.3f}{flag} " for code_m, phase in bands if code_m)
            yield f"G{satellite:02}{''.join(fields).rstrip()}\n"


def write_observations(path: Path, name: str, epoch: datetime, epochs: Records) -> None:
    ((minute, second),) = _gps_times(epoch, epochs["time_s"][:1])
    first = "".join(f"{part:6}" for part in minute.timetuple()[:5]) + f"{second:13.7f}     GPS"
    header = [
        (name, "MARKER NAME"),
        ("SPACEBORNE", "MARKER TYPE"),
        *(("", label) for label in ("OBSERVER / AGENCY", "REC # / TYPE / VERS", "ANT # / TYPE")),
        (f"{0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
        ("G    4 C1C L1C C2W L2W", "SYS / # / OBS TYPES"),
        (first, "TIME OF FIRST OBS"),
        *((f"G {phase}  0.00000", "SYS / PHASE SHIFT") for phase in ("L1C", "L2W")),
        ("", "END OF HEADER"),
    ]
    with path.open("w", encoding="ascii") as file:
        file.write(_start("OBSERVATION DATA") + "".join(_line(*each) for each in header))
        file.writelines(_epoch_lines(epoch, epochs))


def write_broadcast(path: Path, epoch: datetime, table: Records) -> None:
    """Each record's clock and orbit must share one time, which is a whole minute."""
    first_day = MJD_ZERO + timedelta(days=FIRST_GPS_DAY)
    with path.open("w", encoding="ascii") as file:
        file.write(_start("N: GNSS NAV DATA") + _line("", "END OF HEADER"))
        for (minute, _), each in zip(
            _gps_times(epoch, table["time_s"].copy() + 30), table, strict=True
        ):
            values = {name: each["terms"][place] for name, place in TERMS.items()}
            values |= dict(zip(("af0", "af1", "af2"), each["clock"], strict=True))
            values |= dict.fromkeys(("iode", "iodc"), values["toe"] // 7200)
            values |= {"week": (minute - first_day).total_seconds() // WEEK_S, "accuracy": 2.0}
            values |= {"tgd": each["group_delay_s"], "sent": values["toe"] - 7200, "fit": 4.0}
            texts = [f"{minute:%Y %m %d %H %M} 00"]
            texts += [f"{values.get(name, 0.0):19.12E}" for name in FIELDS.split()]
            rows = ("".join(texts[at : at + 4]) for at in range(0, len(texts), 4))
            file.write(f"G{each['satellite']:02} " + "\n    ".join(rows) + "\n")

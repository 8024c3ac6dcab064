"""Recorded measurements between two satellites."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from hillframe.core.arrays import Array
from hillframe.ephemeris.assembly import checked_times_s, settled_scale
from hillframe.ephemeris.columns import Columns
from hillframe.ephemeris.reading import opened
from hillframe.ephemeris.timescales import utc_of
from hillframe.ephemeris.track import Hints
from hillframe.errors import InputError

KINDS = ("range", "range_rate")


@dataclass(frozen=True, eq=False)
class Measurements:
    """`values` holds `range` in m, `range_rate` in m/s or both, at `times` from the UTC `epoch`."""

    name: str
    epoch: datetime
    times: Array = field(repr=False)
    values: dict[str, Array] = field(repr=False)
    notes: tuple[str, ...] = ()


def read_measurements(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    time_scale: str | None = None,
    date_order: str | None = None,
) -> Measurements:
    """Read a CSV file with times, and columns named as `range_m` and `range_rate_m_s` are."""
    hints = Hints(columns=columns, time_scale=time_scale, date_order=date_order)  # type: ignore[arg-type]
    with opened(path) as text:
        name, notes = Path(path).stem, list[str]()
        try:
            table = Columns(text, hints)
            stamps, stated = table.times()
            values = {k: table.numbers(k) for k in [k for k in KINDS if k in table] or KINDS[:1]}
        except InputError as error:
            # Its flags are not those of the orbit files.
            cause = (
                str(error).partition(", or give")[0].partition(", with their units")[0].rstrip(".")
            )
            cause = cause.replace("--columns", "--measurement-columns").replace(
                "x,y,z,vx,vy,vz", "range_m"
            )
            raise InputError(f"{cause}.") from None
        scale = settled_scale(name, stated, hints, notes)
        epoch = utc_of(stamps[0], scale)
        times_s = checked_times_s(epoch, stamps, scale, table.lines)
    return Measurements(name, epoch, times_s, values, tuple(notes))

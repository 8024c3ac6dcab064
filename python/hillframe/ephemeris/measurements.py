"""Recorded measurements between two satellites."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.assembly import checked_times_s, settled_scale, warn
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orientation import to_gcrf
from hillframe.ephemeris.reading import opened
from hillframe.ephemeris.tables.clocks import read_times
from hillframe.ephemeris.tables.columns import Columns
from hillframe.ephemeris.tables.layout import find_table
from hillframe.ephemeris.timescales import utc_of
from hillframe.errors import InputError

_COLUMNS = {
    "range": ["range"],
    "range_rate": ["range_rate"],
    "relative_position": ["dx", "dy", "dz"],
    "bearing": ["ux", "uy", "uz"],
}


@dataclass(frozen=True, eq=False)
class Measurements:
    """`values` holds measurements by their sensors' names, at `times` from the UTC `epoch`.

    They are in SI. `relative_position` and `bearing` are (N, 3), in GCRF.
    """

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
    """Read a CSV file of times, and columns such as `range_m`, `dx_m` or `ux`."""
    hints = Hints.of({"columns": columns, "time_scale": time_scale, "date_order": date_order})
    with opened(path) as text:
        name, notes = Path(path).stem, list[str]()
        try:
            table = Columns(find_table(text, hints), text, name, hints)
            stamps, stated = read_times(table)
            kinds = [kind for kind, names in _COLUMNS.items() if any(n in table for n in names)]
            values = {
                kind: np.column_stack([table.numbers(each) for each in _COLUMNS[kind]])
                for kind in kinds or ["range"]
            }
            frame = table.frame()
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
    # The replay command gives these the chief's time scale, which may not be meant for them.
    for cause in hints.overruled.values():
        warn(f"{path}: {cause}", notes)
    notes += table.statements.notes
    if frame is None and any(rows.shape[1] == 3 for rows in values.values()):
        warn(f"'{name}' states no frame, and is taken as GCRF. Name one, as in dx_itrf_m.", notes)
    values = {
        kind: to_gcrf(frame or "gcrf", epoch, times_s, rows) if rows.shape[1] == 3 else rows[:, 0]
        for kind, rows in values.items()
    }
    return Measurements(name, epoch, times_s, values, tuple(notes))

"""A table as an orbit's track."""

import numpy as np

from hillframe.ephemeris.dates import parse_time
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.tables.clocks import read_times
from hillframe.ephemeris.tables.columns import Columns
from hillframe.ephemeris.tables.headings import AXES, SPEEDS
from hillframe.ephemeris.tables.layout import Table
from hillframe.ephemeris.text import at_line
from hillframe.ephemeris.timescales import DAY_S
from hillframe.ephemeris.track import Track


def track_of(table: Table, text: str, name: str, hints: Hints) -> Track:
    columns = Columns(table, text, name, hints)
    stamps, scale = read_times(columns)
    names = (*AXES, *SPEEDS) if any(speed in columns for speed in SPEEDS) else AXES
    rows = np.column_stack([columns.lines, stamps, *map(columns.numbers, names)])
    steps_s = np.diff(stamps, axis=0) @ (DAY_S, 1.0)
    is_backwards = (steps_s <= 0.0).all() and (steps_s < 0.0).sum() > 1
    track = Track(columns.name, columns.frame(), scale, rows[::-1] if is_backwards else rows)
    for epoch, line in table.statements.firm.get("frame_epoch", {}).items():
        track.frame_epoch = at_line(line, parse_time, epoch)
    track.notes = tuple(table.statements.notes)
    return track

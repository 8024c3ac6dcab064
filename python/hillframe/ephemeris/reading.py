"""Open an orbit file, telling its format from its content."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from hillframe.core.arrays import as_scalar
from hillframe.ephemeris.assembly import assemble
from hillframe.ephemeris.ccsds import read_ccsds
from hillframe.ephemeris.ccsds_syntax import kvn_items, xml_items
from hillframe.ephemeris.columns import Columns
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.sp3 import SP3_START, read_sp3
from hillframe.ephemeris.tle import TLE_START, read_tle
from hillframe.ephemeris.track import Hints, Track
from hillframe.errors import InputError
from hillframe.textfile import read_text

OrbitSource = Ephemeris | str | os.PathLike[str]

_MAX_BYTES = 256 << 20
_MAX_TLE_SPAN_S = 366 * 86400.0
_KVN_START = re.compile(r"^[ \t]*CCSDS_\w+_VERS", re.MULTILINE | re.IGNORECASE)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[str]:
    """Give a file's text, and name the file in any error."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected a file's path, got {path!r:.60}.")
    text = read_text(Path(path), _MAX_BYTES, or_windows=True)
    try:
        yield text
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{path}{separator} {error}") from None


def _read_csv(name: str, text: str, hints: Hints) -> list[Track]:
    table = Columns(text, hints)
    stamps, scale = table.times()
    speeds = ("vx", "vy", "vz") if any(f"v{axis}" in table for axis in "xyz") else ()
    rows = np.column_stack([table.numbers(column) for column in ("x", "y", "z", *speeds)])
    return [Track(name, table.frame, scale, "", table.lines, stamps, rows.tolist())]


def read_ephemeris(
    path: str | os.PathLike[str],
    *,
    satellite: str | int | None = None,
    columns: str | Sequence[str] | None = None,
    position_unit: str | None = None,
    velocity_unit: str | None = None,
    frame: str | None = None,
    time_scale: str | None = None,
    date_order: str | None = None,
    start: datetime | None = None,
    duration_s: float = 86400.0,
) -> Ephemeris:
    """Read an OEM, OPM, SP3, TLE or CSV file. docs/orbit-files.md describes each.

    The keywords give what a file does not state. The last two are the span of a TLE, which starts
    by default at its own epoch.
    """
    hints = Hints(satellite, columns, position_unit, velocity_unit, frame, time_scale, date_order)  # type: ignore[arg-type]
    if not 0.0 <= as_scalar("duration_s", duration_s) <= _MAX_TLE_SPAN_S:
        raise InputError(f"duration_s: must be from 0 to {_MAX_TLE_SPAN_S:g}.")
    if not isinstance(start, datetime | None):
        raise InputError(f"start: expected a datetime, got {start!r:.60}.")
    with opened(path) as text:
        head = text[:20_000].lstrip()
        if head.startswith("<"):
            tracks = read_ccsds(xml_items(text), text, hints)
        elif _KVN_START.search(head):
            tracks = read_ccsds(kvn_items(text), text, hints)
        elif SP3_START.match(head):
            tracks = read_sp3(text, hints)
        elif TLE_START.search(head):
            return read_tle(
                text, hints, start and start.replace(tzinfo=start.tzinfo or UTC), duration_s
            )
        else:
            tracks = _read_csv(Path(path).stem, text, hints)
        return assemble(tracks, hints)


def as_ephemeris(source: OrbitSource) -> Ephemeris:
    return source if isinstance(source, Ephemeris) else read_ephemeris(source)

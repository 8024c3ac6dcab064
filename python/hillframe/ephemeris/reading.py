"""Open an orbit file."""

import os
from pathlib import Path

from hillframe.ephemeris.csv_orbit import read_csv_orbit
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.errors import InputError
from hillframe.textfile import read_text

_MAX_BYTES = 256 << 20


def read_ephemeris(path: str | os.PathLike[str]) -> Ephemeris:
    """Read a CSV file of inertial states. docs/replay.md describes it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected a file's path, got {path!r:.60}.")
    file = Path(path)
    text = read_text(file, _MAX_BYTES)
    try:
        return read_csv_orbit(file.stem, text)
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{file}{separator} {error}") from None

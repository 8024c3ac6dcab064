"""Open orbit files, alone or for use together."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from hillframe.core.arrays import as_scalar
from hillframe.ephemeris.element_sets import History
from hillframe.ephemeris.formats import read_any
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.timescales import utc_after
from hillframe.errors import EnvelopeWarning, InputError
from hillframe.textfile import FilePath, read_text

OrbitSource = Ephemeris | FilePath

_MAX_BYTES = 256 << 20
_USUAL_SPAN_S, _MAX_SPAN_S = 86400.0, 366 * 86400.0


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{path}{separator} {error}") from None


@contextmanager
def opened(path: FilePath) -> Iterator[str]:
    """Give a file's text, and name the file in any error."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected a file's path, got {path!r:.60}.")
    text = read_text(Path(path), _MAX_BYTES, or_windows=True)
    with _naming(path):
        yield text


class OrbitFile(NamedTuple):
    """Element sets wait to be propagated, until the time is known."""

    path: FilePath
    content: Ephemeris | History

    def ephemeris(self, start: datetime | None, duration_s: float = _USUAL_SPAN_S) -> Ephemeris:
        if isinstance(self.content, Ephemeris):
            return self.content
        with _naming(self.path):
            return self.content.propagated(
                start and start.replace(tzinfo=start.tzinfo or UTC), duration_s
            )

    @property
    def is_history(self) -> bool:
        return isinstance(self.content, History) and len(self.content.epochs) > 1

    @property
    def start(self) -> datetime:
        """The first state's time, or the newest element set's."""
        if isinstance(self.content, Ephemeris):
            return utc_after(self.content.epoch, self.content.times[0])
        return max(self.content.epochs, default=None) or self.ephemeris(None).epoch


def open_orbits(sources: Sequence[tuple[FilePath, Hints]]) -> list[OrbitFile]:
    """A flag that one file overrules is refused, unless it is shared with another that needs it."""
    files = []
    for path, hints in sources:
        with opened(path) as text:
            files.append(OrbitFile(path, read_any(text, Path(path).stem, hints)))
    for path, hints in sources:
        for key, cause in hints.overruled.items():
            if key not in hints.shared or not any(
                key in o.needed for _, o in sources if o is not hints
            ):
                raise InputError(f"{path}: {cause}")
    return files


def shared_start(files: Sequence[OrbitFile]) -> datetime:
    """The latest of the files' starts. A history of element sets follows the other files."""
    return max(file.start for file in [f for f in files if not f.is_history] or files)


def ephemerides_of(files: Sequence[OrbitFile], start: datetime | None = None) -> list[Ephemeris]:
    return [f.ephemeris(start or (shared_start(files) if f.is_history else None)) for f in files]


def read_ephemeris(
    path: FilePath,
    *,
    satellite: str | int | None = None,
    columns: str | Sequence[str] | None = None,
    position_unit: str | None = None,
    velocity_unit: str | None = None,
    frame: str | None = None,
    time_scale: str | None = None,
    date_order: str | None = None,
    time_origin: datetime | str | None = None,
    start: datetime | None = None,
    duration_s: float = _USUAL_SPAN_S,
) -> Ephemeris:
    """Read an orbit file. docs/orbit-files.md has the formats.

    The keywords give what a file does not state. The last two are the span of an element set,
    which starts by default at its own epoch.
    """
    given = {"satellite": satellite, "columns": columns, "frame": frame, "time_scale": time_scale}
    given |= {"position_unit": position_unit, "velocity_unit": velocity_unit}
    hints = Hints.of(given | {"date_order": date_order, "time_origin": time_origin})
    if not 0.0 <= as_scalar("duration_s", duration_s) <= _MAX_SPAN_S:
        raise InputError(f"duration_s: must be from 0 to {_MAX_SPAN_S:g}.")
    if not isinstance(start, datetime | None):
        raise InputError(f"start: expected a datetime, got {start!r:.60}.")
    (file,) = open_orbits([(path, hints)])
    if isinstance(file.content, Ephemeris) and (start or duration_s != _USUAL_SPAN_S):
        message = f"{path}: start and duration_s are for element sets, and this file is read whole."
        warnings.warn(message, EnvelopeWarning, stacklevel=2)
    return file.ephemeris(start, duration_s)


def as_ephemerides(*sources: OrbitSource) -> list[Ephemeris]:
    files = [
        OrbitFile(each.name, each)
        if isinstance(each, Ephemeris)
        else open_orbits([(each, Hints({}))])[0]
        for each in sources
    ]
    return ephemerides_of(files)

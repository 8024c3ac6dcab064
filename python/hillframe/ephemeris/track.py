"""What a reader finds in a file."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.timescales import Stamp


class Rows:
    """Gathers a track's table, with no Python object for each row."""

    def __init__(self) -> None:
        self._numbers, self.count = array("d"), 0

    def add(self, line: int, stamp: Stamp, values: Iterable[float]) -> None:
        self._numbers.extend((line, *stamp, *values))
        self.count += 1

    def table(self) -> Array:
        return np.frombuffer(self._numbers).reshape(self.count, -1)


@dataclass
class Track:
    """One segment, in SI on the file's own axes and clock.

    A row of `table` is a line's number, a stamp, and a state or a position.
    """

    name: str
    frame: str | None
    scale: str | None
    table: Array
    identifier: str = ""
    usable: tuple[Stamp | None, Stamp | None] = (None, None)
    frame_epoch: Stamp | None = None
    notes: tuple[str, ...] = ()

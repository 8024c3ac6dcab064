"""The body of a RINEX observation file: its epochs, and the GPS columns that may be of use."""

from array import array
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.gnss import LAST_SATELLITE
from hillframe.ephemeris.rinex import SYSTEMS, Lines, stamp_in
from hillframe.ephemeris.timescales import Stamp

MAX_EPOCHS = 200_000
_MAX_SIGNALS = 13 * MAX_EPOCHS
# For code and then phase on each band, in order of preference. Versions 2 and 3 share the lists.
SIGNALS = (
    ["P1", "C1W", "C1P", "C1Y", "C1", "C1C", "C1X", "C1L"],
    ["P2", "C2W", "C2P", "C2Y", "C2D", "C2", "C2X", "C2L", "C2S", "C2C"],
    ["L1", "LA", "L1C", "L1W", "L1P", "L1Y", "L1X", "L1L"],
    ["L2", "L2W", "L2P", "L2Y", "L2D", "L2X", "L2L", "L2S", "L2C"],
)

_USEFUL = {name for names in SIGNALS for name in names}
_SCALES = {"": "gps", "GPS": "gps", "GAL": "gps", "QZS": "gps", "GLO": "utc", "BDT": "bdt"}
_FIELD, _POINT, _FIELDS_A_LINE = 16, 10, 5
_CHUNK = 20_000
_NUMERAL = np.isin(np.arange(256), list(b" +-.0123456789"))


class Layout:
    """What header lines say of the records. They may come again within the file."""

    def __init__(self, version: float) -> None:
        self.is_old = version < 3.0
        self.types: list[str] = []
        self.factors: dict[str, float] = {}
        self.scale, self.has_half_cycles = "gps", False
        self._count, self._system, self._factor = 0, "G", 1.0

    def _read_types(self, line: str) -> None:
        self._system = "G" if self.is_old else line[0].strip() or self._system
        if self._system == "G":
            if count := line[not self.is_old : 6].strip():
                self._count, self.types = int(count), []
            self.types += line[6:60].split()

    def _read_factor(self, line: str) -> None:
        self._system = "G" if self.is_old else line[0].strip() or self._system
        if self._system == "G":
            self._factor = float(line[not self.is_old : 6].strip() or self._factor) or 1.0
            names = line[12 if self.is_old else 10 : 60].split()
            self.factors |= dict.fromkeys(names or _USEFUL, self._factor)

    def read(self, header: Iterable[str], lines: Lines) -> None:
        for line in header:
            label = line[60:].strip()
            try:
                if label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
                    self._read_types(line)
                    self._types_line = lines.number
                elif label.endswith("SCALE FACTOR"):
                    self._read_factor(line)
                elif label == "TIME OF FIRST OBS":
                    self.scale = _SCALES[line[47:52].strip()]
                elif label == "WAVELENGTH FACT L1/2" and line[12:18].strip() in ("", "0"):
                    self.has_half_cycles = line[6:12].strip() == "2"
            except (ValueError, KeyError):
                raise lines.fault(f"{line[:60].strip()!r} is not understood as {label}.") from None
        if len(self.types) != self._count:
            cause = f"it announces {self._count} types of observation, and lists {len(self.types)}."
            raise lines.fault(cause, self._types_line)


class Records:
    """One row for each GPS satellite at each epoch. A column's pieces start at the rows given."""

    def __init__(self, lines: Lines, layout: Layout) -> None:
        self._lines, self._layout = lines, layout
        self.stamps: list[Stamp] = []
        self.stamp_lines: list[int] = []
        self.power_failures: list[int] = []
        self.epochs, self.satellites = array("i"), array("b")
        self.others: set[str] = set()
        self._pieces = defaultdict[str, list[tuple[int, Array, NDArray[np.uint8]]]](list)
        self._texts: list[str] = []
        self._text_lines: list[int] = []
        while (line := lines.take()) is not None:
            if line.strip():
                self._read_epoch(line)
        self._convert()

    def _read_epoch(self, line: str) -> None:
        lines, at = self._lines, 28 if self._layout.is_old else 31
        flag, count = line[at : at + 1].strip() or "0", line[at + 1 : at + 4].strip()
        starts_well = line[0] == (" " if self._layout.is_old else ">")
        if not (starts_well and flag in "0123456" and count.isascii() and count.isdigit()):
            raise lines.fault(
                f"an epoch should start here, not {line.strip()!r:.40}. Is a line missing or extra?"
            )
        if flag in "2345":
            self._convert()
            self._layout.read((lines.need("an event") for _ in range(int(count))), lines)
            return
        if flag != "6":
            self.power_failures += [len(self.stamps)] * (flag == "1")
            self.stamps.append(stamp_in(line[1 : at - 2], lines))
            self.stamp_lines.append(lines.number)
        if len(self.stamps) > MAX_EPOCHS or len(self.epochs) > _MAX_SIGNALS:
            raise lines.fault(f"the file is over the limit of {MAX_EPOCHS:,} epochs. Split it.")
        read = self._old_records if self._layout.is_old else self._new_records
        for name, text in read(line, int(count)):
            if name[0] in SYSTEMS:
                self.others.add(name[0])
            elif flag != "6":
                self._add(name, text)

    def _old_records(self, line: str, count: int) -> Iterable[tuple[str, str]]:
        lines, width = self._lines, _FIELD * _FIELDS_A_LINE
        names = line[32:68].ljust(36)
        while len(names) < 3 * count:
            names += lines.need("an epoch")[32:68].ljust(36)
        length = -(-len(self._layout.types) // _FIELDS_A_LINE)
        for at in range(0, 3 * count, 3):
            parts = [lines.need("an epoch").rstrip().ljust(width) for _ in range(length)]
            yield names[at : at + 3], "".join(parts)

    def _new_records(self, _: str, count: int) -> Iterable[tuple[str, str]]:
        for _place in range(count):
            line = self._lines.need("an epoch")
            yield line[:3].ljust(3), line[3:]

    def _add(self, name: str, text: str) -> None:
        number, width = name[1:].strip(), _FIELD * len(self._layout.types)
        if name[0] not in "G " or not (number.isascii() and number.isdigit()) or not int(number):
            raise self._lines.fault(f"{name!r} is no satellite. Is the epoch's count right?")
        if len(text := text.rstrip()) > width:
            cause = f"it has more than the header's {len(self._layout.types)} GPS observations."
            raise self._lines.fault(cause)
        if len(text) < width - _FIELD and not self._lines.is_ended:
            raise self._lines.fault(
                "the last line lacks observations and its end. It is cut short."
            )
        if int(number) <= LAST_SATELLITE:
            self.epochs.append(len(self.stamps) - 1)
            self.satellites.append(int(number))
            self._texts.append(text.ljust(width))
            self._text_lines.append(self._lines.number)
        if len(self._texts) == _CHUNK:
            self._convert()

    def _numbers(self, fields: NDArray[np.uint8], column: int) -> Array:
        digits = fields[:, : _FIELD - 2].copy()
        is_blank = (digits == ord(" ")).all(axis=1)
        digits[is_blank, _POINT:] = list(b".000")
        is_sound = _NUMERAL[digits].all(axis=1) & (digits[:, _POINT] == ord("."))
        is_sound &= digits[:, -1] >= ord("0")
        texts = digits.view(f"S{_FIELD - 2}")[:, 0]
        try:
            if is_sound.all():
                return texts.astype(float)
        except ValueError:
            is_sound = np.array([_is_number(text) for text in texts])
        row, types = int(is_sound.argmin()), self._layout.types
        later = (len(types) - 1) // _FIELDS_A_LINE - column // _FIELDS_A_LINE
        raise self._lines.fault(
            f"{types[column]} is {texts[row].decode('latin-1').strip()!r}, and not a number with"
            " three decimals in its 14 columns. Is the line shifted or cut short?",
            self._text_lines[row] - later * self._layout.is_old,
        )

    def _convert(self) -> None:
        count, types = len(self._texts), self._layout.types
        text = "".join(self._texts).encode("latin-1", "replace")
        fields = np.frombuffer(text, np.uint8).reshape(count, len(types), _FIELD)
        for column, name in enumerate(types if count else ()):
            if name in _USEFUL:
                values = self._numbers(fields[:, column], column)
                values /= self._layout.factors.get(name, 1.0)
                flags = (fields[:, column, -2] & 7).astype(np.uint8)
                self._pieces[name].append((len(self.epochs) - count, values, flags))
        self._texts, self._text_lines = [], []

    def counts(self) -> dict[str, int]:
        return {
            name: sum(int(np.count_nonzero(values)) for _, values, _ in pieces)
            for name, pieces in self._pieces.items()
        }

    def column(self, name: str | None) -> tuple[Array, NDArray[np.uint8]]:
        """Return its values, with zero for none, and its loss-of-lock flags."""
        values, flags = np.zeros(len(self.epochs)), np.zeros(len(self.epochs), np.uint8)
        for first, some_values, some_flags in self._pieces[name] if name else ():
            rows = slice(first, first + len(some_values))
            values[rows], flags[rows] = some_values, some_flags
        return values, flags


def _is_number(text: bytes) -> bool:
    try:
        return bool(np.isfinite(float(text)))
    except ValueError:
        return False

"""A table as named columns of text and numbers, for one satellite."""

import re
from array import array
from collections import deque
from collections.abc import Callable
from itertools import compress, islice, zip_longest
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.hints import POSITION_UNITS_M, VELOCITY_UNITS_M_S, Hints, flag
from hillframe.ephemeris.orientation import frame_named
from hillframe.ephemeris.tables.headings import AXES, SPEEDS, Heading
from hillframe.ephemeris.tables.layout import Table
from hillframe.ephemeris.text import LAST_ROWS, Row, check_last_number, cut_short, parse_number
from hillframe.errors import InputError

_CHUNK_ROWS = 4096
_ABSENT = "\0"
_AU_M = 149597870700.0
_LENGTHS_M = POSITION_UNITS_M | {"au": _AU_M, "ft": 0.3048}
_SPEEDS_M_S = VELOCITY_UNITS_M_S | {"ft/s": 0.3048, "km/d": 1e3 / 86400, "au/d": _AU_M / 86400}
_UNITS = re.compile(
    r"\b([kdcm]?m|kilomet(?:er|re)s?|met(?:er|re)s?)(/s(?:ec)?| s-1)?\b", re.IGNORECASE
)


def _short(unit: str) -> str:
    return re.sub("met(er|re)s?", "m", unit.lower()).replace("kilo", "k")


class Columns:
    """Each column is kept as a few long strings, which take a tenth of the memory of its cells."""

    def __init__(self, table: Table, text: str, name: str, hints: Hints) -> None:
        self.name, self.hints, self.statements = table.name or name, hints, table.statements
        self.line, self._text, self._headings = table.line, text, list(table.headings)
        self._chunks: list[list[str]] = [[] for _ in table.headings]
        self._last_rows: deque[Row] = deque(maxlen=LAST_ROWS)
        self._gather(table)
        self._is_kept = np.ones(len(self.lines), bool)
        self._choose_satellite()
        self._choose_axes()
        for key in ("frame", "time_scale", "centre"):
            for place in self.places(key):
                self._read_statements(key, place)

    def _gather(self, table: Table) -> None:
        lines, rows, width = array("d"), iter(table.rows), len(table.headings)
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            for line, cells in chunk:
                if len(cells) > width and any(cells[width:]):
                    raise InputError(f"line {line}: the row has more cells than there are columns.")
            lines.extend(line for line, _ in chunk)
            columns = zip_longest(
                range(width), *(cells[:width] for _, cells in chunk), fillvalue=_ABSENT
            )
            for chunks, column in zip(self._chunks, columns, strict=True):
                chunks.append("\n".join(map(str, column[1:])))
            self._last_rows.extend(chunk[-LAST_ROWS:])
        if not lines:
            raise InputError("there are no rows under the header.")
        self.lines: Array = np.array(lines)

    def _keep(self, is_kept: list[bool]) -> None:
        self._is_kept[self._is_kept], self.lines = is_kept, self.lines[is_kept]

    def _naming_column(self) -> list[str] | None:
        """A column that differs in every row counts rows, and names no satellite."""
        wanted = self.hints.get("satellite")
        columns = (self.cells(place) for place in self.places("satellite"))
        found = [c for c in columns if 2 * len(set(c)) <= len(c) or not all(map(str.isdecimal, c))]
        if wanted is not None:
            others = (self._cells(at) for at, each in enumerate(self._headings) if each is None)
            found = [c for c in found if wanted.casefold() in map(str.casefold, c)] + found
            found += islice((cells for cells in others if wanted in cells), 1)
        return found[0] if found else None

    def _choose_satellite(self) -> None:
        owners = {each.owner: () for each in self._headings if each and each.owner}
        if owners:
            self.name = self.hints.choose(owners)
            self._headings = [
                h if h and h.owner in (None, self.name) else None for h in self._headings
            ]
        elif (names := self._naming_column()) is not None:
            chosen = self.hints.choose(dict.fromkeys(names, ()))
            if len(set(names)) > 1:
                self.name = chosen
                self._keep([name == chosen for name in names])
        elif wanted := self.hints.get("satellite"):
            stated = [self.name, *self.statements.firm.get("satellite", ())]
            known = {
                word.casefold() for name in stated for word in (name, *re.findall(r"[\w-]+", name))
            }
            if wanted.casefold() not in known:
                self.hints.overrule(
                    "satellite", f"it holds '{stated[-1]:.40}' alone, with no column of names"
                )

    def _choose_axes(self) -> None:
        """Of the same vector on several axes, the flag's are taken, or else the first."""
        frames = [each.frame for each in self._headings if each and each.name == "x"]
        if len(frames) > 1:
            wanted = self.hints.get("frame")
            chosen = next(
                (f for f in frames if f and frame_named(f.removeprefix("Earth")) == wanted),
                frames[0],
            )
            self._headings = [
                None if h and h.name in (*AXES, *SPEEDS) and h.frame != chosen else h
                for h in self._headings
            ]

    def _read_statements(self, key: str, place: int) -> None:
        """A column of frames may be one of counts, as in a video."""
        cells = self.cells(place)
        for value in islice(dict.fromkeys(cells), 20):
            if re.search("[a-zA-Z]", value):
                self.statements.state(key, int(self.lines[cells.index(value)]), value)
        if len(self.statements.firm.get(key, ())) > 1 and len(set(cells)) > 1 and key != "centre":
            line = self.lines[[cell != cells[0] for cell in cells].index(True)]
            raise InputError(
                f"line {line:.0f}: the {key.replace('_', ' ')} changes here. Split the file."
            )

    def places(self, *names: str) -> list[int]:
        return [at for at, each in enumerate(self._headings) if each and each.name in names]

    def __contains__(self, name: str) -> bool:
        return bool(self.places(name))

    def heading(self, place: int) -> Heading:
        return self._headings[place] or Heading("")

    def _cells(self, place: int) -> list[str]:
        return list(compress("\n".join(self._chunks[place]).split("\n"), self._is_kept))

    def cells(self, place: int) -> list[str]:
        if _ABSENT in (cells := self._cells(place)):
            line = int(self.lines[cells.index(_ABSENT)])
            name, advice = self.heading(place).name, cut_short(self._text, line)
            raise InputError(f"line {line}: the row ends before {name}.{advice}")
        return cells

    def parsed(
        self, place: int, parse: Callable[[str], Any], cells: list[str] | None = None
    ) -> Array:
        """Return what a function makes of each cell: a number, or a stamp."""
        cells, values = cells or self.cells(place), array("d")
        for row, cell in enumerate(cells):
            try:
                value = parse(cell)
            except InputError as error:
                where = f"line {self.lines[row]:.0f}, column {self.heading(place).name}"
                raise InputError(f"{where}: {error}") from None
            values.extend(value if isinstance(value, tuple) else (value,))
        if place == len(self._last_rows[-1][1]) - 1:
            check_last_number(self._text, self._last_rows)
        return np.array(values).reshape(len(cells), -1).clip(-1e99, 1e99)

    def frame(self) -> str | None:
        """Call it once the vectors are read."""
        return self.statements.settled("frame", self.hints, self.name)

    def _unit(self, heading: Heading, is_speed: bool) -> str | None:
        if heading.unit:
            return _short(heading.unit) + "/s" * (is_speed and "/" not in heading.unit)
        found = (_UNITS.findall(text) for text in self.statements.firm.get("units", ()))
        units = {
            _short(u) + "/s" * is_speed
            for each in found
            for u, rate in each
            if bool(rate) == is_speed
        }
        return units.pop() if len(units) == 1 else None

    def numbers(self, name: str) -> Array:
        """In SI, as one column."""
        if not (places := self.places(name)):
            raise InputError(
                f"line {self.line}: no column for {name}. Name it in the header, or in --columns."
            )
        if len(places) > 1:
            raise InputError(f"line {self.line}: there are two columns for {name}. Give --columns.")
        heading, values = self.heading(places[0]), self.parsed(places[0], parse_number)
        if heading.frame:
            self.statements.state("frame", self.line, re.sub("^Earth(?=[A-Z])", "", heading.frame))
        if name in ("ux", "uy", "uz"):
            return values
        is_speed = name in (*SPEEDS, "range_rate")
        key, units = ("velocity_unit", _SPEEDS_M_S) if is_speed else ("position_unit", _LENGTHS_M)
        unit = self.hints.settle(key, self._unit(heading, is_speed))
        if unit not in units:
            raise InputError(
                f"the unit of {name} is not stated. Name it as in {name}_m{'_s' * is_speed},"
                f" or give {flag(key)}."
            )
        return np.asarray(values * units[unit])

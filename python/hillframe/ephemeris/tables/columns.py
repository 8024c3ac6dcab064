"""A delimited file as named columns of times and numbers, by its header or by `columns`."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import NamedTuple, TypeVar

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.dates import evident_order, parse_day_count, parse_time, stated_scale
from hillframe.ephemeris.orientation import frame_named
from hillframe.ephemeris.table import Row, check_last_number, find_rows, parse_number
from hillframe.ephemeris.timescales import Stamp
from hillframe.ephemeris.track import POSITION_UNITS_M, VELOCITY_UNITS_M_S, Hints
from hillframe.errors import InputError

_Value = TypeVar("_Value")

_FRAME = "(?P<frame>gcrf|icrf|eci|eme2000|j2000|teme|itrf|ecef)?"
_SCALE = "(?P<scale>utcg?|gpst?|tai|tt)?"
_PATTERNS = {
    "date": f"date{_SCALE}",
    "time": f"(time|epoch|datetime|timestamp|t)?{_SCALE}(time)?",
    "mjd": f"mjd{_SCALE}",
    "jd": f"jd{_SCALE}",
    **{k: f"(r|pos|position)?{k}(pos)?{_FRAME}(?P<unit>[kcm]?m)?" for k in "xyz"},
    **{
        f"v{k}": f"((v|vel|velocity){k}|{k}(dot|vel)){_FRAME}((?P<unit>[kdcm]?m)p?s(ec|1)?)?"
        for k in "xyz"
    },
    **{f"d{k}": f"(d|delta|rel|relative){k}{_FRAME}(?P<unit>[kcm]?m)?" for k in "xyz"},
    **{f"u{k}": f"(u|bearing|los){k}{_FRAME}" for k in "xyz"},
    "range": "range(?P<unit>[kcm]?m)?",
    "range_rate": "rangerate((?P<unit>[kdcm]?m)p?s(ec|1)?)?",
}
_SPEEDS = ("vx", "vy", "vz", "range_rate")


def _heading(cell: str) -> tuple[str, dict[str, str]] | None:
    plain = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKC", cell[:80]).lower())
    for name, pattern in _PATTERNS.items() if plain else ():
        if found := re.fullmatch(pattern, plain):
            return name, {key: value for key, value in found.groupdict().items() if value}
    return None


def _is_header(cells: list[str]) -> bool:
    """A title may have two such words, but is mostly others."""
    known = sum(_heading(cell) is not None for cell in cells[:200])
    return known > 3 or (known > 1 and 2 * known >= len(cells))


def _is_data(least_cells: int, cells: list[str]) -> bool:
    return (
        len(cells) >= least_cells
        and sum(c.lstrip("+-−")[:1].isdigit() for c in cells) > len(cells) / 2
    )


class _Column(NamedTuple):
    place: int
    stated: dict[str, str]


def _with_units(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Join a row of units under the header to its headings."""
    line, headings = header
    if not rows or re.search(r"\d\d", "".join(rows[0][1])):
        return header, rows
    joined = [f"{name} {unit}" for name, unit in zip_longest(headings, rows[0][1], fillvalue="")]
    if not _is_header(joined):
        return header, rows
    # A unit that is not understood must not pass for the one in the heading or the flag.
    for name, both in zip(headings, joined, strict=False):
        if _heading(name) and not _heading(both):
            raise InputError(f"line {rows[0][0]}: {both!r:.60} is no column with its unit.")
    return (line, joined), rows[1:]


def _find(text: str, hints: Hints) -> tuple[Row, list[Row]]:
    rows = find_rows(text, _is_header)
    if rows:
        return _with_units(rows[0], [row for row in rows[1:] if row[1] != rows[0][1]])
    names = (hints.columns or "").split(",")
    # A comma comes late, since it may be a decimal one.
    rows = find_rows(text, partial(_is_data, max(len(names), 2)), ";\t|, ")
    if rows and hints.columns:
        return (rows[0][0], names + [""] * (len(rows[0][1]) - len(names))), rows
    if hints.columns:
        raise InputError(f"no row has the {len(names)} columns given.")
    if rows:
        raise InputError(
            f"line {rows[0][0]}: there is no header to say what the columns are. Give --columns, as"
            " in date,time,x,y,z,vx,vy,vz, with their units, --frame and --time-scale."
        )
    raise InputError("it is no OEM, OPM, SP3 or TLE, and no header of a CSV table was found.")


class Columns:
    def __init__(self, text: str, hints: Hints) -> None:
        (self._header_line, headings), self._rows = _find(text, hints)
        self._hints = hints
        self._columns: dict[str, _Column] = {}
        for place, heading in enumerate(map(_heading, headings)):
            if heading is not None:
                if heading[0] in self._columns:
                    raise InputError(
                        f"line {self._header_line}: there are two columns for {heading[0]}."
                    )
                self._columns[heading[0]] = _Column(place, heading[1])
        if not self._rows:
            raise InputError("there are no rows under the header.")
        for line, cells in self._rows:
            if any(cells[len(headings) :]):
                raise InputError(f"line {line}: the row has more cells than there are columns.")
        self.lines = [line for line, _ in self._rows]
        self._text = text

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def _stated(self, key: str) -> str | None:
        return next((c.stated[key] for c in self._columns.values() if key in c.stated), None)

    def _parsed(
        self, name: str, parse: Callable[[str], _Value], cells: list[str] | None = None
    ) -> list[_Value]:
        values = []
        for line, cell in zip(self.lines, cells or self._cells(name), strict=True):
            try:
                values.append(parse(cell))
            except InputError as error:
                raise InputError(f"line {line}, column {name}: {error}") from None
        return values

    def _cells(self, name: str) -> list[str]:
        if name not in self._columns:
            raise InputError(
                f"line {self._header_line}: no column for {name}."
                " Name it in the header, or in --columns."
            )
        place = self._columns[name].place
        for line, cells in self._rows:
            if place >= len(cells):
                raise InputError(f"line {line}: the row ends before {name}. Is the file cut short?")
        return [cells[place] for _, cells in self._rows]

    @property
    def frame(self) -> str | None:
        return frame_named(self._stated("frame") or "")

    def times(self) -> tuple[list[Stamp], str | None]:
        """Return the times, and their scale if the file states it."""
        scale = (self._stated("scale") or "")[:3] or None
        names = [name for name in ("date", "time") if name in self]
        for name in ("mjd", "jd"):
            if name in self and not names:
                return self._parsed(name, partial(parse_day_count, is_julian=name == "jd")), scale
        texts = list(map(" ".join, zip(*map(self._cells, names or ["time"]), strict=True)))
        order = self._hints.date_order or evident_order(texts)
        stamps = self._parsed(names[0], partial(parse_time, order=order), texts)
        return stamps, scale or stated_scale(texts[0])

    def numbers(self, name: str) -> Array:
        """In SI."""
        values = np.array(self._parsed(name, parse_number)).clip(-1e99, 1e99)
        if self._columns[name].place == len(self._rows[-1][1]) - 1:
            check_last_number(self._text, self._rows)
        if name in ("ux", "uy", "uz"):
            return values
        unit, is_speed = self._columns[name].stated.get("unit"), name in _SPEEDS
        key = "velocity_unit" if is_speed else "position_unit"
        unit = self._hints.settle(key, unit and unit + "/s" * is_speed)
        if unit is None:
            raise InputError(
                f"the unit of {name} is not stated. Name it as in {name}_m{'_s' * is_speed},"
                f" or give --{key.replace('_', '-')}."
            )
        return np.asarray(values * (VELOCITY_UNITS_M_S if is_speed else POSITION_UNITS_M)[unit])

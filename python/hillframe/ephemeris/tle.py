"""Two-line element sets."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import chain, pairwise
from typing import Any

from hillframe.ephemeris.element_sets import NOT_SGP4, ElementSet
from hillframe.ephemeris.text import numbered_lines
from hillframe.errors import InputError

_FIRST = r"1\s+([\dA-Z]\d{0,4})[A-Z]?\s+(?:\d{5}[A-Z]*\s+)?(?:\S{1,8}\s+)?"
TLE_START = re.compile(rf"^[^\S\n]*{_FIRST}\d\d[\s\d]{{0,3}}\.\d{{8}}\s", re.MULTILINE)

_DATA_LENGTH = 68
_EXPONENT = r"[ +-][ \d]{5}[ +-]\d"
_LAYOUTS = (
    re.compile(
        rf"1 [ \dA-Z][ \d]{{3}}\d[A-Z ] .{{8}} [ \d]{{5}}\.\d{{8}} [ +0-]\.\d{{8}}"
        rf"( {_EXPONENT}| {{9}}){{2}} [ \d] "
    ),
    re.compile(r"2 .{5} ([ \d]{3}\.\d{4} ){2}[ \d]{7} ([ \d]{3}\.\d{4} ){2}[ \d]{2}\.\d{8}"),
)
_ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_THEORY_COLUMN = 62


def _check_line(number: int, line: str, layout: re.Pattern[str]) -> None:
    """The checksum may be absent."""
    if (
        len(line) < _DATA_LENGTH
        and len(line.split()) > 7
        and "  " not in line
        and not layout.match(line)
    ):
        cause = "the element set has lost its spacing, which it needs. Copy it as plain text"
    elif len(line) < _DATA_LENGTH or not line.isascii():
        cause = f"expected {_DATA_LENGTH + 1} plain characters, and there are {len(line)}"
    elif not layout.match(line):
        cause = "the fields are not in their columns, so the line is damaged"
    elif line[_DATA_LENGTH : _DATA_LENGTH + 1].strip() not in ("", _checksum(line)):
        cause = "the checksum is wrong, so the line is damaged"
    else:
        return
    raise InputError(f"line {number}: {cause}.")


def _checksum(line: str) -> str:
    return str(sum(int(c) if c.isdigit() else c == "-" for c in line[:_DATA_LENGTH]) % 10)


def _epoch(first: str) -> datetime | None:
    """It has eight decimals of a day, so whole microseconds hold it."""
    with suppress(ValueError):
        year, day, part = int(first[18:20]), int(first[20:23]), int(first[24:32])
        if first[23] == "." and 0 <= day <= 366:
            new_year = datetime(year + (1900 if year >= 57 else 2000), 1, 1, tzinfo=UTC)
            return new_year + timedelta(days=day - 1, microseconds=864 * part)
    return None


def _model(number: int, first: str, after: int, second: str) -> Any:
    from sgp4.api import Satrec

    _check_line(number, first, _LAYOUTS[0])
    if not second.startswith("2 "):
        raise InputError(f"line {number}: this element set has no second line.")
    _check_line(after, second, _LAYOUTS[1])
    if first[2:7] != second[2:7] or _epoch(first) is None:
        raise InputError(f"line {number}: this and the next are not one element set.")
    if first[_THEORY_COLUMN] == "4":
        raise InputError(f"line {number}: {NOT_SGP4}")
    return Satrec.twoline2rv(*(line[:_DATA_LENGTH] + _checksum(line) for line in (first, second)))


def _number(field: str) -> str:
    """Alpha-5 has a letter for the ten-thousands."""
    with suppress(ValueError, IndexError):
        return str(
            int(field) if field.isdecimal() else 10_000 * _ALPHA_5.index(field[0]) + int(field[1:])
        )
    return field


def tle_sets(text: str) -> Iterator[ElementSet]:
    lines = ((n, re.sub(r"\s", " ", line)) for n, line in numbered_lines(text))
    title = ""
    for (number, line), (after, following) in pairwise(chain(lines, [(0, "")])):
        is_paired = line.startswith("1 ") and following.startswith("2 ") and len(following) > 40
        if is_paired or TLE_START.match(line):
            field = line[2:7].strip().partition(" ")[0].rstrip("UCS")
            model = partial(_model, number, line, after, following)
            yield ElementSet(number, _number(field), title, field, _epoch(line), model)
        is_data = line[:2] in ("1 ", "2 ") and len(line) > 40
        title = "" if is_data else line.removeprefix("0 ").strip()

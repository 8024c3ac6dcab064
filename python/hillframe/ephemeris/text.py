"""Delimited text as people and spreadsheets save it."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from hillframe.errors import InputError

_MAX_LINES_ABOVE_HEADER = 100
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")

Row = tuple[int, list[str]]
_Value = TypeVar("_Value")


def at_line(line: int, parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


def check_last_number(text: str, rows: list[Row]) -> None:
    """With no line end after it, a last number with fewer decimals than all above is cut short."""
    decimals = [len(re.split("[.,]", cells[-1] + ".")[1]) for _, cells in rows[-20:]]
    if (
        len(decimals) > 3
        and text.endswith(rows[-1][1][-1])
        and decimals[-1] < min(decimals[:-1]) == max(decimals[:-1])
    ):
        raise InputError(
            f"line {rows[-1][0]}: the last number is incomplete. Is the file cut short?"
        )


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line or delimiter == " ":
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _rows(lines: list[str], first: int, delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(lines[first:], first + 1):
        try:
            cells = _cells(line, delimiter)
        except csv.Error as error:
            raise InputError(f"line {number}: {error}.") from None
        if any(cells) and not line.lstrip().startswith("#"):
            yield number, cells


def find_rows(
    text: str, is_first: Callable[[list[str]], bool], delimiters: str = ",;\t| "
) -> list[Row]:
    """Return the rows from the first that is recognised, with line numbers, or none.

    Titles above it, comments and blank rows are passed over.
    """
    lines = text.split("\n")
    for index, line in enumerate(lines[:_MAX_LINES_ABOVE_HEADER]):
        for delimiter in delimiters:
            cells = _cells(line[:10_000].lstrip("#").replace("\0", ""), delimiter)
            if is_first(cells):
                return [(index + 1, cells), *_rows(lines, index + 1, delimiter)]
    return []


def parse_number(cell: str) -> float:
    """Read a finite number, with a decimal point or a decimal comma."""
    try:
        value = float(cell)
    except ValueError:
        text = re.sub(r"[\s']", "", cell.translate(_MINUS_SIGNS))
        if "," in text and "." in text:
            # The last mark is the decimal one, and the other groups thousands.
            text = text.replace("," if text.rfind(".") > text.rfind(",") else ".", "")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{cell!r:.40} is not a finite number." if cell else "the cell is empty.")
    return value

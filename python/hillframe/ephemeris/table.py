"""Delimited text as people and spreadsheets save it."""

import csv
import math
import re
from collections.abc import Callable, Iterator

from hillframe.errors import InputError

_DELIMITERS = (",", ";", "\t", "|", " ")
_MAX_LINES_ABOVE_HEADER = 100
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")

Row = tuple[int, list[str]]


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


def find_table(text: str, is_header: Callable[[list[str]], bool]) -> tuple[Row, list[Row]] | None:
    """Return the header and the rows under it, with line numbers, or None if there is no header.

    Titles above the header, comments and blank rows are passed over.
    """
    lines = text.split("\n")
    for index, line in enumerate(lines[:_MAX_LINES_ABOVE_HEADER]):
        for delimiter in _DELIMITERS:
            cells = _cells(line[:10_000].lstrip("#").replace("\0", ""), delimiter)
            if is_header(cells):
                rows = [row for row in _rows(lines, index + 1, delimiter) if row[1] != cells]
                return (index + 1, cells), rows
    return None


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

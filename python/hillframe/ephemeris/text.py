"""Lines and numbers as people and spreadsheets save them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from hillframe.errors import InputError

_BLOCK_CHARACTERS = 1 << 18
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")

# How many rows check_last_number needs.
LAST_ROWS = 20

Row = tuple[int, list[str]]
_Value = TypeVar("_Value")


def at_line(line: int, parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


def check_last_number(text: str, rows: Sequence[Row]) -> None:
    """With no line end after it, a last number with fewer decimals than all above is cut short."""
    decimals = [len(re.split("[.,]", cells[-1] + ".")[1]) for _, cells in rows]
    if (
        len(decimals) > 3
        and text.endswith(rows[-1][1][-1])
        and decimals[-1] < min(decimals[:-1]) == max(decimals[:-1])
    ):
        raise InputError(
            f"line {rows[-1][0]}: the last number is incomplete. Is the file cut short?"
        )


def numbered_lines(
    text: str, start: int = 0, end: int | None = None, margin: str | None = None
) -> Iterator[tuple[int, str]]:
    """Give the lines that are not blank, without their margins, and never hold them all."""
    number, end = text.count("\n", 0, start) + 1, len(text) if end is None else end
    while start < end:
        stop = text.find("\n", start + _BLOCK_CHARACTERS, end)
        lines = [line.strip(margin) for line in text[start : end if stop < 0 else stop].split("\n")]
        yield from (each for each in enumerate(lines, number) if each[1])
        number, start = number + len(lines), end if stop < 0 else stop + 1


def cut_short(text: str, line: int) -> str:
    """A file's last line alone may have been cut."""
    return " Is the file cut short?" * (line >= text.count("\n") + (not text.endswith("\n")))


def letters(text: str) -> str:
    """Return the letters and digits alone, in lower case."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKC", text[:120]).lower())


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

"""Find the header and the rows of delimited text, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile, zip_longest
from typing import NamedTuple

from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.tables.headings import Heading, heading, is_header, known_count
from hillframe.ephemeris.tables.statements import Statements
from hillframe.ephemeris.text import Row, letters, numbered_lines
from hillframe.errors import InputError

_MOST_LINES_ABOVE, _MOST_COMMENTS = 1000, 2000
_COMMENTS = ("#", "%", "//")
_WORDS = re.compile(r'"[^"]*"|[^\s([]+(?:\s?[([][^])]*[])])*|\S+')
_RULE = re.compile(r"[-=*_+|:,;\s]*")
_AFTER_CLOCK = re.compile(r"[AP]M|Z|UTCG?|GMT|GPST?|TAI|TT|TDB|UT1", re.IGNORECASE)

Line = tuple[int, str]


@dataclass
class Table:
    """A heading is None where its column is not used."""

    line: int
    headings: list[Heading | None]
    rows: Iterable[Row]
    statements: Statements = field(default_factory=Statements)
    name: str | None = None


class _Header(NamedTuple):
    place: int
    names: list[str]
    delimiter: str


def _cells(line: Line, delimiter: str) -> list[str]:
    if '"' not in line[1]:
        cells = line[1].split(None if delimiter == " " else delimiter)
    else:
        try:
            cells = next(csv.reader([line[1]], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {line[0]}: {error}.") from None
    return [cell.strip() for cell in cells]


def _as_header(line: Line) -> tuple[list[str], str] | None:
    """Between spaces, a heading is a word with its brackets, or words between wider gaps."""
    text = re.sub(r"^[#%/ ]*(\w+ ?:\s)?", "", line[1][:10_000]).replace("\0", "")
    splits = [(_cells((line[0], text), each), each) for each in ",;\t|"]
    splits += [(re.split(r"\s{2,}", text), " "), (list(filter(letters, _WORDS.findall(text))), " ")]
    headers = [each for each in splits if is_header(each[0])]
    # A split between words also finds most of what stands between commas.
    return max(
        headers,
        key=lambda each: known_count(each[0]) - (each is splits[-1]) / 2 - len(each[0]) / 4,
        default=None,
    )


def _as_data(line: Line, least_cells: int) -> str | None:
    """Return the delimiter of a row that is mostly numbers. A comma may be a decimal one."""
    for delimiter in "" if line[1].startswith(_COMMENTS) else ";\t|, ":
        cells = _cells((line[0], line[1][:10_000].replace("\0", "")), delimiter)
        numbers = sum(cell.lstrip("+-−.")[:1].isdigit() for cell in cells)
        if len(cells) >= least_cells and numbers > sum(map(bool, cells)) / 2:
            return delimiter
    return None


def with_whole_times(cells: list[str], headings: list[Heading | None]) -> list[str]:
    """Join the words of a date, where spaces also part the cells."""
    names = [each and each.name for each in headings]
    for place in (place for place, name in enumerate(names) if name in ("date", "time")):
        spare = len(cells) - len(names)
        if spare <= 0:
            break
        clock = next((at for at in range(place, min(place + 5, len(cells))) if ":" in cells[at]), 0)
        if not clock and ":" not in cells[0]:
            is_spaced = spare in (2, 5) and all(
                c.isdecimal() and len(c) < 5 for c in cells[place : place + spare]
            )
            end = place + 1 + spare * is_spaced
        elif names[place : place + 2] == ["date", "time"]:
            end = clock
        else:
            end = clock + 1
            while end < len(cells) and _AFTER_CLOCK.fullmatch(cells[end]):
                end += 1
        if end > place + 1:
            cells[place:end] = [" ".join(cells[place:end])]
    return cells


def _rows(lines: Iterable[Line], delimiter: str, table: Table, header: str) -> Iterator[Row]:
    """Comments among the rows are read too. A header may come again."""
    comments = 0
    for line in lines:
        if line[1].startswith(_COMMENTS):
            comments += 1
            table.statements.read([line] * (comments < _MOST_COMMENTS and line[1] != header))
        elif line[1] != header and not _RULE.fullmatch(line[1]):
            cells = _cells(line, delimiter)
            if any(cells):
                yield (
                    line[0],
                    with_whole_times(cells, table.headings) if delimiter == " " else cells,
                )


def _with_units(names: list[str], line: Line, delimiter: str) -> list[Heading | None] | None:
    """Join a row of units under the header to its headings, if that is what it is."""
    units = _cells((line[0], line[1].lstrip("#% ")), delimiter)
    if re.search(r"\d\d", "".join(units)) or _RULE.fullmatch(line[1]):
        return None
    if delimiter in " \t":
        units = [""] * (len(names) - len(units)) + units
    headings = []
    for name, unit in zip_longest(names, units, fillvalue=""):
        alone, both = heading(name), heading(f"{name} {unit}")
        is_repeat = (
            letters(unit) in letters(name)[-len(letters(unit)) :]
            and alone
            and (alone.unit or alone.scale)
        )
        is_format = alone and alone.name in ("date", "time") and re.search("(?i)yy|hh|iso", unit)
        headings.append(both or (alone if is_repeat or is_format else None))
        # A unit that is not understood must not pass for the one in the heading or the flag.
        if alone and not headings[-1]:
            if line[1].startswith(_COMMENTS) or len(units) < 2:
                return None
            raise InputError(
                f"line {line[0]}: {f'{name} {unit}'!r:.60} is no column with its unit."
            )
    return headings


def _best_header(head: list[Line], least_cells: int | None) -> _Header | None:
    """Of the lines above the first row of numbers, it is the one that names the most columns."""
    best = None
    for place, line in enumerate(head):
        if found := _as_header(line):
            if best is None or known_count(found[0]) >= known_count(best.names):
                best = _Header(place, *found)
        elif (best or least_cells) and _as_data(
            line, least_cells or max(2, known_count(best.names if best else []))
        ):
            break
    return best


def _first_row(head: list[Line], least_cells: int) -> tuple[int, str] | None:
    found = ((place, _as_data(line, least_cells)) for place, line in enumerate(head))
    return next(((place, delimiter) for place, delimiter in found if delimiter), None)


def _under(header: _Header, head: list[Line]) -> tuple[Table, int, str]:
    """Return a table with no rows yet, where they start, and their delimiter."""
    start, delimiter = header.place + 1, header.delimiter
    start += sum(1 for _ in takewhile(lambda line: _RULE.fullmatch(line[1]), head[start:]))
    units = _with_units(header.names, head[start], delimiter) if start < len(head) else None
    # A header in a comment may be parted by other marks than the rows are.
    row = _first_row(head[start:], max(len(header.names), 2))
    if row and len(_cells(head[start + row[0]], delimiter)) < len(header.names):
        delimiter = row[1]
    table = Table(head[header.place][0], units or list(map(heading, header.names)), ())
    return table, start + bool(units), delimiter


def _by_flag(stated: Table | None, head: list[Line], hints: Hints) -> tuple[Table, int, str]:
    """The flag names the columns. A header still gives the unit and frame of those it agrees on."""
    named = list(map(heading, hints.given["columns"].split(",")))
    if (row := _first_row(head, max(len(named), 2))) is None:
        raise InputError(f"no row has the {len(named)} columns given.")
    hints.needed.add("columns")
    table, cells = Table(head[row[0]][0], named, ()), _cells(head[row[0]], row[1])
    for place, theirs in enumerate(stated.headings if stated else ()):
        if theirs and place < len(named) and (ours := named[place]):
            if ours.name[:-1] == theirs.name[:-1]:
                named[place] = Heading._make(a or b for a, b in zip(ours, theirs, strict=True))
            elif theirs.scale:
                table.statements.loose["time_scale"] = {theirs.scale: table.line}
    named += [None] * (len(with_whole_times(cells, named) if row[1] == " " else cells) - len(named))
    return table, *row


def _is_meant(stated: Table, hints: Hints) -> bool:
    """A flag that is given for two files is not meant for one that has a whole header."""
    names = [each and each.name for each in stated.headings]
    if "columns" not in hints.shared or not {"x", "y", "z"} <= set(names):
        return True
    given = [each and each.name for each in map(heading, hints.given["columns"].split(","))]
    if given != names[: len(given)]:
        hints.overrule("columns", "it has another header")
    return False


def find_table(text: str, hints: Hints, start: int = 0, end: int | None = None) -> Table:
    lines, given = numbered_lines(text, start, end, margin=" \xa0"), hints.get("columns")
    head = list(islice(lines, _MOST_LINES_ABOVE))
    header = _best_header(head, given.count(",") + 1 if given else None)
    found = _under(header, head) if header and not given else None
    if given:
        # A title may look like a header, so the flag does not depend on its being sound.
        with suppress(InputError):
            found = header and _under(header, head)
        if found is None or _is_meant(found[0], hints):
            found = _by_flag(found and found[0], head, hints)
    if found is None:
        row = _first_row(head, 2)
        if row and row[0] and any(map(heading, _cells(head[row[0] - 1], row[1]))):
            raise InputError(
                f"line {head[row[0] - 1][0]}: the header has no x, y and z, and only Cartesian"
                " states are read. If they have other names, give --columns."
            )
        if row:
            raise InputError(
                f"line {head[row[0]][0]}: there is no header to say what the columns are. Give"
                " --columns, as in date,time,x,y,z,vx,vy,vz, with their units, --frame and"
                " --time-scale."
            )
        raise InputError("it is in no format that is read, and no header of a table was found.")
    (table, first, delimiter), own = found, head[header.place][1] if header else ""
    table.statements.read(line for line in head[:first] if line[1] != own)
    table.rows = _rows(chain(head[first:], lines), delimiter, table, own)
    return table

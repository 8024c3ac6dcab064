"""Orbits in CSV, whose header names each column and its unit."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar

import numpy as np

from hillframe.ephemeris.orbit import Ephemeris, check_track
from hillframe.ephemeris.table import Row, find_table, parse_number
from hillframe.errors import InputError

_Value = TypeVar("_Value")

_POSITION_UNITS_M = {"km": 1e3, "m": 1.0}
_VELOCITY_UNITS_M_S = {"kms": 1e3, "ms": 1.0}
_COLUMNS = {
    "utc": {"": 1.0},
    **dict.fromkeys(("x", "y", "z"), _POSITION_UNITS_M),
    **dict.fromkeys(("vx", "vy", "vz"), _VELOCITY_UNITS_M_S),
}
_HEADINGS = {
    column + unit: (column, scale)
    for column, units in _COLUMNS.items()
    for unit, scale in units.items()
}
_EXAMPLE = "utc,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"


def _heading(cell: str) -> tuple[str, float] | None:
    return _HEADINGS.get(re.sub("[^a-z0-9]", "", cell.lower()))


def _layout(header: Row) -> dict[str, tuple[int, float]]:
    """Return each column's place and its factor to SI."""
    line, cells = header
    layout: dict[str, tuple[int, float]] = {}
    for place, cell in enumerate(cells):
        if heading := _heading(cell):
            if heading[0] in layout:
                raise InputError(f"line {line}: there are two columns for {heading[0]}.")
            layout[heading[0]] = (place, heading[1])
    if missing := [column for column in _COLUMNS if column not in layout]:
        raise InputError(f"line {line}: no column for {missing[0]}. Expected {_EXAMPLE}.")
    return layout


def _parse_time(cell: str) -> datetime:
    text = re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", cell.upper().removesuffix("UTC").strip())
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{cell!r:.40} is not a time like 2018-12-31T21:59:42.") from None
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _column(rows: list[Row], name: str, place: int, parse: Callable[[str], _Value]) -> list[_Value]:
    values = []
    for line, cells in rows:
        if place >= len(cells):
            raise InputError(f"line {line}: the row ends before {name}. Is the file cut short?")
        try:
            values.append(parse(cells[place]))
        except InputError as error:
            raise InputError(f"line {line}, column {name}: {error}") from None
    return values


def read_csv_orbit(name: str, text: str) -> Ephemeris:
    table = find_table(text, lambda cells: sum(_heading(cell) is not None for cell in cells) > 1)
    if table is None:
        raise InputError(f"no header was found. Expected {_EXAMPLE}.")
    header, rows = table
    layout = _layout(header)
    if not rows:
        raise InputError("there are no rows under the header.")
    for line, cells in rows:
        if any(cells[len(header[1]) :]):
            raise InputError(f"line {line}: the row has more cells than the header.")
    utc = _column(rows, "utc", layout.pop("utc")[0], _parse_time)
    times_s = np.array([(time - utc[0]).total_seconds() for time in utc])
    columns = {
        column: np.array(_column(rows, column, place, parse_number)).clip(-1e99, 1e99) * scale
        for column, (place, scale) in layout.items()
    }
    states = np.column_stack([columns[column] for column in _COLUMNS if column in columns])
    check_track(times_s, states, [line for line, _ in rows])
    return Ephemeris(name, utc[0], times_s, states)

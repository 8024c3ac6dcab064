"""Two-line element sets. Their elements are SGP4's own, so they are only ever propagated by it."""

import re
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.orientation import to_gcrf
from hillframe.ephemeris.timescales import MJD_ZERO, elapsed_s
from hillframe.ephemeris.track import Hints, choose
from hillframe.errors import InputError

TLE_START = re.compile(r"^[ \t]*1 [ \dA-Z][ \d]{3}\d[A-Z ] .{8} [ \d]{5}\.", re.MULTILINE)

_STEP_S = 60.0
_LINE_LENGTH = 69
_SECOND_LINE = re.compile(
    r"2 .{5} ([ \d]{3}\.\d{4} ){2}[ \d]{7} ([ \d]{3}\.\d{4} ){2}[ \d]{2}\.\d{8}"
)


def _check_line(number: int, line: str) -> None:
    if len(line) < _LINE_LENGTH or not line.isascii():
        raise InputError(
            f"line {number}: expected {_LINE_LENGTH} plain characters. Is the file cut short?"
        )
    total = sum(int(c) if c.isdigit() else c == "-" for c in line[: _LINE_LENGTH - 1])
    if str(total % 10) != line[_LINE_LENGTH - 1]:
        raise InputError(f"line {number}: the checksum is wrong, so the line is damaged.")


def _element_sets(text: str) -> list[tuple[int, str, Any]]:
    """Return each one's line, name and model."""
    from sgp4.api import Satrec

    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    padded, sets = [(0, ""), *lines, (lines[-1][0] + 1, "")], []
    for (_, title), (number, first), (after, second) in zip(
        padded, lines, padded[2:], strict=False
    ):
        if first.startswith("1 ") and (
            TLE_START.match(first) or title.startswith("2 ") or second.startswith("2 ")
        ):
            _check_line(number, first)
            _check_line(after, second)
            if not (
                TLE_START.match(first) and _SECOND_LINE.match(second) and first[2:7] == second[2:7]
            ):
                raise InputError(f"line {number}: this and the next are not one element set.")
            model = Satrec.twoline2rv(first[:_LINE_LENGTH], second[:_LINE_LENGTH])
            has_title = title and not _SECOND_LINE.match(title)
            sets.append(
                (number, title.removeprefix("0 ") if has_title else str(model.satnum), model)
            )
    return sets


def read_tle(text: str, hints: Hints, start: datetime | None, duration_s: float) -> Ephemeris:
    from sgp4.api import SGP4_ERRORS

    sets = _element_sets(text)
    titles = {model.satnum: title for _, title, model in sets}
    shared = len(set(titles.values())) < len(titles)
    labels = {n: f"{title} ({n})" if shared else title for n, title in titles.items()}
    label = choose(
        {labels[m.satnum]: {str(m.satnum), m.satnum_str} for _, _, m in sets}, hints.satellite
    )
    (number, name, model), *others = (each for each in sets if labels[each[2].satnum] == label)
    if others:
        raise InputError(f"line {others[0][0]}: a second element set of '{name:.40}'. Keep one.")

    # The epoch has eight decimals of a day, so whole microseconds hold it.
    since = timedelta(days=model.jdsatepoch - 2400000.5) + timedelta(days=model.jdsatepochF)
    epoch = start or MJD_ZERO + since
    times_s = _STEP_S * np.arange(np.ceil(duration_s / _STEP_S) + 1)
    days = model.jdsatepochF + (elapsed_s(MJD_ZERO + since, epoch) + times_s) / 86400
    errors, *teme_km = model.sgp4_array(np.full_like(days, model.jdsatepoch), days)
    if errors.any() or not np.isfinite(teme_km).all():
        cause = SGP4_ERRORS.get(errors.max(), "the elements are out of range")
        raise InputError(f"line {number}: SGP4 fails: {cause}.")
    states = to_gcrf("teme", epoch, times_s, 1e3 * np.hstack(teme_km))
    note = f"'{name}' is propagated from an element set, and is good to about a kilometre."
    return Ephemeris(name, epoch, times_s, states, str(model.satnum), (note,))

"""A table's times: as dates, as a day and seconds, or as a count from an origin."""

import re
from decimal import Decimal
from functools import partial

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.assembly import warn
from hillframe.ephemeris.dates import evident_order, parse_count, parse_time, stated_scale
from hillframe.ephemeris.iers import leap_s
from hillframe.ephemeris.tables.columns import Columns
from hillframe.ephemeris.tables.headings import SINCE
from hillframe.ephemeris.text import letters, parse_number
from hillframe.ephemeris.timescales import DAY_S, Stamp, stamps_after
from hillframe.errors import InputError

_DAY_ORIGINS = {"mjd": 0.0, "day": 0.0, "jd": -2400000.5, "gmat": 29999.5}
_UNIX, _GPS, _J2000 = (40587, 0.0), (44244, 0.0), (51544, 43200.0)
_NAMED_ORIGINS = {"unix": _UNIX, "posix": _UNIX, "gps": _GPS, "j2000": _J2000}
_UNITS_S = {
    "ms": "1e-3",
    "mil": "1e-3",
    "us": "1e-6",
    "ns": "1e-9",
    "min": "60",
    "h": "3600",
    "d": "86400",
}
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*([eE][+-]?\d+)?")
# A date with no marks, by month and day or by day of the year.
_COMPACT = re.compile(r"(19[6-9]|20\d)\d(\d{9,10})(\.\d*)?")
_DATE = re.compile(r"\d.*\d( ?(Z|UTCG?|GPST?|TAI|TT|TDB|UT1)\b)?")


class _Clock:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.hints, self.statements = columns, columns.hints, columns.statements
        places = columns.places("time", "seconds", "fraction", "elapsed", "unix", "j2000")
        # Of times on several scales, those on the flag's are taken.
        places.sort(
            key=lambda at: columns.heading(at).scale != (self.hints.get("time_scale") or "")
        )
        self.counts = [at for at in places if self._is_count(at)]
        self.texts = [at for at in places if at not in self.counts]

    def _is_count(self, place: int) -> bool:
        cell, heading = self.columns.cells(place)[0], self.columns.heading(place)
        may_be_date = heading.name == "time" and _COMPACT.fullmatch(cell)
        return bool(cell and _NUMBER.fullmatch(cell) and not may_be_date)

    def _state(self, *places: int, text: str = "") -> None:
        for scale in (*(self.columns.heading(at).scale for at in places), stated_scale(text)):
            if scale:
                self.statements.put("time_scale", self.columns.line, scale)

    def _spelt(self, places: list[int]) -> Array:
        texts = list(map(" ".join, zip(*map(self.columns.cells, places), strict=True)))
        order = self.hints.get("date_order") or evident_order(texts)
        self._state(*places, text=texts[0])
        return self.columns.parsed(places[0], partial(parse_time, order=order), texts)

    def _plus_seconds(self, stamps: Array) -> Array:
        """Whole days take the seconds of a column beside them."""
        if stamps[:, 1].any() or not self.counts:
            return stamps
        place = min(self.counts, key=lambda at: self.columns.heading(at).name != "seconds")
        heading = self.columns.heading(place)
        unit_s = DAY_S if heading.name == "fraction" else float(_unit_s(heading.unit))
        seconds = unit_s * self.columns.parsed(place, parse_number)[:, 0]
        self._state(place)
        if ((seconds >= 0.0) & (seconds < DAY_S + 1.0)).all() and np.ptp(stamps[:, 0]):
            return np.column_stack((stamps[:, 0], seconds))
        if np.ptp(stamps[:, 0]):
            return stamps
        return stamps_after((int(stamps[0, 0]), 0.0), seconds, self.scale() or "utc")

    def _of_calendar(self) -> Array | None:
        find = self.columns.places
        day = find("date")[:1] or find("year") + (find("month") + find("day") or find("doy"))
        day = day if len(day) > 1 or "date" in self.columns else []
        if day and len(find("hour")) == 1:
            # `min` is first of all a unit of time.
            minutes = find("minute") or [
                a for a in self.counts if self.columns.heading(a).unit == "min"
            ]
            return self._spelt(day + find("hour") + minutes + find("seconds"))
        if day and ":" not in self.columns.cells(day[0])[0]:
            stamps = self._spelt(day + self.texts[:1])
            return stamps if self.texts else self._plus_seconds(stamps)
        return self._spelt(day or self.texts[:1]) if day or self.texts else None

    def _of_days(self) -> Array | None:
        # A day that stands alone is a modified Julian one.
        has_origin = self.hints.get("time_origin") or "time_origin" in self.statements.firm
        days = [] if has_origin else self.columns.places("day")
        for place in self.columns.places("mjd", "jd", "gmat", "week") + days:
            name = self.columns.heading(place).name
            self._state(place)
            if name in _DAY_ORIGINS:
                count = partial(
                    parse_count, unit_s=Decimal(86400), origin=(_DAY_ORIGINS[name], 0.0)
                )
                return self._plus_seconds(self.columns.parsed(place, count))
            if self.counts:
                weeks, seconds = (
                    self.columns.parsed(at, parse_number) for at in (place, self.counts[0])
                )
                self.statements.put("time_scale", self.columns.line, "gps")
                return np.hstack((_GPS[0] + 7 * weeks + seconds // DAY_S, seconds % DAY_S))
        return None

    def _stated_origin(self, text: str) -> Stamp | None:
        if dated := _DATE.search(re.sub("(?i)j2000(.0)?", "", text)):
            self._state(text=dated[0])
            try:
                return parse_time(dated[0], self.hints.get("date_order"))
            except InputError:
                return None
        return next((at for name, at in _NAMED_ORIGINS.items() if name in letters(text)), None)

    def _origin(self, place: int) -> tuple[Stamp, str | None]:
        """Return what a count starts from, and its unit."""
        heading, since = (
            self.columns.heading(place),
            SINCE.search(self.statements.first("count") or ""),
        )
        texts = (
            heading.name,
            heading.origin,
            since and since[2],
            self.statements.first("time_origin"),
        )
        stated = next((at for text in texts if text and (at := self._stated_origin(text))), None)
        unit, given = heading.unit or (since and since[1].lower()), self.hints.get("time_origin")
        if given and stated and stated != parse_time(given):
            self.hints.overrule("time_origin", "it states another origin")
        elif given:
            self.hints.needed.add("time_origin")
            self._state(text=given)
            return parse_time(given), unit
        if stated:
            return stated, unit
        first, name = parse_number(self.columns.cells(place)[0]), self.columns.name
        if heading.scale == "gps" and first > 3e8:
            advice = "Give --time-origin if they start elsewhere, as GRACE's do."
            warn(
                f"The times of '{name}' are taken as seconds from 1980-01-06. {advice}",
                self.statements.notes,
            )
            return _GPS, unit
        for guess in [unit] if unit else ("s", "ms", "us", "ns"):
            if heading.origin == "timestamp" and 9e8 < first * float(_unit_s(guess)) < 4e9:
                self.statements.notes.append(f"The timestamps of '{name}' are taken as Unix time.")
                return _UNIX, guess
        raise InputError(
            f"line {self.columns.line}: its times are counts, from no stated origin. Give"
            " --time-origin, or name the column mjd, jd or unix in --columns."
        )

    def _of_counts(self) -> Array:
        if not self.counts:
            raise InputError(
                f"line {self.columns.line}: no column for time. Name it, or give --columns."
            )
        place = min(self.counts, key=lambda at: self.columns.heading(at).name not in _NAMED_ORIGINS)
        self._state(place)
        origin, unit = self._origin(place)
        stamps = self.columns.parsed(
            place, partial(parse_count, unit_s=_unit_s(unit), origin=origin)
        )
        usual = {_UNIX: "utc", _GPS: "gps", _J2000: "tt"}.get(origin)
        if (
            usual
            and not self.statements.firm.get("time_scale")
            and not self.hints.get("time_scale")
        ):
            self.statements.loose.setdefault("time_scale", {usual: self.columns.line})
        has_leaps = (leap_s(stamps[:, 0]) != leap_s(origin[0])).any()
        if origin == _UNIX or not has_leaps or (self.scale() or "utc") != "utc":
            return stamps
        if "elapsed" not in self.statements.firm:
            warn(
                f"The counts of time in '{self.columns.name}' are taken to include leap seconds.",
                self.statements.notes,
            )
        return stamps_after(origin, (stamps - origin) @ (DAY_S, 1.0), "utc")

    def stated_scale(self) -> str | None:
        return self.statements.settled("time_scale", self.hints, self.columns.name)

    def scale(self) -> str | None:
        return self.stated_scale() or self.hints.get("time_scale")

    def stamps(self) -> Array:
        for read in (self._of_calendar, self._of_days):
            if (stamps := read()) is not None:
                self.hints.overrule("time_origin", "its times are dates")
                return stamps
        return self._of_counts()


def _unit_s(unit: str | None) -> Decimal:
    return Decimal(next((s for start, s in _UNITS_S.items() if (unit or "").startswith(start)), 1))


def read_times(columns: Columns) -> tuple[Array, str | None]:
    """Return the (N, 2) stamps, and their scale if the file states it."""
    clock = _Clock(columns)
    return clock.stamps(), clock.stated_scale()

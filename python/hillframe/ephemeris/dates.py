"""Dates and times as people spell them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache

from hillframe.ephemeris.text import letters
from hillframe.ephemeris.timescales import MJD_ZERO, SCALES, Stamp
from hillframe.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_SCALE_ALIASES = {"gmt": "utc", "gpst": "gps", "tdt": "tt", "tdtg": "tt", "a1": "a1"}
_SCALE_ALIASES |= {f"{scale}g": scale for scale in SCALES}
_FIRST_YEAR, _LAST_YEAR = 1957, 2200
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[T _]?(\d\d)(\d\d)(\d\d)")
_COMPACT_DAY_OF_YEAR = re.compile(r"^(\d{4})(\d{3})(\d\d)(\d\d)(\d\d)(?!\d)")
_SPACED_CLOCK = re.compile(r"^(\S+ \S+(?: \S+)?) (\d\d?) (\d\d?) (\d\d?(?:\.\d*)?)$")
_CLOCK = re.compile(
    r"(?:(?<=[T _,])|(?<=\d{3}:))(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))?\s*([AP]M)?\s*"
    r"(Z|UTCG?|GMT|GPST?|TAI|TT|TDB|UT1)?\s*(?:([+-])(\d\d):?(\d\d)?)?$"
)
_NUMERIC = re.compile(r"\s*(\d\d?)[-/. ]+(\d\d?)[-/. ]+\d{4}")


def scale_named(name: str) -> str | None:
    """STK adds a G for Gregorian."""
    plain = letters(name).removesuffix("time")
    return plain if plain in SCALES else _SCALE_ALIASES.get(plain)


def _bad(text: str) -> InputError:
    return InputError(f"{text!r:.50} is not a time like 2018-12-31T21:59:42.")


def day_number(year: int, month: int, day: int) -> int:
    if not _FIRST_YEAR <= year <= _LAST_YEAR:
        raise ValueError(year)
    return (date(year, month, day) - MJD_ZERO.date()).days


def _ordered(parts: list[str], order: str | None) -> tuple[int, int, int]:
    """Return the year, month and day of three numbers, or of two and a month's name."""
    if names := [part for part in parts if part.isalpha()]:
        first, last = (int(part) for part in parts if part.isdigit())
        year, day = (
            (first, last) if first > 99 or (order == "ymd" and last <= 99) else (last, first)
        )
        month = _MONTHS.index(names[0][:3]) + 1
    elif len(parts[0]) == 4 or order == "ymd":
        year, month, day = map(int, parts)
    elif order is None:
        raise InputError("the order of day and month cannot be told. Give --date-order dmy or mdy.")
    else:
        day, month, year = map(int, parts if order == "dmy" else (parts[1], parts[0], parts[2]))
    if year < 100:
        if order is None:
            raise InputError("a year of two digits could be the day. Give --date-order.")
        year += 1900 if year >= _FIRST_YEAR % 100 else 2000
    return year, month, day


@lru_cache(maxsize=64)
def _day(text: str, order: str | None) -> int:
    parts = re.findall(r"\d+|[A-Z]{3,}", text.removesuffix("T"))
    if list(map(len, parts)) == [8]:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if list(map(len, parts)) == [4, 3] and 1 <= int(parts[1]) <= 366:
        return day_number(int(parts[0]), 1, 1) + int(parts[1]) - 1
    if len(parts) != 3:
        raise ValueError(text)
    return day_number(*_ordered(parts, order))


def _stamp(spelt: str, order: str | None) -> Stamp:
    if (clock := _CLOCK.search(spelt)) is None:
        return _day(spelt, order), 0.0
    hours, minutes, seconds, half, _, sign, zone_hours, zone_minutes = clock.groups()
    hour, second = int(hours), float((seconds or "0").replace(",", "."))
    if hour > (12 if half else 23) or int(minutes) > 59 or second >= 61:
        raise ValueError(spelt)
    if half:
        hour = hour % 12 + 12 * (half == "PM")
    ahead = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    days, minute = divmod(60 * hour + int(minutes) - ahead, 1440)
    return _day(spelt[: clock.start()], order) + days, 60 * minute + second


def _spelt(text: str) -> str:
    """Give every clock its colons."""
    text = " ".join(text[:80].upper().removeprefix("A.D.").split())
    if ":" in text:
        return text
    text = _COMPACT_DAY_OF_YEAR.sub(r"\1-\2T\3:\4:\5", text)
    return _SPACED_CLOCK.sub(r"\1 \2:\3:\4", _COMPACT.sub(r"\1-\2-\3T\4:\5:\6", text))


def parse_time(text: str, order: str | None = None) -> Stamp:
    try:
        return _stamp(_spelt(text), order)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise _bad(text) from None


def parse_count(text: str, unit_s: Decimal, origin: Stamp | tuple[float, float]) -> Stamp:
    """Read a count of days or seconds with all its digits, on a calendar with no leap second."""
    try:
        count_s = Decimal(text.replace(",", ".")) * unit_s + Decimal(origin[1])
        day, second = divmod(count_s + Decimal(origin[0]) * 86400, 86400)
        if 35839 <= day <= 125000:
            return int(day), float(second)
    except ArithmeticError:
        raise InputError(f"{text!r:.50} is no count of time.") from None
    raise InputError(f"{text!r:.50} gives no date from {_FIRST_YEAR} to {_LAST_YEAR}.")


def stated_scale(text: str) -> str | None:
    """Return the scale that a time's own suffix names. A zone means UTC."""
    clock = _CLOCK.search(_spelt(text))
    if clock is None or not (clock[5] or clock[6]):
        return None
    return scale_named(clock[5] or "") or "utc"


def evident_order(texts: Iterable[str]) -> str | None:
    """A number over 12 can only be a day."""
    for text in texts:
        if (found := _NUMERIC.match(text)) and max(int(found[1]), int(found[2])) > 12:
            return "dmy" if int(found[1]) > 12 else "mdy"
    return None

"""What a column's heading says: its quantity, and any frame, time scale, unit or owner."""

import re
from functools import lru_cache
from typing import NamedTuple

from hillframe.ephemeris.dates import scale_named
from hillframe.ephemeris.text import letters

AXES, SPEEDS = ("x", "y", "z"), ("vx", "vy", "vz")
# A count's unit, and what it is counted from.
SINCE = re.compile(
    r"(?<![a-z])(s|secs?|seconds|ms|milliseconds|min|minutes|h|hours|d|days)[\W_]+"
    r"(?:elapsed[\W_]+)?(?:since|from|after|past)[\s_:]+([^])]+)",
    re.IGNORECASE,
)

_FRAME = re.compile(
    r"gcr[fs]|icr[fs]|eci|inertial|eme2000|j2000|j2k|teme|itr[fs](\d\d)*|ecef|ecf|earthfixed|fixed"
    r"|wgs84|trueofdate|meanofdate|tod|mod"
)
_SCALE = re.compile(r"utcg?|gmt|gps(?:t(?!ime|ow)|g)?|taig?|tdtg?|tdbg?|ut1|tt")
_LENGTH = "(in)?(?P<unit>[kcm]?m|kilomet(er|re)s|met(er|re)s)?"
_SPEED = "(in)?((?P<unit>[kdcm]?m)(p|per)?s(ec)?1?)?"
_COUNT = "(?P<unit>s|secs?|seconds|ms|us|ns|min|minutes|h|hr|hours|days)?"
_VECTORS = {
    **{k: f"(r|pos|position)?{k}(pos|position)?{_LENGTH}" for k in "xyz"},
    **{f"v{k}": f"((v|vel|velocity){k}|{k}(dot|vel|velocity)){_SPEED}" for k in "xyz"},
    **{f"d{k}": f"(d|delta|rel|relative){k}{_LENGTH}" for k in "xyz"},
    **{f"u{k}": f"(u|bearing|los){k}" for k in "xyz"},
}
_TIMES = {
    "date": "(calendar)?date",
    "seconds": "(s|secs?|seconds?|ss|so[dw]|tow|(secs?|seconds?|time)of(day|week)s?)",
    "time": "(time|epoch|datetime|t|iso|isoymd|gregorian|(?P<stamp>timestamp))?(time)?" + _COUNT,
    "elapsed": f"(elapsed(time)?|(time)?epsec|timeelapsed){_COUNT}",
    "unix": f"(time|epoch|t)?(unix|posix)(time|timestamp|epoch)?{_COUNT}",
    "j2000": "(j2000(s|secs?|seconds)|(s|secs?|seconds)j2000)",
    "mjd": "(time|epoch)?(mjd|modifiedjulian(date|day))(days?)?",
    "jd": "(time|epoch)?(jd|jdate|julian(date|day))(days?)?",
    "fraction": "(m?jd|day)?frac(tion)?(ofday)?",
    "week": "week",
    "year": "year|yyyy|yr",
    "month": "month|mon",
    "day": "day|dd",
    "doy": "doy|dayofyear",
    "hour": "hour|hh",
    "minute": "minute",
}
_OTHERS = {
    "range": f"range{_LENGTH}",
    "range_rate": f"rangerate{_SPEED}",
    "satellite": "(sat|satellite|object|spacecraft|sc|sv|vehicle|body|target|norad(cat)?)"
    "(id|name|no|num|number)?|name|id|prn",
    "frame": "(ref|reference|coord|coordinate)?frame|coord(inate)?(sys|system|ref)",
    "time_scale": "(time)?scale|time(sys|system|ref|reference)",
    "centre": "(center|centre)(name)?|centralbody",
}
_GMAT = re.compile(
    r"(?P<owner>\w+)\.(?:(?:(?P<frame>\w+)\.)?(?P<vector>V?[XYZ])"
    r"|(?P<scale>A1|TAI|UTC|TT|TDB)(?P<time>Gregorian|ModJulian))"
)


class Heading(NamedTuple):
    """The frame and the unit are as they are spelt."""

    name: str
    frame: str | None = None
    scale: str | None = None
    unit: str | None = None
    origin: str | None = None
    owner: str | None = None


def _of_gmat(found: re.Match[str]) -> Heading:
    """GMAT's units are always km and km/s, and its usual axes those of J2000."""
    if found["vector"]:
        frame = found["frame"] or "MJ2000Eq"
        return Heading(found["vector"].lower(), frame, unit="km", owner=found["owner"])
    return Heading("time" if found["time"] == "Gregorian" else "gmat", scale=found["scale"].lower())


def _match(plain: str, patterns: dict[str, str]) -> Heading | None:
    for name, pattern in patterns.items():
        if found := re.fullmatch(pattern, plain):
            parts = found.groupdict()
            return Heading(name, unit=parts.get("unit"), origin=parts.get("stamp"))
    return None


@lru_cache(maxsize=512)
def heading(cell: str) -> Heading | None:
    if cell.lstrip("+-.")[:1].isdigit():
        return None
    if gmat := _GMAT.fullmatch(cell):
        return _of_gmat(gmat)
    if since := SINCE.search(cell[:120]):
        scale = _SCALE.match(letters(cell).removeprefix("time"))
        return Heading("elapsed", None, scale and scale_named(scale[0]), since[1].lower(), since[2])
    plain = letters(cell)
    if not plain or (found := _match(plain, _VECTORS | _OTHERS | _TIMES)):
        return found if plain else None
    for word, patterns in ((_FRAME, _VECTORS), (_SCALE, _TIMES)):
        for at in word.finditer(plain):
            rest = plain[: at.start()] + plain[at.end() :]
            if found := _match(rest.replace("eci", "").replace("inertial", ""), patterns):
                if word is _FRAME:
                    return found._replace(frame=at[0])
                return found._replace(scale=scale_named(at[0]))
    return None


def known_count(cells: list[str]) -> int:
    return sum(heading(cell) is not None for cell in cells[:200])


def is_header(cells: list[str]) -> bool:
    """A title may have two such words, but is mostly others."""
    known = known_count(cells)
    return known > 3 or (known > 1 and 2 * known >= len(cells))

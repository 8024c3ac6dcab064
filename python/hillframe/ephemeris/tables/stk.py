"""STK's ephemeris files (.e), and its reports."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hillframe.ephemeris.dates import scale_named
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.tables.headings import AXES, SPEEDS, Heading
from hillframe.ephemeris.tables.layout import Line, Table, find_table, with_whole_times
from hillframe.ephemeris.text import Row, numbered_lines
from hillframe.errors import InputError

REPORT_TITLE = re.compile(r'^"?Satellite-(\S+?):[ \t]+(.*)', re.MULTILINE)

_DATA = re.compile(r"ephemeris(eci|ecf)?timepos(vel)?(acc)?")
_UNITS = {"meters": "m", "kilometers": "km", "feet": "ft", "centimeters": "cm", "millimeters": "mm"}
_TIMES = {"epsec": Heading("elapsed"), "jdate": Heading("jd"), "modjdate": Heading("mjd")}
_TIMES |= {"iso-ymd": Heading("time"), "iso-yd": Heading("time")}


def _rows(lines: Iterator[Line], table: Table, stated: str) -> Iterator[Row]:
    """STK reads no more points than are stated. A keyword ends them."""
    count, number = 0, table.line
    for number, line in lines:
        if line[0].isalpha() or str(count) == stated:
            return
        if line[0] != "#":
            count += 1
            yield number, with_whole_times(line.split(), table.headings)
    raise InputError(f"line {number}: it ends after {count} points, with no END. It is cut short.")


def _known(keys: dict[str, Line], key: str, usual: str, known: set[str]) -> str:
    number, value = keys.get(key.lower(), (1, usual))
    if value.lower() not in known:
        raise InputError(f"line {number}: its {key} is {value:.40}, which is not read.")
    return value.lower()


def _time_heading(keys: dict[str, Line]) -> Heading:
    _known(keys, "TimeScale", "tai", {"tai", "tt", "tdt"})
    name = _known(keys, "TimeFormat", "epsec", {*_TIMES, "utcg", "gpsg", "taig", "tdtg", "tdbg"})
    return _TIMES.get(name, Heading("time"))._replace(scale=scale_named(name) or "utc")


def ephemeris_table(text: str, hints: Hints) -> Table:
    hints.overrule("columns", "it is an STK ephemeris")
    lines, keys = numbered_lines(text), dict[str, Line]()
    for number, line in lines:
        key, *value = line.partition("#")[0].split() or [""]
        if key.lower().startswith("ephemeris") or line.lower().split() == ["begin", "attitude"]:
            break
        keys.setdefault(key.lower(), (number, " ".join(value)))
    else:
        raise InputError("this STK file holds no ephemeris.")
    if not (data := _DATA.fullmatch(key.lower())):
        raise InputError(f"line {number}: {line:.40} is not read. Export EphemerisTimePosVel.")
    unit = _UNITS[_known(keys, "DistanceUnit", "meters", set(_UNITS))]
    vectors = [Heading(name, unit=unit) for name in (*AXES, *SPEEDS * bool(data[2]))]
    table = Table(number, [_time_heading(keys), *vectors, *[None] * 3 * bool(data[3])], ())
    said = table.statements
    said.state("centre", *keys.get("centralbody", (1, "Earth")))
    line_of_frame, frame = keys.get(
        "coordinatesystem", (number, "J2000" if data[1] == "eci" else "Fixed")
    )
    if frame.lower().endswith("ofepoch") and "coordinatesystemepoch" in keys:
        frame = frame[:-5] + "Date"
        said.put("frame_epoch", *keys["coordinatesystemepoch"])
    said.state("frame", line_of_frame, "ICRF" if frame.lower() == "inertial" else frame)
    if "scenarioepoch" in keys:
        said.put("time_origin", *keys["scenarioepoch"])
    said.put("elapsed", number, "SI")
    table.rows = _rows(lines, table, keys.get("numberofephemerispoints", (1, ""))[1])
    return table


def report_table(text: str, hints: Hints) -> Table:
    """Each satellite has a section, whose title names its axes."""
    titles = [*REPORT_TITLE.finditer(text), None]
    sections = {t[1]: (t, end and end.start()) for t, end in reversed(list(pairwise(titles))) if t}
    name = hints.choose(dict.fromkeys(reversed(sections), ()))
    title, end = sections[name]
    if (statistics := text.find("\nGlobal Statistics", title.end(), end)) > 0:
        end = statistics
    table = find_table(text, hints, title.end(), end)
    if axes := re.match(r"(.+?) Position", title[2]):
        table.statements.state("frame", text.count("\n", 0, title.start()) + 1, axes[1])
    table.statements.put("elapsed", table.line, "SI")
    table.name = name
    return table

"""The tables that JPL, ESA and SpaceX publish orbits in."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from hillframe.ephemeris.ccsds_syntax import Item, xml_items
from hillframe.ephemeris.dates import parse_time
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.tables.headings import AXES, SPEEDS, Heading
from hillframe.ephemeris.tables.layout import Line, Table, find_table
from hillframe.ephemeris.text import Row, at_line, letters, numbered_lines
from hillframe.errors import InputError

GNV1B_HEADER_END = re.compile(r"^(# End of YAML header|END OF HEADER)\s*$", re.MULTILINE)

_STATE = (*AXES, *SPEEDS)
_HORIZONS_UNITS = {"kms": ("km", "km/s"), "kmd": ("km", "km/d"), "aud": ("au", "au/d")}
_HORIZONS_LABEL = re.compile(r"\b[A-Z]{1,2} ?=")
_GRACE_FRAMES = {"E": "ITRF", "I": "ICRF"}


def _state_headings(length: str, speed: str) -> list[Heading | None]:
    return [Heading(name, unit=speed if name in SPEEDS else length) for name in _STATE]


def _keys(text: str, end: int) -> dict[str, Line]:
    pairs = ((n, *line.partition(":")) for n, line in numbered_lines(text, 0, end))
    return {
        letters(key): (n, value.partition("{")[0].strip())
        for n, key, colon, value in pairs
        if colon
    }


def _horizons_rows(lines: Iterator[Line]) -> Iterator[Row]:
    """Outside CSV, a record is a line for its time and one for each three numbers."""
    row: Row | None = None
    for number, line in lines:
        if "A.D." in line or row is None:
            yield from [row] if row else ()
            row = (
                number,
                [line.partition("A.D.")[2].partition("delta")[0].strip() or line.split()[0]],
            )
        else:
            row[1].extend(_HORIZONS_LABEL.sub(" ", line).split())
    yield from [row] if row else ()


def _horizons_axes(table: Table, keys: dict[str, Line]) -> None:
    """Older output has the plane on a line of its own."""
    number, frame = keys.get("referenceframe", (table.line, ""))
    line_of_plane, plane = keys.get("coordinatesystm", keys.get("coordinatesystem", (number, "")))
    if re.search("FK4|B1950", frame) or re.search("(?i)body|of date|node", frame + plane):
        raise InputError(
            f"line {line_of_plane}: its axes, {plane or frame:.60}, are not read. Ask for the ICRF."
        )
    if "ecliptic" in (frame + plane).lower():
        table.statements.put("frame", number, "ecliptic")
    elif frame:
        table.statements.state("frame", number, frame)


def horizons_table(text: str, hints: Hints) -> Table:
    hints.overrule("columns", "it is from Horizons")
    start, end = text.index("$$SOE"), text.find("$$EOE")
    if end < start:
        raise InputError("this Horizons table has no $$EOE. It is cut short.")
    keys, lines = _keys(text, start), numbered_lines(text, start + 5, end)
    above = [line for _, line in numbered_lines(text, 0, start) if line.strip("*")][-5:]
    words = re.findall(r"\w+", " ".join(line for line in above if ":" not in line))
    if "X" not in words:
        raise InputError("this Horizons table has no positions. Ask for a table of vectors.")
    for key, usual in (("outputtype", "GEOMETRIC"), ("centersitename", "BODY CENTER|GEOCENTRIC")):
        if key in keys and not re.match(usual, keys[key][1]):
            raise InputError(
                f"line {keys[key][0]}: Horizons gave {keys[key][1]:.40}. "
                f"Ask for {usual.partition('|')[0]}."
            )
    number, units = keys.get("outputunits", (1, "no units"))
    if letters(units) not in _HORIZONS_UNITS:
        raise InputError(f"line {number}: Horizons states {units:.40}. Ask for KM-S.")
    vectors = dict(zip(_STATE, _state_headings(*_HORIZONS_UNITS[letters(units)]), strict=True))
    scale = "utc" if "JDUT" in words or "UT" in words else "tt" if "JDTT" in words else "tdb"
    table = Table(text.count("\n", 0, start), [], ())
    if "," in above[-1]:
        times = {"jd": Heading("jd", scale=scale), "ca": Heading("time", scale=scale)}
        table.headings = [
            vectors.get(n) or times.get(n[:2]) for n in map(letters, above[-1].split(","))
        ]
        table.rows = ((n, [cell.strip() for cell in line.split(",")]) for n, line in lines)
    else:
        names = words[words.index("X") :]
        table.headings = [Heading("time", scale=scale), *(vectors.get(n.lower()) for n in names)]
        table.rows = _horizons_rows(lines)
    if "centerbodyname" in keys:
        table.statements.state("centre", *keys["centerbodyname"])
    _horizons_axes(table, keys)
    table.name = keys.get("targetbodyname", (1, None))[1]
    return table


def _grace_rows(lines: Iterator[Line], stated: str) -> Iterator[Row]:
    count, number = 0, 1
    for number, line in lines:
        cells, count = line.split(), count + 1
        yield number, [*cells[:2], *(_GRACE_FRAMES.get(c, c) for c in cells[2:3]), *cells[3:]]
    if stated.isdecimal() and count < int(stated):
        raise InputError(f"line {number}: it ends at record {count} of {stated}. It is cut short.")


def gnv1b_table(text: str, hints: Hints) -> Table:
    """GRACE's and GRACE-FO's Level 1B orbits, in GPS seconds from noon on 2000-01-01."""
    end = next(GNV1B_HEADER_END.finditer(text)).end()
    keys, lines = _keys(text, end), numbered_lines(text, end)
    first = list(islice(lines, 1))
    if not first or (cells := first[0][1].split())[2:3] not in (["E"], ["I"]) or len(cells) != 16:
        # Any table may have such a header.
        return find_table(text, hints)
    hints.overrule("columns", "it is a GNV1B file")
    state, errors = _state_headings("m", "m/s"), [None] * 3
    time = Heading("elapsed", scale="gps", origin="2000-01-01T12:00:00")
    headings = [
        time,
        Heading("satellite"),
        Heading("frame"),
        *state[:3],
        *errors,
        *state[3:],
        *errors,
        None,
    ]
    stated = keys.get("numrecords", keys.get("numberofdatarecords", (1, "")))[1]
    return Table(first[0][0], headings, _grace_rows(chain(first, lines), stated))


def _starlink_rows(text: str) -> Iterator[Row]:
    """Three lines of covariance follow each state."""
    number, last = 1, ""
    for number, line in numbered_lines(text):
        if re.match(r"\d{13}", line):
            last = line.split()[0]
            yield number, line.split()
    if last and (stop := re.search(r"ephemeris_stop: ?(\S+ \S+)", text[:1000])):
        (day, second), end = at_line(number, parse_time, last), at_line(2, parse_time, stop[1])
        if (day, second + 1.0) < end:
            raise InputError(f"line {number}: it ends before its ephemeris_stop. It is cut short.")


def starlink_table(text: str, hints: Hints) -> Table:
    """The Modified ITC form, on the mean equator and equinox of J2000."""
    hints.overrule("columns", "it is a Starlink ephemeris")
    table = Table(
        1, [Heading("time", scale="utc"), *_state_headings("km", "km/s")], _starlink_rows(text)
    )
    table.statements.put("frame", 1, "eme2000")
    return table


def _explorer_states(items: Iterator[Item], line: int) -> Iterator[tuple[int, dict[str, Item]]]:
    state: dict[str, Item] = {}
    for item in items:
        if item.key == "OSV":
            yield line, state
            line, state = item.line, {}
        else:
            state[item.key.lower()] = item
    yield line, state


def explorer_table(text: str, hints: Hints) -> Table:
    """ESA's Earth Explorer orbit files, as Sentinel's and CryoSat's are."""
    hints.overrule("columns", "it is an Earth Explorer file")
    states = _explorer_states(xml_items(text), 1)
    (_, header), first = next(states), list(islice(states, 1))
    if not first:
        raise InputError("this Earth Explorer file holds no orbit state vectors.")
    line, state = first[0]
    scale = next((key for key in ("utc", "tai", "ut1") if key in state), "utc")
    units = (state.get(key, Item(0, "")).unit for key in ("x", "vx"))
    table = Table(line, [Heading("time", scale=scale), *_state_headings(*units)], ())
    if "ref_frame" in header:
        spelt = header["ref_frame"].value.upper().replace("GEO_MEAN_2000", "EME2000")
        table.statements.state("frame", header["ref_frame"].line, spelt.replace("_DATE", "OfDate"))
    table.name = header.get("mission", Item(0, "")).value

    def rows() -> Iterator[Row]:
        poor = 0
        for line, state in chain(first, states):
            poor += (
                state.get("quality", Item(0, "", "NOMINAL")).value.upper().startswith("DEGRADED")
            )
            yield (
                line,
                [state.get(k, Item(0, "")).value.rpartition("=")[2] for k in (scale, *_STATE)],
            )
        if poor:
            table.statements.notes.append(
                f"{poor:,} states of the Earth Explorer file are marked as degraded."
            )

    table.rows = rows()
    return table

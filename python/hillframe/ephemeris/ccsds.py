"""Orbit ephemeris and orbit parameter messages: CCSDS 502.0-B, versions 1 to 3."""

import unicodedata
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from hillframe.ephemeris.ccsds_syntax import Item
from hillframe.ephemeris.dates import parse_time
from hillframe.ephemeris.hints import POSITION_UNITS_M, VELOCITY_UNITS_M_S, Hints
from hillframe.ephemeris.orientation import FRAMES, frame_named
from hillframe.ephemeris.text import (
    LAST_ROWS,
    Row,
    at_line,
    check_last_number,
    cut_short,
    parse_number,
)
from hillframe.ephemeris.timescales import DAY_S, SCALES, Stamp
from hillframe.ephemeris.track import Rows, Track
from hillframe.errors import InputError

_STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def _in_si(item: Item) -> float:
    units, usual = (VELOCITY_UNITS_M_S, "km/s") if "DOT" in item.key else (POSITION_UNITS_M, "km")
    unit = unicodedata.normalize("NFKC", item.unit).lower().replace("×s−1", "/s") or usual
    if unit not in units:
        raise InputError(f"line {item.line}: {item.unit!r:.20} is not a unit for {item.key}.")
    return at_line(item.line, parse_number, item.value) * units[unit]


@dataclass
class _Segment:
    line: int
    text: str
    keys: dict[str, Item] = field(default_factory=dict)
    rows: Rows = field(default_factory=Rows)
    last_rows: deque[Row] = field(default_factory=lambda: deque(maxlen=LAST_ROWS))
    # The keys of one state, from its EPOCH on.
    state: dict[str, Item] = field(default_factory=dict)
    covariance_epoch: Item | None = None
    # It waits, since the segment may be another satellite's, or be refused for its keys.
    error: InputError | None = None

    def need(self, key: str) -> Item:
        if key not in self.keys:
            last_line = max((item.line for item in self.keys.values()), default=self.line)
            advice = "" if self.rows.count else cut_short(self.text, last_line + 1)
            raise InputError(f"line {self.line}: this segment has no {key}.{advice}")
        return self.keys[key]

    def time(self, key: str) -> Stamp | None:
        item = self.keys.get(key)
        return item and at_line(item.line, parse_time, item.value)

    def _add_line(self, line: int, cells: list[str]) -> None:
        if len(cells) not in (7, 10):
            advice = cut_short(self.text, line)
            raise InputError(f"line {line}: expected a time and 6 or 9 numbers.{advice}")
        values = [1e3 * at_line(line, parse_number, cell) for cell in cells[1:7]]
        self.rows.add(line, at_line(line, parse_time, cells[0]), values)
        self.last_rows.append((line, cells))

    def _end_state(self) -> None:
        state, self.state = self.state, {}
        line = state["EPOCH"].line
        for key in (key for key in _STATE_KEYS if key not in state):
            advice = cut_short(self.text, max(item.line for item in state.values()) + 1)
            raise InputError(f"line {line}: this state has no {key}.{advice}")
        stamp = at_line(line, parse_time, state["EPOCH"].value)
        self.rows.add(line, stamp, [_in_si(state[key]) for key in _STATE_KEYS])

    def take(self, item: Item) -> None:
        if item.key in _STATE_KEYS and self.state:
            self.state[item.key] = item
        elif item.key not in ("", "EPOCH"):
            self.keys[item.key] = item
        elif self.error is None:
            try:
                if self.state:
                    self._end_state()
                if item.key:
                    self.state = {item.key: item}
                elif item.value:
                    self._add_line(item.line, item.value.split())
            except InputError as error:
                self.error = error


def _segments(items: Iterable[Item], text: str) -> list[_Segment]:
    segments, covariance_line = [_Segment(1, text)], 0
    for item in items:
        if item.key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            covariance_line = item.line if item.key == "COVARIANCE_START" else 0
        elif item.key == "META_START":
            segments.append(_Segment(item.line, text))
        elif not covariance_line:
            if not item.value and item.key.startswith(("-", "+", ".")):
                raise InputError(f"line {item.line}: this row has no time.")
            segments[-1].take(item)
        elif item.key == "EPOCH":
            segments[-1].covariance_epoch = item
    if covariance_line:
        raise InputError(
            f"line {covariance_line}: the covariance has no end. Is the file cut short?"
        )
    for segment in segments:
        segment.take(Item(0, ""))
    return segments[1:] or segments


def _early_end(segment: _Segment, track: Track, may_be_cut: bool) -> list[str]:
    """The states must reach STOP_TIME to within less than a step, unless something follows them."""
    if (stop := segment.time("STOP_TIME")) is None:
        return []
    *before_s, last_s = (track.table[-2:, 1:3] - stop) @ (DAY_S, 1.0)
    if -last_s <= max(1e-3, 0.99 * (last_s - before_s[0]) if before_s else 0.0):
        return []
    if may_be_cut and segment.covariance_epoch is None:
        raise InputError(
            f"line {track.table[-1, 0]:.0f}: the data end {-last_s:g} s before STOP_TIME."
            " Is the file cut short? If it is whole, correct STOP_TIME."
        )
    return [f"The states of '{track.name}' end {-last_s:g} s before a segment's STOP_TIME."]


def _track(segment: _Segment, name: str, may_be_cut: bool) -> Track:
    centre, frame, scale = map(segment.need, ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"))
    if centre.value.upper() != "EARTH":
        raise InputError(f"line {centre.line}: it is centred on {centre.value:.40}, not the Earth.")
    for item, is_known, known in (
        (scale, scale.value.lower() in SCALES, SCALES),
        (frame, frame_named(frame.value), FRAMES),
    ):
        if not is_known:
            raise InputError(
                f"line {item.line}: {item.key} is {item.value:.40},"
                f" and only {', '.join(known).upper()} are read."
            )
    if segment.error is not None:
        raise segment.error
    if not segment.rows.count:
        advice = " Is the file cut short?" * may_be_cut
        raise InputError(f"line {segment.line}: this segment has no state.{advice}")
    identifier = segment.keys["OBJECT_ID"].value if "OBJECT_ID" in segment.keys else ""
    track = Track(
        name, frame_named(frame.value), scale.value.lower(), segment.rows.table(), identifier
    )
    track.usable = segment.time("USEABLE_START_TIME"), segment.time("USEABLE_STOP_TIME")
    track.frame_epoch = segment.time("REF_FRAME_EPOCH")
    notes = [f"The manoeuvres in '{name}' are not flown."] * ("MAN_EPOCH_IGNITION" in segment.keys)
    track.notes = (*notes, *_early_end(segment, track, may_be_cut))
    return track


def read_ccsds(items: Iterable[Item], text: str, hints: Hints) -> list[Track]:
    hints.fix("a CCSDS message", position_unit="km", velocity_unit="km/s")
    segments = _segments(items, text)
    names = [segment.need("OBJECT_NAME").value for segment in segments]
    others = [{item.value for key, item in s.keys.items() if key == "OBJECT_ID"} for s in segments]
    name = hints.choose(dict(zip(names, others, strict=True)))
    tracks = [
        _track(
            segment,
            name,
            may_be_cut=segment is segments[-1]
            and bool(segment.last_rows or not segment.rows.count),
        )
        for segment, each in zip(segments, names, strict=True)
        if each == name
    ]
    check_last_number(text, segments[-1].last_rows)
    return tracks

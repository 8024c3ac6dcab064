"""Orbit ephemeris and orbit parameter messages: CCSDS 502.0-B, versions 1 to 3."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from hillframe.ephemeris.ccsds_syntax import Item
from hillframe.ephemeris.dates import parse_time
from hillframe.ephemeris.orientation import FRAMES, frame_named
from hillframe.ephemeris.table import at_line, check_last_number, parse_number
from hillframe.ephemeris.timescales import DAY_S, SCALES, Stamp
from hillframe.ephemeris.track import POSITION_UNITS_M, VELOCITY_UNITS_M_S, Hints, Track, choose
from hillframe.errors import InputError

_STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


@dataclass
class _Segment:
    line: int
    keys: dict[str, Item] = field(default_factory=dict)
    # A line of data, or the keys of one state from its EPOCH on.
    states: list[Item | dict[str, Item]] = field(default_factory=list)

    def need(self, key: str) -> Item:
        if key not in self.keys:
            raise InputError(f"line {self.line}: this segment has no {key}. Is the file cut short?")
        return self.keys[key]

    def time(self, key: str) -> Stamp | None:
        item = self.keys.get(key)
        return item and at_line(item.line, parse_time, item.value)

    def take(self, item: Item) -> None:
        if not item.key:
            self.states.append(item)
        elif item.key == "EPOCH":
            self.states.append({item.key: item})
        elif item.key in _STATE_KEYS and self.states and isinstance(self.states[-1], dict):
            self.states[-1][item.key] = item
        else:
            self.keys[item.key] = item


def _segments(items: Iterable[Item]) -> list[_Segment]:
    segments, covariance_line = [_Segment(1)], 0
    for item in items:
        if item.key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            covariance_line = item.line if item.key == "COVARIANCE_START" else 0
        elif item.key == "META_START":
            segments.append(_Segment(item.line))
        elif not covariance_line:
            if not item.value and item.key.startswith(("-", "+", ".")):
                raise InputError(f"line {item.line}: this row has no time.")
            segments[-1].take(item)
    if covariance_line:
        raise InputError(
            f"line {covariance_line}: the covariance has no end. Is the file cut short?"
        )
    if not segments[0].keys.keys() & {"CCSDS_OEM_VERS", "CCSDS_OPM_VERS"}:
        raise InputError("of CCSDS and XML messages, only OEM and OPM are read.")
    return segments[1:] or segments


def _in_si(item: Item) -> float:
    units, usual = (VELOCITY_UNITS_M_S, "km/s") if "DOT" in item.key else (POSITION_UNITS_M, "km")
    unit = unicodedata.normalize("NFKC", item.unit).lower().replace("×s−1", "/s") or usual
    if unit not in units:
        raise InputError(f"line {item.line}: {item.unit!r:.20} is not a unit for {item.key}.")
    return at_line(item.line, parse_number, item.value) * units[unit]


def _add_state(track: Track, state: Item | dict[str, Item]) -> None:
    if isinstance(state, Item):
        line, (time, *cells) = state.line, state.value.split()
        if len(cells) not in (6, 9):
            raise InputError(
                f"line {line}: expected a time and 6 or 9 numbers. Is the file cut short?"
            )
        row = [1e3 * at_line(line, parse_number, cell) for cell in cells[:6]]
    else:
        line, time = state["EPOCH"].line, state["EPOCH"].value
        if missing := [key for key in _STATE_KEYS if key not in state]:
            raise InputError(f"line {line}: this state has no {missing[0]}. Is the file cut short?")
        row = [_in_si(state[key]) for key in _STATE_KEYS]
    track.add(line, at_line(line, parse_time, time), row)


def _check_end(segment: _Segment, track: Track) -> None:
    """The data must reach STOP_TIME, to within less than a step."""
    if (stop := segment.time("STOP_TIME")) is None:
        return
    *before_s, last_s = (
        (day - stop[0]) * DAY_S + second - stop[1] for day, second in track.stamps[-2:]
    )
    if -last_s > max(1e-3, 0.99 * (last_s - before_s[0]) if before_s else 0.0):
        raise InputError(
            f"line {track.lines[-1]}: the data end {-last_s:g} s before STOP_TIME."
            " The file is cut short."
        )


def _track(segment: _Segment, name: str) -> Track:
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
    if not segment.states:
        raise InputError(f"line {segment.line}: this segment has no state. Is the file cut short?")
    identifier = segment.keys["OBJECT_ID"].value if "OBJECT_ID" in segment.keys else ""
    track = Track(name, frame_named(frame.value), scale.value.lower(), identifier)
    track.usable = segment.time("USEABLE_START_TIME"), segment.time("USEABLE_STOP_TIME")
    track.frame_epoch = segment.time("REF_FRAME_EPOCH")
    if "MAN_EPOCH_IGNITION" in segment.keys:
        track.notes = (f"The manoeuvres in '{name}' are not flown.",)
    for state in segment.states:
        _add_state(track, state)
    _check_end(segment, track)
    return track


def read_ccsds(items: Iterable[Item], text: str, hints: Hints) -> list[Track]:
    segments = _segments(items)
    names = [segment.need("OBJECT_NAME").value for segment in segments]
    others = [{item.value for key, item in s.keys.items() if key == "OBJECT_ID"} for s in segments]
    name = choose(dict(zip(names, others, strict=True)), hints.satellite)
    tracks = [_track(s, name) for s, each in zip(segments, names, strict=True) if each == name]
    rows = [(s.line, s.value.split()) for s in segments[-1].states[-20:] if isinstance(s, Item)]
    check_last_number(text, rows)
    return tracks

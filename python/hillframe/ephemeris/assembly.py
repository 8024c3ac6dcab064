"""From a file's tracks to one checked orbit in GCRF."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.arcs import SAME_TIME_S, Arc, arcs_of
from hillframe.ephemeris.checks import check_motion, check_orbits, check_order, check_sizes
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.orientation import to_gcrf
from hillframe.ephemeris.timescales import Stamp, false_leap_seconds, seconds_after, utc_of
from hillframe.ephemeris.track import Hints, Track
from hillframe.ephemeris.velocities import with_velocities
from hillframe.errors import EnvelopeWarning, InputError

_LEAST_POSITIONS_TO_TELL_A_FRAME = 10


def settled_scale(name: str, stated: str | None, hints: Hints, notes: list[str]) -> str:
    if (scale := hints.settle("time_scale", stated)) is None:
        notes.append(f"'{name}' states no time scale, and is taken as UTC. Give --time-scale.")
        warnings.warn(notes[-1], EnvelopeWarning, stacklevel=2)
    return scale or "utc"


def checked_times_s(
    epoch: datetime, stamps: Sequence[Stamp], scale: str, lines: list[int]
) -> Array:
    for place in false_leap_seconds(stamps, scale):
        raise InputError(f"line {lines[place]}: that day has no leap second in {scale.upper()}.")
    times_s = seconds_after(epoch, stamps, scale)
    check_order(times_s, lines)
    return times_s


def _arcs(track: Track, epoch: datetime, scale: str, hints: Hints, notes: list[str]) -> list[Arc]:
    times_s, rows = checked_times_s(epoch, track.stamps, scale, track.lines), np.array(track.rows)
    check_sizes(rows, track.lines)
    frame, frame_times_s = hints.settle("frame", track.frame), times_s
    if track.frame_epoch is not None and frame != "itrf":
        frame_times_s = seconds_after(epoch, [track.frame_epoch] * len(rows), scale)
    states, lines = to_gcrf(frame or "gcrf", epoch, frame_times_s, rows), track.lines
    if rows.shape[1] == 3:
        states, _ = with_velocities(times_s, states)
        known = np.isfinite(states[:, 3])
        if not known.all():
            notes.append(
                f"'{track.name}' has lone positions, which give no velocity and are left out."
            )
        times_s, states, lines = times_s[known], states[known], np.array(lines)[known].tolist()
        if not lines:
            return []
    was_checked = check_motion(times_s, states, lines)
    if frame is None:
        if not was_checked or (rows.shape[1] == 3 and len(rows) < _LEAST_POSITIONS_TO_TELL_A_FRAME):
            raise InputError("the frame cannot be told from so few or distant rows. Give --frame.")
        notes.append(
            f"'{track.name}' states no frame. It moves as on inertial axes, taken as GCRF."
        )
    check_orbits(states, lines)
    from_s, until_s = (
        default if stamp is None else float(seconds_after(epoch, [stamp], scale)[0])
        for stamp, default in zip(track.usable, (-np.inf, np.inf), strict=True)
    )
    return arcs_of(times_s, states, from_s, until_s)


def _usable_rows(arc: Arc) -> Array:
    usable = (arc.times_s >= arc.from_s - SAME_TIME_S) & (arc.times_s <= arc.until_s + SAME_TIME_S)
    return np.column_stack((arc.times_s, arc.states))[usable]


def assemble(tracks: list[Track], hints: Hints) -> Ephemeris:
    """Where segments overlap, the later one holds."""
    first, arcs = tracks[0], list[Arc]()
    notes = list(first.notes)
    scales = [settled_scale(track.name, track.scale, hints, notes) for track in tracks]
    epoch = utc_of(first.stamps[0], scales[0])
    for track, scale in zip(tracks, scales, strict=True):
        found = _arcs(track, epoch, scale, hints, notes)
        if arcs and found:
            if found[0].from_s < arcs[-1].from_s:
                raise InputError(f"line {track.lines[0]}: this segment starts before the last one.")
            arcs[-1] = replace(arcs[-1], until_s=min(arcs[-1].until_s, found[0].from_s))
        arcs += found
    table = np.vstack([np.empty((0, 7)), *map(_usable_rows, arcs)])
    if not len(table):
        if len(first.rows[0]) == 3:
            raise InputError(
                f"line {first.lines[0]}: there are no velocities, and no two positions are near"
                " enough in time to derive them."
            )
        raise InputError(f"line {first.lines[0]}: no state lies within the useable times.")
    times_s, states = table[:, 0].copy(), table[:, 1:].copy()
    return Ephemeris(
        first.name,
        epoch,
        times_s,
        states,
        first.identifier,
        tuple(dict.fromkeys(notes)),
        tuple(arcs),
    )

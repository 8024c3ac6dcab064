"""From a file's tracks to one checked orbit in GCRF."""

import warnings
from dataclasses import replace
from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.arcs import SAME_TIME_S, Arc, arcs_of
from hillframe.ephemeris.checks import check_motion, check_orbits, check_order, check_sizes
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.orientation import orientation_notes, to_gcrf
from hillframe.ephemeris.timescales import false_leap_seconds, seconds_after, utc_of
from hillframe.ephemeris.track import Track
from hillframe.ephemeris.velocities import POLYNOMIAL_ROWS, with_velocities
from hillframe.errors import EnvelopeWarning, InputError

_CHUNK_ROWS = 16384
_SAME_PLACE_M = 1.0
# The error of derived velocities that is worth a note, and a warning.
_NOTED_M_S, _WARNED_M_S = 0.01, 1.0


def warn(note: str, notes: list[str]) -> None:
    notes.append(note)
    warnings.warn(note, EnvelopeWarning, stacklevel=3)


def settled_scale(name: str, stated: str | None, hints: Hints, notes: list[str]) -> str:
    if (scale := hints.settle("time_scale", stated)) is None:
        warn(f"'{name}' states no time scale, and is taken as UTC. Give --time-scale.", notes)
    return scale or "utc"


def checked_times_s(epoch: datetime, stamps: Array, scale: str, lines: Array) -> Array:
    for place in false_leap_seconds(stamps, scale):
        raise InputError(
            f"line {lines[place]:.0f}: that day has no leap second in {scale.upper()}."
        )
    times_s = seconds_after(epoch, stamps, scale)
    check_order(times_s, lines)
    return times_s


def _stretches(table: Array) -> list[Array]:
    """Leave out repeated rows. A second velocity at one time and place is a burn."""
    if (is_repeat := (table[1:, 1:] == table[:-1, 1:]).all(axis=1)).any():
        table = table[np.r_[True, ~is_repeat]]
    again = np.flatnonzero((table[1:, 1:3] == table[:-1, 1:3]).all(axis=1))
    is_burn = np.abs(table[again + 1, 3:6] - table[again, 3:6]).max(axis=1) < _SAME_PLACE_M
    return np.split(table, again[is_burn] + 1)


def _in_gcrf(frame: str | None, epoch: datetime, times_s: Array, rows: Array) -> Array:
    chunks = (slice(at, at + _CHUNK_ROWS) for at in range(0, len(rows), _CHUNK_ROWS))
    return np.vstack([to_gcrf(frame or "gcrf", epoch, times_s[c], rows[c]) for c in chunks])


def _derive(name: str, times_s: Array, positions_m: Array, notes: list[str]) -> Array:
    states, error_m_s = with_velocities(times_s, positions_m)
    if np.isnan(states).any():
        notes.append(f"'{name}' has lone positions, which give no velocity and are left out.")
    note = f"'{name}' has no velocities, and those derived may be {error_m_s:.1g} m/s off."
    if error_m_s > _WARNED_M_S:
        warn(note, notes)
    elif error_m_s > _NOTED_M_S:
        notes.append(note)
    return states


def _arcs(
    track: Track, epoch: datetime, scale: str, hints: Hints, notes: list[str]
) -> tuple[list[Arc], bool]:
    """Also returns whether the motion shows the axes to be inertial."""
    lines, stamps, rows = track.table[:, 0], track.table[:, 1:3], track.table[:, 3:]
    times_s = frame_times_s = checked_times_s(epoch, stamps, scale, lines)
    check_sizes(rows, lines)
    frame = hints.settle("frame", track.frame)
    notes += orientation_notes(frame, stamps[:, 0])
    if track.frame_epoch is not None and frame != "itrf":
        frame_times_s = seconds_after(epoch, [track.frame_epoch], scale).repeat(len(rows))
    states = _in_gcrf(frame, epoch, frame_times_s, rows)
    if rows.shape[1] == 3:
        states = _derive(track.name, times_s, states, notes)
        known = np.isfinite(states[:, 3])
        times_s, states, lines = times_s[known], states[known], lines[known]
        if not known.any():
            return [], False
    was_checked = check_motion(times_s, states, lines, may_give_frame=track.frame is None)
    check_orbits(states, lines)
    from_s, until_s = (
        default if stamp is None else float(seconds_after(epoch, [stamp], scale)[0])
        for stamp, default in zip(track.usable, (-np.inf, np.inf), strict=True)
    )
    arcs = arcs_of(times_s, states, from_s, until_s)
    if rows.shape[1] == 3:
        # A polynomial's own slopes tell it nothing new, but those from gravity do.
        arcs = [replace(a, trusts_velocities=len(a.times_s) < POLYNOMIAL_ROWS) for a in arcs]
    return arcs, was_checked and (rows.shape[1] == 6 or len(rows) >= POLYNOMIAL_ROWS)


def _usable_rows(arc: Arc) -> slice:
    return slice(
        *np.searchsorted(arc.times_s, (arc.from_s - SAME_TIME_S, arc.until_s + SAME_TIME_S))
    )


def assemble(tracks: list[Track], hints: Hints) -> Ephemeris:
    """Where segments overlap, the later one holds."""
    first, arcs, is_inertial = tracks[0], list[Arc](), False
    notes, first_line = (
        [n for track in tracks for n in track.notes],
        f"line {first.table[0, 0]:.0f}",
    )
    scales = [settled_scale(track.name, track.scale, hints, notes) for track in tracks]
    epoch = utc_of(first.table[0, 1:3], scales[0])
    for track, scale in zip(tracks, scales, strict=True):
        for table in _stretches(track.table):
            found, is_shown = _arcs(replace(track, table=table), epoch, scale, hints, notes)
            if arcs and found:
                if found[0].from_s < arcs[-1].from_s:
                    raise InputError(
                        f"line {table[0, 0]:.0f}: this segment starts before the last one."
                    )
                arcs[-1] = replace(arcs[-1], until_s=min(arcs[-1].until_s, found[0].from_s))
            arcs += found
            is_inertial |= is_shown
    if not any(len(arc.times_s[_usable_rows(arc)]) for arc in arcs):
        if first.table.shape[1] == 6:
            raise InputError(
                f"{first_line}: there are no velocities, and no two positions are near enough in"
                " time to derive them."
            )
        raise InputError(f"{first_line}: no state lies within the useable times.")
    if first.frame is None and hints.get("frame") is None:
        if not is_inertial:
            raise InputError("the frame cannot be told from so few or distant rows. Give --frame.")
        notes.append(
            f"'{first.name}' states no frame. It moves as on inertial axes, taken as GCRF."
        )
    times_s = np.concatenate([arc.times_s[_usable_rows(arc)] for arc in arcs])
    states = np.vstack([arc.states[_usable_rows(arc)] for arc in arcs])
    said = tuple(dict.fromkeys(notes))
    return Ephemeris(first.name, epoch, times_s, states, first.identifier, said, tuple(arcs))

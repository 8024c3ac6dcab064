"""The navigation satellites' orbits and clocks, and which of them a receiver holds when."""

from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.gnss import CHANNELS, EPHEMERIS, EPOCH, GNSS_INPUT, POLYNOMIAL, POWERS
from hillframe.core.outputs import Records, whole
from hillframe.ephemeris.broadcast import read_broadcast
from hillframe.ephemeris.reading import opened
from hillframe.ephemeris.rinex import kind_of, lines_of, skipped_note
from hillframe.ephemeris.sp3 import SP3_START, read_gps_rows
from hillframe.ephemeris.timescales import utc_after
from hillframe.errors import InputError
from hillframe.polynomial import interpolate
from hillframe.textfile import FilePath

_NODES = 10
_LONGEST_STEP_S = 1800.0
# Sorting by this times the satellite, plus the time, keeps each satellite's records together.
_APART_S = 1e10


class GnssOrbits:
    """`table` has hf_gnss_ephemeris records."""

    def __init__(self, table: Records, name: str = "", notes: list[str] | None = None) -> None:
        keys = table["satellite"] * _APART_S + table["time_s"]
        order = np.argsort(keys, kind="stable")
        self.table, self.name, self.notes = table[order].astype(EPHEMERIS), name, notes or []
        self._edges = (keys[order][1:] + keys[order][:-1]) / 2

    def nearest(self, epochs: Records) -> NDArray[np.intp]:
        """Return each channel's row of the table, or -1."""
        satellites = epochs["signals"]["satellite"]
        rows = self._edges.searchsorted(satellites * _APART_S + epochs["time_s"][:, None])
        return np.where(self.table["satellite"][rows] == satellites, rows, -1)

    def covered(self, epochs: Records) -> NDArray[np.bool_]:
        """Return which epochs have four satellites with an ephemeris."""
        rows = self.nearest(epochs)
        ages_s = np.abs(self.table["time_s"][rows] - epochs["time_s"][:, None])
        return np.asarray(((rows >= 0) & (ages_s < self.table["valid_s"][rows])).sum(axis=1) >= 4)

    def raw(self, base: Records, rover: Records | None, first: int, before: Records) -> Records:
        """Return link_gnss_input records for epochs from number `first`, which follow `before`.

        Each has the ephemerides that are new, and one more in turn for a computer that has reset.
        """
        rows = self.nearest(base)
        last = self.nearest(before[-1:]) if len(before) else np.full((1, CHANNELS), -1)
        is_due = (rows[:, :, None] != np.vstack((last, rows[:-1]))[:, None, :]).all(axis=2)
        is_due[np.arange(len(base)), (first + np.arange(len(base))) % CHANNELS] = True
        is_due &= rows >= 0
        raw = np.zeros(len(base), GNSS_INPUT)
        raw["count"], raw["is_present"] = is_due.sum(axis=1), True
        whole(raw["base"])[:] = whole(base.astype(EPOCH, copy=False))
        if rover is not None:
            whole(raw["rover"])[:] = whole(rover.astype(EPOCH, copy=False))
        places = is_due.nonzero()[0], is_due.cumsum(axis=1)[is_due] - 1
        whole(raw["ephemerides"])[places] = whole(self.table)[rows[is_due]]
        return raw


def _polynomials(satellite: int, times_s: Array, positions_m: Array, clocks_s: Array) -> Records:
    """One for each step that has its clock at both ends, and no gap among the rows around it."""
    steps_s = np.diff(times_s)
    near = (np.arange(len(steps_s)) - _NODES // 2 + 1).clip(0, len(times_s) - _NODES)
    near = near[:, None] + np.arange(_NODES)
    is_sound = np.diff(times_s[near]).max(axis=1) <= min(_LONGEST_STEP_S, 2 * np.median(steps_s))
    kept = np.flatnonzero(is_sound & np.isfinite(np.diff(clocks_s)))
    near, half_s = near[kept], steps_s[kept, None] / 2
    table = np.zeros(len(kept), EPHEMERIS)
    table["satellite"], table["form"] = satellite, POLYNOMIAL
    table["time_s"], table["valid_s"] = times_s[kept] + half_s[:, 0], 2 * half_s[:, 0]
    table["clock_time_s"] = times_s[kept]
    table["clock"][:, :2] = np.c_[clocks_s[kept], (np.diff(clocks_s) / steps_s)[kept]]
    shares = chebyshev.chebpts2(POWERS)
    since_s = times_s[near] - table["time_s"][:, None]
    samples = [interpolate(since_s - share * half_s, positions_m[near])[0] for share in shares]
    terms = np.einsum("ps,ska->kap", np.linalg.inv(np.vander(shares, increasing=True)), samples)
    table["terms"] = (terms / half_s[:, :, None] ** np.arange(POWERS)).reshape(-1, 3 * POWERS)
    return table


def _from_sp3(path: FilePath, epoch: datetime) -> Records:
    with opened(path) as text:
        tables = [
            _polynomials(satellite, *rows)
            for satellite, rows in read_gps_rows(text, epoch).items()
            if len(rows[0]) >= _NODES
        ]
        if not sum(map(len, tables)):
            raise InputError(f"it has no GPS satellite with a clock and {_NODES} rows together.")
    return np.concatenate(tables)


def read_gnss_orbits(path: FilePath, epoch: datetime) -> GnssOrbits:
    """Read a RINEX navigation file or an SP3 file, with its times in seconds from an epoch."""
    with lines_of(path) as lines:
        name, others = Path(path).name, set[str]()
        is_sp3 = SP3_START.match((lines.take() or "").lstrip())
    if is_sp3:
        return GnssOrbits(_from_sp3(path, epoch), name)
    with lines_of(path) as lines:
        table = read_broadcast(lines, kind_of(lines), epoch, others)
    return GnssOrbits(table, name, skipped_note(name, others))


def orbits_for(path: FilePath, epoch: datetime, epochs: Records) -> GnssOrbits:
    """Refuse orbits that cover none of a receiver's epochs, and note those that they miss."""
    orbits = read_gnss_orbits(path, epoch)
    missed = int((~orbits.covered(epochs) & (epochs["count"] >= 4)).sum())
    if missed == (epochs["count"] >= 4).sum() > 0:
        times_s = orbits.table["time_s"]
        first, last = (utc_after(epoch, time_s) for time_s in (times_s.min(), times_s.max()))
        raise InputError(
            f"{path}: its orbits run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC, and"
            f" do not cover four satellites of the observations from {epoch:%Y-%m-%d %H:%M}."
        )
    if missed:
        orbits.notes.append(f"'{orbits.name}' does not cover {missed:,} of {len(epochs):,} epochs.")
    return orbits

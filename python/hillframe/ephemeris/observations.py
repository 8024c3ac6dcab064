"""A receiver's GPS code and phase, from a RINEX observation file."""

from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.gnss import CHANNELS, EPOCH
from hillframe.core.outputs import Records as Epochs
from hillframe.ephemeris.rinex import header_of, kind_of, lines_of, skipped_note
from hillframe.ephemeris.rinex_records import SIGNALS, Layout, Records
from hillframe.ephemeris.timescales import elapsed_s, seconds_after, utc_of
from hillframe.errors import InputError
from hillframe.textfile import FilePath

_LOST_LOCK, _HALF_CYCLE = 1, 2
_SAME_EPOCH_S = 0.02


class Observations(NamedTuple):
    """`epochs` are hf_gnss_epoch records, tagged in seconds from the UTC `epoch`.

    `signals` names the file's columns for code on each band, and then for phase.
    """

    name: str
    epoch: datetime
    epochs: Epochs
    signals: tuple[str | None, ...]
    notes: list[str]

    def since(self, epoch: datetime) -> "Observations":
        epochs = self.epochs.copy()
        epochs["time_s"] += elapsed_s(epoch, self.epoch)
        return self._replace(epoch=epoch, epochs=epochs)


def _chosen(names: list[str], counts: dict[str, int], alike: str | None) -> str | None:
    """One column serves the whole file, since two of a kind differ by a bias."""
    most = max(counts.get(name, 0) for name in names)
    full = (name for name in [alike or "", *names] if counts.get(name, 0) > 0.9 * most)
    return next(full, None)


def _arcs(records: Records, has_lost_lock: NDArray[np.bool_]) -> NDArray[np.int64]:
    epochs, satellites = np.asarray(records.epochs), np.asarray(records.satellites)
    order = np.argsort(satellites, kind="stable")
    is_new = (has_lost_lock | np.isin(epochs, records.power_failures))[order]
    is_new |= np.diff(epochs[order], prepend=-2) != 1
    arcs = np.empty(len(order), np.int64)
    arcs[order] = is_new.cumsum()
    return arcs


def _epochs(records: Records, signals: tuple[str | None, ...]) -> Epochs:
    """Where there are more satellites than channels, the nearest are kept."""
    values, flags = zip(*map(records.column, signals), strict=True)
    for band in (2, 3):
        values[band][flags[band] & _HALF_CYCLE > 0] = 0.0
    arcs = _arcs(records, (flags[2] | flags[3]) & _LOST_LOCK > 0)
    rows = np.lexsort((values[0], records.epochs))
    rows = rows[values[0][rows] != 0.0]
    places = np.asarray(records.epochs)[rows]
    channels = np.arange(len(rows)) - places.searchsorted(places)
    rows, places, channels = (each[channels < CHANNELS] for each in (rows, places, channels))
    epochs = np.zeros(len(records.stamps), EPOCH)
    epochs["count"] = np.bincount(places, minlength=len(epochs))
    kept = epochs["signals"]
    kept["satellite"][places, channels] = np.asarray(records.satellites)[rows]
    kept["arc"][places, channels] = arcs[rows]
    for band in (0, 1):
        kept["code_m"][places, channels, band] = values[band][rows]
        kept["phase_cycles"][places, channels, band] = values[2 + band][rows]
    return epochs


def read_observations(path: FilePath, alike: Observations | None = None) -> Observations:
    """Read RINEX 2, 3 or 4. Where it can, it takes the same signals as another file did."""
    with lines_of(path) as lines:
        name, kind = Path(path).name, kind_of(lines)
        if kind.letter != "O":
            raise lines.fault(f"this is RINEX of type {kind.letter!r}, and not observations.")
        layout = Layout(kind.version)
        layout.read(header_of(lines), lines)
        if not layout.types:
            raise lines.fault("the header lists no GPS observations.")
        records = Records(lines, layout)
        counts, theirs = records.counts(), alike.signals if alike else (None,) * len(SIGNALS)
        signals = tuple(
            _chosen(names, counts, like) for names, like in zip(SIGNALS, theirs, strict=True)
        )
        if signals[0] is None:
            raise InputError("it has no GPS code on L1.")
        notes = skipped_note(name, records.others)
        if layout.has_half_cycles:
            signals = (*signals[:3], None)
            notes.append(f"The L2 phase of '{name}' is in half cycles, and is not used.")
        epoch = utc_of((records.stamps[0][0], round(records.stamps[0][1])), layout.scale)
        times_s = seconds_after(epoch, records.stamps, layout.scale)
        for place in np.flatnonzero(np.diff(times_s) <= 0.0):
            cause = "this epoch does not come after the one before it."
            raise lines.fault(cause, records.stamp_lines[place + 1])
    epochs = _epochs(records, signals)
    epochs["time_s"] = times_s
    return Observations(name, epoch, epochs, signals, notes)


def read_pair(base: FilePath, rover: FilePath) -> tuple[Observations, Observations]:
    """Read two receivers, and keep the epochs that they share."""
    first = read_observations(base)
    second = read_observations(rover, first).since(first.epoch)
    tags_s, theirs_s = first.epochs["time_s"], second.epochs["time_s"]
    rows = theirs_s.searchsorted(tags_s - _SAME_EPOCH_S).clip(max=len(theirs_s) - 1)
    is_shared = np.abs(theirs_s[rows] - tags_s) <= _SAME_EPOCH_S
    if not is_shared.any():
        raise InputError(f"'{first.name}' and '{second.name}' have no epoch in common.")
    return (
        first._replace(epochs=first.epochs[is_shared]),
        second._replace(epochs=second.epochs[rows[is_shared]]),
    )

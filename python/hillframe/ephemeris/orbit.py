"""A recorded orbit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hillframe.core.arrays import Array, as_times
from hillframe.ephemeris.arcs import SAME_TIME_S, Arc, arcs_of
from hillframe.ephemeris.timescales import utc_after
from hillframe.errors import InputError


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """`states` (N, 6), in m and m/s in GCRF, at `times` (N,) in SI seconds from the UTC `epoch`.

    `notes` says what was assumed in reading it.
    """

    name: str
    epoch: datetime
    times: Array = field(repr=False)
    states: Array = field(repr=False)
    identifier: str = ""
    notes: tuple[str, ...] = ()
    _read_arcs: tuple[Arc, ...] = field(default=(), repr=False)

    @cached_property
    def _arcs(self) -> list[Arc]:
        return list(self._read_arcs) or arcs_of(self.times, self.states)

    def _places(self, times_s: Array) -> NDArray[np.intp]:
        """Each time's arc, or -1. Where two meet, it is the later."""
        starts_s, ends_s = np.array([(arc.from_s, arc.until_s) for arc in self._arcs]).T
        places = np.searchsorted(starts_s, times_s + SAME_TIME_S, side="right") - 1
        return np.where(times_s <= ends_s[places] + SAME_TIME_S, places, -1)

    def _by_arc(self, times_s: Array) -> Iterator[tuple[Arc, NDArray[np.intp]]]:
        places = self._places(times_s)
        if (places < 0).any():
            when = utc_after(self.epoch, float(np.clip(times_s[places.argmin()], -1e9, 1e9)))
            raise InputError(
                f"times: {self.span}, and has no state at {when:%Y-%m-%d %H:%M:%S}. Nothing is"
                " interpolated across a gap, a segment's end or a very long step."
            )
        order = np.argsort(places, kind="stable")
        for rows in (
            np.split(order, np.flatnonzero(np.diff(places[order])) + 1) if len(order) else ()
        ):
            yield self._arcs[places[rows[0]]], rows

    @property
    def span(self) -> str:
        first, last = (utc_after(self.epoch, time_s) for time_s in self.times[[0, -1]])
        return f"'{self.name}' runs from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S} UTC"

    def covers(self, times: ArrayLike) -> NDArray[np.bool_]:
        """Return whether `at` can give each of these times."""
        return self._places(as_times("times", times)) >= 0

    def at(self, times: ArrayLike) -> Array:
        """Return the states at seconds from `epoch`, (N, 6), interpolated where need be."""
        times_s = as_times("times", times)
        states = np.empty((len(times_s), 6))
        for arc, rows in self._by_arc(times_s):
            states[rows] = arc.at(times_s[rows])
        return states

    def interpolation_error_m(self, times: ArrayLike) -> float:
        """Return a cautious estimate of the worst position error of `at` at these times."""
        times_s = as_times("times", times)
        return max((arc.error_m(times_s[rows]) for arc, rows in self._by_arc(times_s)), default=0.0)

"""A recorded orbit."""

import warnings
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hillframe.core.arrays import Array, as_times
from hillframe.ephemeris.arcs import SAME_TIME_S, Arc, arcs_of
from hillframe.ephemeris.timescales import utc_after
from hillframe.errors import EnvelopeWarning, InputError

# Interpolation warns past the first error, and refuses past the second.
_ACCURACY_M, _WORST_M = 0.1, 100.0
_WORTH_A_NOTE_M = 1e-3
# A datetime rounds a row's time by up to this, and the row must still be covered.
_EPOCH_RESOLUTION_S = 1e-6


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
        return list(self._read_arcs) or arcs_of(self.times, np.asarray(self.states, dtype=float))

    def _places(self, times_s: Array) -> NDArray[np.intp]:
        """Each time's arc, or -1. Where two meet, it is the later."""
        starts_s, ends_s = np.array([(arc.from_s, arc.until_s) for arc in self._arcs]).T
        starts_s[0] -= _EPOCH_RESOLUTION_S
        ends_s[-1] += _EPOCH_RESOLUTION_S
        places = np.searchsorted(starts_s, times_s + SAME_TIME_S, side="right") - 1
        return np.where(times_s <= ends_s[places] + SAME_TIME_S, places, -1)

    def _interpolated(self, times_s: Array) -> tuple[Array, Array]:
        """Return states and their errors, which are infinite outside every arc."""
        states, errors_m = np.empty((len(times_s), 6)), np.full(len(times_s), np.inf)
        places = self._places(times_s)
        order = np.argsort(places, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            if len(rows) and places[rows[0]] >= 0:
                states[rows], errors_m[rows] = self._arcs[places[rows[0]]].at(times_s[rows])
        return states, errors_m

    def _date(self, time_s: float) -> str:
        return f"{utc_after(self.epoch, float(np.clip(time_s, -1e9, 1e9))):%Y-%m-%d %H:%M:%S}"

    def _covered(self, times_s: Array) -> tuple[Array, Array]:
        states, errors_m = self._interpolated(times_s)
        for row in np.flatnonzero(~(errors_m <= _WORST_M)):
            cause = (
                "Nothing is interpolated across a gap, a segment's end or a very long step."
                if np.isinf(errors_m[row])
                else f"Its rows there are so uneven that it could be {errors_m[row]:.0f} m off."
            )
            raise InputError(
                f"times: {self.span}, and has no state at {self._date(times_s[row])}. {cause}"
            )
        return states, errors_m

    @property
    def span(self) -> str:
        first, last = map(self._date, self.times[[0, -1]])
        return f"'{self.name}' runs from {first} to {last} UTC"

    def covers(self, times: ArrayLike) -> NDArray[np.bool_]:
        """Return whether `at` can give each of these times."""
        return self._interpolated(as_times("times", times))[1] <= _WORST_M

    def at(self, times: ArrayLike) -> Array:
        """Return the states at seconds from `epoch`, (N, 6). It warns if one may be 0.1 m off."""
        return self._warned(as_times("times", times))[0]

    def _warned(self, times_s: Array) -> tuple[Array, Array]:
        states, errors_m = self._covered(times_s)
        if (errors_m > _ACCURACY_M).any():
            message = (
                f"'{self.name}' may be {errors_m.max():.2g} m off between its rows, at"
                f" {self._date(times_s[errors_m.argmax()])}. They are sparse or rounded there, or"
                " hold a burn."
            )
            warnings.warn(message, EnvelopeWarning, stacklevel=3)
        return states, errors_m

    def interpolation_error_m(self, times: ArrayLike) -> float:
        """Return a cautious estimate of the worst position error of `at` at these times."""
        return float(self._covered(as_times("times", times))[1].max(initial=0.0))


def noted_states(orbit: Ephemeris, times_s: Array) -> tuple[Array, list[str]]:
    """Return states, with the orbit's notes and one on any interpolation that matters."""
    states, errors_m = orbit._warned(as_times("times", times_s))
    notes = list(orbit.notes)
    if (error_m := errors_m.max(initial=0.0)) > _WORTH_A_NOTE_M:
        notes.append(f"'{orbit.name}' is interpolated, with errors that may reach {error_m:.2g} m.")
    return states, notes

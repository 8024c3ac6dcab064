"""Two recorded orbits at the same times."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.ephemeris.orientation import pole_of_date
from hillframe.ephemeris.reading import OrbitSource, as_ephemeris
from hillframe.ephemeris.timescales import elapsed_s, utc_after
from hillframe.errors import InputError

_WORTH_A_NOTE_M = 1e-3


class Pair(NamedTuple):
    names: tuple[str, str]
    epoch: datetime
    times_s: Array
    chief_eci: Array
    deputy_eci: Array
    notes: list[str]

    @property
    def earth(self) -> Earth:
        return Earth(pole_eci=pole_of_date(self.epoch))


def pair_of(chief: OrbitSource, deputy: OrbitSource) -> Pair:
    """Keep the rows of the orbit with the longer step, and interpolate the other."""
    chief, deputy = as_ephemeris(chief), as_ephemeris(deputy)
    coarse, fine = sorted(
        (chief, deputy),
        key=lambda o: -np.median(np.diff(o.times)).round(6) if len(o.times) > 1 else 0.0,
    )
    lag_s, times_s = elapsed_s(fine.epoch, coarse.epoch), np.unique(coarse.times)
    times_s = times_s[fine.covers(times_s + lag_s)]
    if len(times_s) < 2:
        raise InputError(
            f"the two orbits do not overlap at two times or more: {chief.span}, and {deputy.span}."
            " Nothing is interpolated across a gap or a very long step."
        )
    states = coarse.at(times_s), fine.at(times_s + lag_s)
    if np.array_equal(*states):
        raise InputError(f"'{chief.name}' and '{deputy.name}' hold the same orbit.")
    notes = [*chief.notes, *deputy.notes]
    if (error_m := fine.interpolation_error_m(times_s + lag_s)) > _WORTH_A_NOTE_M:
        notes.append(f"'{fine.name}' is interpolated, with errors that may reach {error_m:.2g} m.")
    chief_eci, deputy_eci = states if coarse is chief else states[::-1]
    epoch = utc_after(coarse.epoch, times_s[0])
    return Pair(
        (chief.name, deputy.name), epoch, times_s - times_s[0], chief_eci, deputy_eci, notes
    )

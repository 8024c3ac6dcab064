"""Two recorded orbits at the same times."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.ephemeris.observations import Observations
from hillframe.ephemeris.orbit import Ephemeris, noted_states
from hillframe.ephemeris.orientation import pole_of_date
from hillframe.ephemeris.reading import OrbitSource, as_ephemerides
from hillframe.ephemeris.timescales import elapsed_s, utc_after
from hillframe.errors import InputError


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


def _pair_at(chief: Ephemeris, deputy: Ephemeris, epoch: datetime, times_s: Array) -> Pair:
    """The times are seconds from the epoch, and both orbits cover them."""
    states, notes = zip(
        *(noted_states(o, times_s + elapsed_s(o.epoch, epoch)) for o in (chief, deputy)),
        strict=True,
    )
    if np.array_equal(states[0], states[1]):
        raise InputError(f"'{chief.name}' and '{deputy.name}' hold the same orbit.")
    return Pair(
        (chief.name, deputy.name), epoch, times_s, states[0], states[1], notes[0] + notes[1]
    )


def pair_of(chief: OrbitSource, deputy: OrbitSource) -> Pair:
    """Keep the rows of the orbit with the longer step, and interpolate the other."""
    chief, deputy = as_ephemerides(chief, deputy)
    coarse, fine = sorted(
        (chief, deputy),
        key=lambda o: -np.median(np.diff(o.times)).round(6) if len(o.times) > 1 else 0.0,
    )
    times_s = np.unique(coarse.times)
    times_s = times_s[fine.covers(times_s + elapsed_s(fine.epoch, coarse.epoch))]
    if len(times_s) < 2:
        raise InputError(
            f"the two orbits do not overlap at two times or more: {chief.span}, and {deputy.span}."
            " Nothing is interpolated across a gap or a very long step."
        )
    pair = _pair_at(chief, deputy, coarse.epoch, times_s)
    return pair._replace(epoch=utc_after(coarse.epoch, times_s[0]), times_s=times_s - times_s[0])


def pair_at_epochs(
    chief: OrbitSource, deputy: OrbitSource, receiver: Observations
) -> tuple[Pair, NDArray[np.bool_]]:
    """Return the orbits at those of a receiver's time tags that both cover, and which they are."""
    orbits, tags_s = as_ephemerides(chief, deputy), receiver.epochs["time_s"]
    first, second = (o.covers(tags_s + elapsed_s(o.epoch, receiver.epoch)) for o in orbits)
    if (is_covered := first & second).sum() < 2:
        raise InputError(
            f"'{receiver.name}' starts at {receiver.epoch:%Y-%m-%d %H:%M:%S} UTC, and does not"
            f" overlap the orbits: {orbits[0].span}, and {orbits[1].span}."
        )
    epoch = utc_after(receiver.epoch, np.floor(1e6 * tags_s[is_covered][0]) / 1e6)
    return _pair_at(
        orbits[0], orbits[1], epoch, receiver.since(epoch).epochs["time_s"][is_covered]
    ), is_covered

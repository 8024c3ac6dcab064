"""SGP4's mean elements, from a TLE or an OMM. They are only ever propagated by SGP4."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.ephemeris.assembly import warn
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.orientation import to_gcrf
from hillframe.ephemeris.timescales import DAY_S, elapsed_s
from hillframe.errors import InputError

NOT_SGP4 = "it is an SGP4-XP set, which SGP4 would misread. Get a standard set."

_STEP_S = 60.0
_STALE_DAYS = 5.0
_MOST_TRIED_TIMES = 100_000
# The drag term is a short series in time, which cannot hold over a larger change of the orbit.
_MOST_GROWTH = 1.1


class ElementSet(NamedTuple):
    """`model` builds the propagator, or raises the cause, since only the set in use matters."""

    line: int
    number: str
    title: str
    designator: str
    epoch: datetime | None
    model: Callable[[], Any]


def _teme(model: Any, after_s: Array) -> tuple[Array, Array]:
    days = model.jdsatepochF + after_s / DAY_S
    errors, *teme_km = model.sgp4_array(np.full_like(days, model.jdsatepoch), days)
    return errors, 1e3 * np.hstack(teme_km)


def _check_reach(model: Any, until_s: float) -> None:
    """SGP4 reports decay for a while only, and then gives states again. So try the whole way."""
    from sgp4.api import SGP4_ERRORS

    after_s = np.linspace(0.0, until_s, min(int(abs(until_s) / _STEP_S) + 2, _MOST_TRIED_TIMES))
    errors, states = _teme(model, after_s)
    radius_m, speed_m_s = (np.linalg.norm(part, axis=1) for part in np.hsplit(states, 2))
    energy = speed_m_s**2 / 2 - EARTH.mu_m3_s2 / radius_m
    for row in np.flatnonzero((errors != 0) | ~(energy * _MOST_GROWTH < energy[0])):
        cause = SGP4_ERRORS.get(errors[row], "the orbit is out of the drag term's range")
        cause = "it reports decay" if errors[row] == 6 else cause
        when = f"{abs(after_s[row]) / 3600:,.1f} h {'before' if until_s < 0 else 'after'}"
        raise InputError(
            f"SGP4 fails {when} the set's epoch, as {cause}, and is wanted"
            f" {abs(until_s) / 3600:,.1f} h from it."
        )


@dataclass(frozen=True)
class History:
    """One satellite's element sets."""

    sets: list[ElementSet]

    @property
    def epochs(self) -> set[datetime]:
        return {each.epoch for each in self.sets if each.epoch is not None}

    def _nearest(self, time: datetime | None) -> tuple[ElementSet, Any]:
        """Of several at that epoch, the last sound one is taken."""
        epoch = (
            min(self.epochs, key=lambda at: abs(at - time), default=None)
            if time
            else max(self.epochs, default=None)
        )
        failures = []
        for each in reversed([each for each in self.sets if each.epoch == epoch]):
            try:
                return each, each.model()
            except InputError as error:
                failures.append(error)
        raise failures[0]

    def propagated(self, start: datetime | None, duration_s: float) -> Ephemeris:
        """From the set nearest to the start. With no start, from the newest set's epoch."""
        chosen, model = self._nearest(start)
        assert chosen.epoch is not None  # A set with no epoch has no model.
        name, epoch = chosen.title or chosen.number, start or chosen.epoch
        times_s = _STEP_S * np.arange(np.ceil(duration_s / _STEP_S) + 1)
        after_s = elapsed_s(chosen.epoch, epoch) + times_s
        try:
            for until_s in {min(after_s[0], 0.0), max(after_s[-1], 0.0)}:
                _check_reach(model, until_s)
        except InputError as error:
            raise InputError(f"line {chosen.line}: {error}") from None
        notes = [
            f"'{name}' is propagated from an element set of {chosen.epoch:%Y-%m-%d %H:%M} UTC."
            " That is good to about a kilometre then, and a few more each day from it."
        ]
        if len(self.epochs) > 1:
            which = "the nearest to the start" if start else "the newest"
            notes.append(f"Of the {len(self.epochs)} element sets of '{name}', that is {which}.")
        notes += [
            f"The set at line {s.line} is damaged, and is left out."
            for s in self.sets
            if s.epoch is None
        ][:1]
        if (age_days := np.abs(after_s).max() / DAY_S) > _STALE_DAYS:
            first_days = np.abs(after_s).min() / DAY_S
            span = dict.fromkeys(f"{days:,.0f}" for days in (first_days, age_days))
            warn(
                f"The element set of '{name}' is stale: it is used {' to '.join(span)} days from"
                " its epoch, and may be tens of kilometres off, or far more.",
                notes,
            )
        states = to_gcrf("teme", epoch, times_s, _teme(model, after_s)[1])
        return Ephemeris(name, epoch, times_s, states, chosen.number, tuple(notes))


def history_of(sets: Iterable[ElementSet], hints: Hints) -> History:
    hints.fix("an element set", frame="teme", time_scale="utc")
    for key in ("position_unit", "velocity_unit"):
        hints.overrule(key, "it is an element set")
    by_number: dict[str, list[ElementSet]] = {}
    for each in sets:
        by_number.setdefault(each.number or each.title, []).append(each)
    titles = {number: own[-1].title or number for number, own in by_number.items()}
    is_shared = len(set(titles.values())) < len(titles)
    labels = {f"{title} ({n})" if is_shared else title: n for n, title in titles.items()}
    names = {
        label: {
            name for s in by_number[number] for name in (s.number, s.title, s.designator) if name
        }
        for label, number in labels.items()
    }
    return History(by_number[labels[hints.choose(names)]])

"""True states between the knots at which they are known."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.scoring import Cubics
from hillframe.judge.geometry import lengths
from hillframe.truth.axes import rtn_axes
from hillframe.truth.parts import Impulse

# A cubic over this long follows a formation in the lowest orbit to 1e-7 of its size.
KNOT_S = 30.0
_ROUNDING_S = 1e-6
_KICKS_AN_EDGE = (np.arange(8) + 0.5) / 8


class Path(Cubics):
    """Hermite's cubics through states, (N, 6), with a kink at each kick of the velocity."""

    def __init__(
        self,
        times_s: Array,
        states: Array,
        kick_times_s: Array | None = None,
        kicks_m_s: Array | None = None,
    ) -> None:
        self.times_s, self.states = times_s, states
        kick_times_s = np.empty(0) if kick_times_s is None else kick_times_s
        kicks_m_s = np.vstack((np.zeros(3), np.empty((0, 3)) if kicks_m_s is None else kicks_m_s))
        since_s = np.concatenate(([0.0], kick_times_s - times_s[0]))
        super().__init__(
            times_s=times_s,
            states=states,
            kick_times_s=kick_times_s,
            speeds_m_s=kicks_m_s.cumsum(axis=0),
            lags_m=(kicks_m_s * since_s[:, None]).cumsum(axis=0),
        )
        # How much the kicks in each interval add up to.
        self.kicked_m_s = np.diff(lengths(kicks_m_s).cumsum()[kick_times_s.searchsorted(times_s)])


def _kicks(burn: Impulse, knots_s: Array) -> list[tuple[float, Array]]:
    """A finite burn is smooth but in its first and last intervals, where it is small kicks."""
    if not burn.duration_s:
        return [(burn.time_s, burn.delivered_rtn_m_s)] if burn.time_s >= knots_s[0] else []
    kicks, end_s = [], burn.time_s + burn.duration_s
    for row in {*knots_s.searchsorted([burn.time_s, end_s], "right").tolist()} - {0, len(knots_s)}:
        from_s = max(burn.time_s, knots_s[row - 1])
        span_s = min(end_s, knots_s[row]) - from_s
        kick_m_s = burn.delivered_rtn_m_s * span_s / burn.duration_s / len(_KICKS_AN_EDGE)
        kicks += [(from_s + share * span_s, kick_m_s) for share in _KICKS_AN_EDGE]
    return sorted(kicks, key=itemgetter(0))


def cutoffs_s(burns: Sequence[Impulse], knots_s: Array, spacing_s: float) -> Array:
    """The times among these knots just after each delivered burn, and along each long one."""
    burns = [burn for burn in burns if any(burn.delivered_rtn_m_s.tolist())]
    # A state at an impulse's very time precedes it.
    times_s = [np.nextafter([burn.time_s for burn in burns if not burn.duration_s], np.inf)]
    for start_s, _, _, span_s in (burn for burn in burns if burn.duration_s):
        times_s.append(start_s + np.r_[np.arange(spacing_s, span_s, spacing_s), span_s])
    found_s: Array = np.concatenate(times_s)
    # The end of a burn that the run's end cut short may be rounded past it.
    return np.extract((found_s > knots_s[0]) & (found_s <= knots_s[-1] + _ROUNDING_S), found_s)


def offset_path(chief: Path, offsets_eci: Array, burns: Sequence[Impulse]) -> Path:
    """Return a deputy's path from the chief, through its burns."""
    smooth = Path(chief.times_s, offsets_eci)
    if not (kicks := [kick for burn in burns for kick in _kicks(burn, chief.times_s)]):
        return smooth
    times_s, kicks_rtn_m_s = map(np.array, zip(*kicks, strict=True))
    axes = rtn_axes(chief.at(times_s) + smooth.at(times_s))
    return Path(chief.times_s, offsets_eci, times_s, np.einsum("ij,ijk->ik", kicks_rtn_m_s, axes))

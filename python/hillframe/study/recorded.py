"""Every model against two recorded orbits."""

import numpy as np

from hillframe.core.models import MODELS
from hillframe.core.orbit import to_elements
from hillframe.ephemeris.pairing import pair_of
from hillframe.ephemeris.reading import OrbitSource
from hillframe.sil.loop import Progress
from hillframe.study.comparison import Case, Comparison, Score, score

_MOST_STARTS = 51


def compare_orbits(
    chief: OrbitSource, deputy: OrbitSource, *, progress: Progress | None = None
) -> Comparison:
    """Predict one orbit ahead from many starts, and give each model's median by its worst error."""
    pair = pair_of(chief, deputy)
    times_s, earth = pair.times_s, pair.earth
    period_s = earth.period_s(to_elements(pair.chief_eci[0], mean=False, earth=earth)[0])
    ends = np.searchsorted(times_s, times_s + period_s, side="right")
    # A start needs an orbit after it, with a row in the last tenth of that.
    whole = (times_s + period_s <= times_s[-1]) & (times_s[ends - 1] >= times_s + 0.9 * period_s)
    starts, notes = np.flatnonzero(whole), list(pair.notes)
    if not len(starts):
        starts, ends = np.array([0]), np.maximum(ends, 2)
        notes.append(
            "The files hold no whole orbit, so this is a prediction over what they do hold."
        )
    starts = starts[np.unique(np.linspace(0, len(starts) - 1, _MOST_STARTS).astype(int))]

    scores: dict[str, Score] = {}
    for model in MODELS:
        each = [
            score(
                model,
                times_s[rows] - times_s[rows.start],
                pair.chief_eci[rows],
                pair.deputy_eci[rows],
                earth,
            )
            for rows in map(slice, starts, ends[starts])
        ]
        scores[model] = sorted(each, key=lambda found: found.worst_m)[len(each) // 2]
        if progress is not None:
            progress(len(scores) / len(MODELS))
    data = (
        f"The orbits are recorded: '{pair.names[0]}' and '{pair.names[1]}'. Each model's row is its"
        f" median over {len(starts)} starts."
    )
    case = Case(None, pair.epoch, period_s, times_s, pair.chief_eci, pair.deputy_eci, scores)
    return Comparison(" and ".join(pair.names), " ".join([data, *notes]), None, [case])

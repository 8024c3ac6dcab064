"""A flight as it was asked for: its target, and then each manoeuvre that was not refused."""

import math
from typing import NamedTuple

from hillframe.core.arrays import Array
from hillframe.core.scoring import to_rtn
from hillframe.judge.commands import Outcome
from hillframe.judge.formations import round_the_orbit
from hillframe.judge.geometry import to_mean
from hillframe.judge.goals import Goals, Order
from hillframe.judge.tracks import while_in_orbit


class Stage(NamedTuple):
    """The way to its goal lasts from `from_s` to `until_s`, and the next stage begins at `next_s`.

    The first has no order. `roe_m` is the formation at the aim, whatever the core did afterwards.
    """

    order: Order | None
    roe_m: Array | None
    from_s: float
    until_s: float
    next_s: float


def stages_of(goals: Goals, asked: list[Outcome], settled: list[Outcome]) -> list[Stage]:
    """Take the commands' outcomes from before and from after `after_moving_on`."""
    stages = [Stage(None, goals.target_roe_m, -math.inf, -math.inf, math.inf)]
    for order, outcome, later in zip(goals.orders, asked, settled, strict=True):
        if math.isfinite(outcome.from_s):
            stages[-1] = stages[-1]._replace(next_s=outcome.from_s)
            stages.append(Stage(order, outcome.goal_roe_m, outcome.from_s, later.until_s, math.inf))
    return stages


def loop_m(goals: Goals, roe_m: Array) -> Array:
    """A formation's RTN positions once round the chief's first orbit, with no drift, (N, 3)."""
    chiefs = round_the_orbit(to_mean(goals.first_chief_eci, goals.earth), goals.earth)
    deputies = while_in_orbit(lambda rows: goals.reference.from_roe(rows, roe_m, False), chiefs)
    return to_rtn(chiefs, deputies)[:, :3]

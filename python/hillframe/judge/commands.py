"""What became of each command. The core's events are claims, and the truth decides."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.models import propagate_roe
from hillframe.core.orbit import eci_to_rtn, rtn_to_eci, to_elements, to_mean
from hillframe.core.signals import Event
from hillframe.errors import InputError
from hillframe.judge.formations import apart_m, steady_da_m
from hillframe.judge.goals import Goals, Order
from hillframe.judge.witness import Account
from hillframe.truth.axes import rtn_axes

ARRIVAL_M, ARRIVAL_SHARE, ARRIVAL_M_S = 3.0, 1e-3, 0.01

_NEAR_CIRCULAR_E = 0.02
# With these reasons the core does not give a command up: it says that it ended and fell short.
_SHORTFALLS = ("missed", "beyond budget")
_FIGURES = (
    "end_time_s",
    "delta_v_m_s",
    "lower_bound_m_s",
    "miss_m",
    "miss_m_s",
    "tolerance_m",
    "tolerance_m_s",
)

Pair = tuple[Array, Array]


class Outcome(NamedTuple):
    """A command's record, and what it does to the goal.

    From `from_s` the goal is `goal_roe_m`, if there is one, and the way there lasts to `until_s`.
    """

    record: dict[str, Any]
    from_s: float = math.inf
    until_s: float = math.inf
    goal_roe_m: Array | None = None


@dataclass
class _Claims:
    answer: Event | None = None
    end: Event | None = None
    replaced_s: float = math.inf


class _Arrival(NamedTuple):
    miss_m: float
    miss_m_s: float | None
    moved_m: float
    goal_eci: Array | None = None


def _claims(orders: list[Order], events: list[Event]) -> list[_Claims]:
    """The core answers commands in the order of their times, and has one in hand at most."""
    claims, answered, in_hand = [_Claims() for _ in orders], 0, _Claims()
    for event in events:
        if event.name in ("command_completed", "command_abandoned"):
            in_hand.end = in_hand.end or event
        elif (
            event.name in ("command_accepted", "command_rejected")
            and answered < len(orders)
            and orders[answered].command.time_s <= event.time
        ):
            claims[answered].answer = event
            if event.name == "command_accepted":
                in_hand.replaced_s, in_hand = event.time, claims[answered]
            answered += 1
    return claims


def _lower_bound_m_s(target_m: Array, pair: Pair, span_s: float, earth: Earth) -> float | None:
    """The least for separate in-plane and normal burns, on a near-circular orbit.

    The change is what the burns must add to J2's own drift. An along-track burn moves da and the
    eccentricity vector by 2 dv / n, and dlambda by at most 3 dv in each second that follows.
    """
    a_m, e, *_ = to_elements(pair[0], mean=True, earth=earth)
    if e > _NEAR_CIRCULAR_E or span_s <= 0.0:
        return None
    n_rad_s = math.tau / earth.period_s(a_m)
    da_m, dlambda_m, *vectors_m = target_m - propagate_roe(*pair, span_s, earth=earth)[0]
    in_plane_m = max(
        math.hypot(*vectors_m[:2]), abs(da_m), abs(dlambda_m) / (1.5 * n_rad_s * span_s)
    )
    return float(n_rad_s * (in_plane_m / 2 + math.hypot(*vectors_m[2:])))


def _reconfiguration(order: Order, start: Pair, end: Pair, goals: Goals) -> _Arrival:
    """The miss is the greatest over an orbit, and its speed is the drift along track."""
    reference, goal_m = goals.reference, order.target_roe_m.copy()
    mean_chief, reached_m = to_mean(end[0], goals.earth), reference.to_roe(*end)
    if goals.control.law != "drift":
        goal_m[0] = steady_da_m(mean_chief, goal_m, reference)
    return _Arrival(
        apart_m(mean_chief, reached_m, goal_m, reference),
        float(1.5 * math.tau / goals.orbit_s * abs(reached_m[0] - goal_m[0])),
        apart_m(mean_chief, reference.to_roe(*start), goal_m, reference),
    )


def _transfer(order: Order, start: Pair, end: Pair, goals: Goals) -> _Arrival:
    """Whatever the command leaves free is taken from the truth."""
    kind, reached = order.command.kind, eci_to_rtn(*end, earth=goals.earth)
    aim = np.r_[order.command.position_rtn_m or np.zeros(3), np.zeros(3)]
    if kind == "orbital-transfer":
        aim[1] = reached[1]
    if kind == "intercept":
        aim[3:] = reached[3:]
    return _Arrival(
        math.dist(reached[:3], aim[:3]),
        None if kind == "intercept" else math.dist(reached[3:], aim[3:]),
        math.dist(eci_to_rtn(*start, earth=goals.earth)[:3], aim[:3]),
        rtn_to_eci(end[0], aim, earth=goals.earth),
    )


def _after_last_burn(account: Account, time_s: float) -> Pair:
    """A computer places a burn to the nearest step, so one within half a step is on time."""
    chief, deputy = account.milestones[time_s]
    until_s = time_s + account.goals.step_s / 2
    last = [b.delivered_rtn_m_s for b in account.log.burns if time_s <= b.time_s <= until_s]
    kick_m_s = sum(last, np.zeros(3)) @ rtn_axes(deputy[None])[0]
    return chief, deputy + np.r_[np.zeros(3), kick_m_s]


def _arrival(order: Order, account: Account, time_s: float) -> tuple[dict[str, Any], Array | None]:
    """Return the record of where a command had got to by a time, and the goal from then on."""
    goals, wanted = account.goals, account.goals.requirements
    start, end = account.milestones[order.start_s], _after_last_burn(account, time_s)
    measure = _reconfiguration if order.command.kind == "reconfigure" else _transfer
    try:
        miss_m, miss_m_s, moved_m, goal_eci = measure(order, start, end, goals)
        tolerance_m = wanted.arrival_m or ARRIVAL_M + ARRIVAL_SHARE * moved_m
        tolerance_m_s = wanted.arrival_m_s or ARRIVAL_M_S
        arrived = miss_m <= tolerance_m and (miss_m_s is None or miss_m_s <= tolerance_m_s)
        goal_roe_m = order.target_roe_m
        if goal_eci is not None:
            goal_roe_m = goals.reference.to_roe(end[0], goal_eci)
    except InputError:
        return {"outcome": "missed", "reason": "no such orbit"}, None
    return {
        "outcome": "completed" if arrived else "missed",
        "miss_m": miss_m,
        "miss_m_s": miss_m_s,
        "tolerance_m": tolerance_m,
        "tolerance_m_s": None if miss_m_s is None else tolerance_m_s,
    }, goal_roe_m


def _ending(order: Order, claims: _Claims) -> tuple[float, bool]:
    """Return when a command is over, and whether the core gave it up before its time."""
    end, deadline_s = claims.end, order.deadline_s
    if end is None or end.time >= deadline_s:
        return deadline_s, False
    if end.name == "command_completed":
        is_cut_short = math.isinf(deadline_s) or claims.replaced_s < deadline_s
        return end.time if is_cut_short else deadline_s, False
    return end.time, not (math.isinf(deadline_s) and end.detail in _SHORTFALLS)


def _costs(order: Order, claims: _Claims, account: Account, until_s: float) -> dict[str, Any]:
    if claims.answer is None:
        return {}
    from_s, earth = claims.answer.time, account.goals.earth
    last_s = min(claims.replaced_s, claims.end.time if claims.end else until_s)
    flown = (b.delivered_rtn_m_s for b in account.log.burns if from_s <= b.time_s <= last_s)
    costs: dict[str, Any] = {"delta_v_m_s": math.fsum(math.hypot(*dv) for dv in flown)}
    if (
        order.command.kind == "reconfigure"
        and account.goals.reference.is_node
        and claims.end
        and claims.end.name == "command_completed"
    ):
        costs["lower_bound_m_s"] = _lower_bound_m_s(
            order.target_roe_m, account.milestones[from_s], claims.end.time - from_s, earth
        )
    return costs


def _outcome(order: Order, claims: _Claims, account: Account, end_s: float) -> Outcome:
    record: dict[str, Any] = {"kind": order.command.kind, "time_s": order.command.time_s}
    record |= {"outcome": "not started", "reason": None, **dict.fromkeys(_FIGURES)}
    answer, end = claims.answer, claims.end
    if answer is not None and answer.name == "command_rejected":
        return Outcome(record | {"outcome": "rejected", "reason": answer.detail})
    if order.start_s > end_s:
        return Outcome(record)
    until_s, is_given_up = _ending(order, claims)
    # One that is cut short still has a goal, which is where it was to be.
    found, goal_roe_m = _arrival(order, account, min(until_s, end_s))
    record |= _costs(order, claims, account, until_s)
    reason = end.detail if end is not None and end.name == "command_abandoned" else None
    if until_s > end_s:
        record["outcome"] = "not started" if answer is None else "unfinished"
    elif is_given_up:
        record |= {"outcome": "abandoned", "reason": reason, "end_time_s": until_s}
    else:
        record |= found | {"end_time_s": until_s}
        if record["outcome"] == "missed":
            record["reason"] = "no answer" if answer is None else reason or record["reason"]
    return Outcome(record, order.start_s, until_s, goal_roe_m)


def command_outcomes(account: Account, events: list[Event], end_s: float) -> list[Outcome]:
    """Judge each command of a run whose last tick is at `end_s`."""
    orders = account.goals.orders
    return [
        _outcome(order, claims, account, end_s)
        for order, claims in zip(orders, _claims(orders, events), strict=True)
    ]

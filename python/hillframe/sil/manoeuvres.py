"""What became of each command, judged against the truth."""

import math
from typing import Any

from hillframe.core.arrays import Array
from hillframe.core.models import propagate_roe
from hillframe.core.orbit import eci_to_rtn, from_roe, to_elements
from hillframe.core.signals import Event
from hillframe.scenario.flight import Command
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import commanded_roe_m
from hillframe.sil.log import FlightLog

_NEAR_CIRCULAR_E = 0.02


def _lower_bound_m_s(
    scenario: Scenario, target_m: Array, pair: tuple[Array, Array], span_s: float
) -> float | None:
    """The least for separate in-plane and normal burns, on a near-circular orbit.

    The change is what the burns must add to J2's own drift. An along-track burn moves da and the
    eccentricity vector by 2 dv / n, and dlambda by at most 3 dv in each second that follows.
    """
    earth = scenario.earth.constants()
    a_m, e, *_ = to_elements(pair[0], mean=True, earth=earth)
    if e > _NEAR_CIRCULAR_E or span_s <= 0.0:
        return None
    n_rad_s = math.tau / earth.period_s(a_m)
    da_m, dlambda_m, *vectors_m = target_m - propagate_roe(*pair, span_s, earth=earth)[0]
    in_plane_m = max(
        math.hypot(*vectors_m[:2]), abs(da_m), abs(dlambda_m) / (1.5 * n_rad_s * span_s)
    )
    return float(n_rad_s * (in_plane_m / 2 + math.hypot(*vectors_m[2:])))


def _miss(
    scenario: Scenario, command: Command, end: Event, pair: tuple[Array, Array]
) -> dict[str, float | None]:
    earth = scenario.earth.constants()
    if command.kind == "reconfigure":
        on_target = from_roe(pair[0], commanded_roe_m(scenario, command), earth=earth)
        return {"miss_m": math.dist(pair[1][:3], on_target[:3])}
    relative = eci_to_rtn(*pair, earth=earth)
    late_s = end.time - command.time_s - (command.duration_s or 0.0)
    miss_m = relative[:3] - late_s * relative[3:] - (command.position_rtn_m or 0.0)
    if command.kind == "orbital-transfer":
        miss_m[1] = 0.0
    speed_m_s = None if command.kind == "intercept" else math.hypot(*relative[3:])
    return {"miss_m": math.hypot(*miss_m), "miss_m_s": speed_m_s}


def _flown(
    scenario: Scenario, command: Command, start: Event, end: Event | None, log: FlightLog
) -> dict[str, Any]:
    until_s = math.inf if end is None else end.time
    burns = zip(log.commanded, log.delivered_rtn_m_s, strict=True)
    flown: dict[str, Any] = {
        "outcome": "unfinished",
        "delta_v_m_s": math.fsum(
            math.hypot(*dv) for burn, dv in burns if start.time <= burn.time <= until_s
        ),
    }
    if end is not None:
        flown |= {"outcome": end.name.removeprefix("command_"), "end_time_s": end.time}
    if end is not None and end.name == "command_abandoned":
        flown["reason"] = end.detail
    elif end is not None:
        flown |= _miss(scenario, command, end, log.milestones[end.time])
        if command.kind == "reconfigure":
            target_m, pair = commanded_roe_m(scenario, command), log.milestones[start.time]
            flown["lower_bound_m_s"] = _lower_bound_m_s(
                scenario, target_m, pair, end.time - start.time
            )
    return flown


def command_records(
    scenario: Scenario, name: str, events: list[Event], log: FlightLog
) -> list[dict[str, Any]]:
    """The core answers commands in the order of their times, and ends each that it accepts."""
    answers = iter(e for e in events if e.name in ("command_accepted", "command_rejected"))
    ends = iter(e for e in events if e.name in ("command_completed", "command_abandoned"))
    records = []
    for command in scenario.commands_of(name):
        record: dict[str, Any] = {
            "kind": command.kind,
            "time_s": command.time_s,
            "outcome": "not started",
        }
        record |= dict.fromkeys(
            ("reason", "end_time_s", "delta_v_m_s", "lower_bound_m_s", "miss_m", "miss_m_s")
        )
        answer = next(answers, None)
        if answer is not None and answer.name == "command_rejected":
            record |= {"outcome": "rejected", "reason": answer.detail}
        elif answer is not None:
            record |= _flown(scenario, command, answer, next(ends, None), log)
        records.append(record)
    return records

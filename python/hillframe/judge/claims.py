"""What the core said of each command."""

import math
from dataclasses import dataclass, field

from hillframe.core.signals import Event
from hillframe.judge.goals import Order

# Each event's key in a command's record, and how many of its detail make one of that key's unit.
NEEDS = {
    "command_needs_time": ("needed_duration_s", 1.0),
    "command_needs_fuel": ("needed_delta_v_m_s", 1e3),
}


@dataclass
class Claims:
    answer: Event | None = None
    end: Event | None = None
    hold_end: Event | None = None
    replaced_s: float = math.inf
    needs: dict[str, float] = field(default_factory=dict)


def _share_out_needs(claims: list[Claims], events: list[Event]) -> None:
    """A need comes in the step of its rejection, and beside it."""
    refused = [each for each in claims if each.answer and each.answer.name == "command_rejected"]
    rows = [row for row, event in enumerate(events) if event.name == "command_rejected"]
    for row, event in enumerate(events):
        if event.name in NEEDS and refused:
            _, nearest = min(zip(rows, refused, strict=False), key=lambda at: abs(at[0] - row))
            key, count = NEEDS[event.name]
            if nearest.answer and nearest.answer.time == event.time:
                nearest.needs[key] = float(event.detail.split()[0]) / count


def claims_on(orders: list[Order], events: list[Event]) -> list[Claims]:
    """The core answers commands in the order of their times, and has one in hand at most.

    A burn is answered just ahead of its time, and leaves the command in hand as it is.
    """
    claims, answered, in_hand = [Claims() for _ in orders], 0, Claims()
    for event in events:
        if event.name in ("command_completed", "command_abandoned"):
            in_hand.end = in_hand.end or event
        elif event.name == "hold_ended":
            in_hand.hold_end = in_hand.hold_end or event
        elif (
            event.name in ("command_accepted", "command_rejected")
            and answered < len(orders)
            and (orders[answered].is_a_burn or orders[answered].command.time_s <= event.time)
        ):
            claims[answered].answer = event
            if event.name == "command_accepted" and not orders[answered].is_a_burn:
                in_hand.replaced_s, in_hand = event.time, claims[answered]
            answered += 1
    _share_out_needs(claims, events)
    return claims

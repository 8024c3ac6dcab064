"""What the flight core gives out, by name."""

from typing import NamedTuple

from hillframe.core.arrays import Array
from hillframe.core.binding import enum_names, status_text

SENSORS = enum_names("hf_sensor", "HF_SENSOR_")
MODES = enum_names("hf_mode", "HF_MODE_")
EVENTS = enum_names("hf_event_id", "HF_EVENT_")
COMMANDS = enum_names("hf_command_kind", "HF_COMMAND_", "-")
REASONS = enum_names("hf_reason", "HF_REASON_", " ")

MODE_NUMBERS = {name: number for number, name in MODES.items()}
EVENT_NUMBERS = {name: number for number, name in EVENTS.items()}
COMMAND_NUMBERS = {name: number for number, name in COMMANDS.items()}

_NAMED_DETAILS = {
    "mode_changed": MODES,
    "command_accepted": COMMANDS,
    "memory_fault": enum_names("hf_memory", "HF_MEMORY_"),
    **dict.fromkeys(("command_rejected", "command_abandoned", "target_rejected"), REASONS),
    "hold_ended": REASONS | {0: ""},
    **{name: SENSORS for name in EVENT_NUMBERS if name.startswith(("measurement", "lockout"))},
}
_WORDED_DETAILS = {
    "burn_vetoed": "{}% flown",
    "escape": "{} m predicted",
    "command_needs_time": "{} s would do",
    "command_needs_fuel": "{} mm/s would do",
    "plan_made": "{} burns",
}


class Burn(NamedTuple):
    """An impulse in m/s, on the deputy's own RTN axes, to be flown at `time`."""

    time: float
    dv_rtn: Array


class Plan(NamedTuple):
    """What the planner means to fly by `end_time`. One of these burns may be flown as several."""

    end_time: float
    burns: tuple[Burn, ...]


class Slide(NamedTuple):
    """A ramp for the deputy's sliding mass, on R and T. The chief's takes the opposite one."""

    time: float
    until: float
    position_m: Array
    speed_m_s: Array


class Event(NamedTuple):
    """Something that the flight core reported, such as `measurement_gated` for `range`."""

    time: float
    name: str
    detail: str


def describe_event(time_s: float, number: int, detail: int) -> Event:
    name = EVENTS.get(number, f"event {number}")
    if name in _NAMED_DETAILS:
        return Event(time_s, name, _NAMED_DETAILS[name].get(detail, str(detail)))
    if name in _WORDED_DETAILS:
        return Event(time_s, name, _WORDED_DETAILS[name].format(detail))
    return Event(
        time_s, name, status_text(detail) if name == "planning_failed" else str(detail or "")
    )

"""What the findings on one deputy are drawn from."""

from typing import NamedTuple

from hillframe.core.arrays import Array
from hillframe.core.signals import Event
from hillframe.judge.figures import Mask, Summary
from hillframe.judge.goals import Goals
from hillframe.judge.stages import Stage
from hillframe.judge.telemetry import Channels
from hillframe.scenario.flight import Thruster


class Case(NamedTuple):
    """One deputy's flight."""

    goals: Goals
    summary: Summary
    channels: Channels
    events: list[Event]
    times_s: Array
    settled: Mask
    stages: list[Stage]
    thruster: Thruster
    reserve_m_s: float


def time_text(time_s: float) -> str:
    return f"t = {time_s:,.10g} s"

"""What a scenario asks of one deputy."""

import math
from typing import NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import Reference
from hillframe.scenario.flight import HOLDING_LAWS, Command, Control
from hillframe.scenario.schema import Requirements, Scenario
from hillframe.scenario.start import (
    baseline_m,
    chief_state,
    commanded_roe_m,
    reference_of,
    target_roe_m,
)

_HOLD_SAMPLE_S, _MOST_HOLD_SAMPLES = 5.0, 10_000
SHAPE_KEEPING_LAWS = ("impulsive", "continuous-thrust", "differential-drag")


class Order(NamedTuple):
    """A command, with a reconfiguration's elements."""

    command: Command
    target_roe_m: Array

    @property
    def is_a_burn(self) -> bool:
        return self.command.dv_rtn_m_s is not None

    @property
    def start_s(self) -> float:
        return max(self.command.time_s, 0.0)

    @property
    def deadline_s(self) -> float:
        return max(self.command.time_s + (self.command.duration_s or math.inf), 0.0)

    @property
    def point_rtn_m(self) -> Array:
        return np.array(self.command.position_rtn_m or np.zeros(3))

    @property
    def is_on_the_orbit(self) -> bool:
        """Whether it stops on the along-track axis, which curves with the chief's orbit."""
        stops = self.command.kind not in ("reconfigure", "intercept")
        return stops and not self.point_rtn_m[::2].any()

    @property
    def hold_times_s(self) -> Array:
        """When its hold is judged, from the deadline on."""
        hold_s = self.command.hold_s or 0.0
        count = min(math.ceil(hold_s / _HOLD_SAMPLE_S), _MOST_HOLD_SAMPLES)
        return self.deadline_s + np.linspace(0.0, hold_s, count + 1)


class Goals(NamedTuple):
    """A law that holds a fixed baseline has no target. A replay has neither."""

    target_roe_m: Array | None
    baseline_m: Array | None
    orders: list[Order]
    control: Control
    requirements: Requirements
    reference: Reference
    first_chief_eci: Array
    step_s: float
    orbit_s: float

    @property
    def earth(self) -> Earth:
        return self.reference.earth

    @property
    def is_holding(self) -> bool:
        """At every moment: either the baseline, or the position that the target gives."""
        has_goal = self.baseline_m is not None or self.target_roe_m is not None
        return has_goal and self.control.law in HOLDING_LAWS


def goals_of(scenario: Scenario, deputy: str, is_replay: bool) -> Goals:
    law, given_m = scenario.control.law, scenario.deputies[deputy].baseline_m
    holds = law in HOLDING_LAWS and (law != "continuous-thrust" or given_m is not None)
    return Goals(
        None if holds or is_replay else target_roe_m(scenario, deputy),
        baseline_m(scenario, deputy) if holds else None,
        [Order(each, commanded_roe_m(scenario, each)) for each in scenario.commands_of(deputy)],
        scenario.control,
        scenario.requirements,
        reference_of(scenario),
        chief_state(scenario),
        scenario.step_s,
        scenario.orbit_period_s,
    )

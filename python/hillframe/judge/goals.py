"""What a scenario asks of one deputy."""

import math
from typing import NamedTuple

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import Reference
from hillframe.scenario.flight import HOLDING_LAWS, Command, Control
from hillframe.scenario.schema import Requirements, Scenario
from hillframe.scenario.start import baseline_m, commanded_roe_m, reference_of, target_roe_m


class Order(NamedTuple):
    """A command, with a reconfiguration's elements."""

    command: Command
    target_roe_m: Array

    @property
    def start_s(self) -> float:
        return max(self.command.time_s, 0.0)

    @property
    def deadline_s(self) -> float:
        return max(self.command.time_s + (self.command.duration_s or math.inf), 0.0)


class Goals(NamedTuple):
    """A holding law has a baseline and no target. A replay has neither."""

    target_roe_m: Array | None
    baseline_m: Array | None
    orders: list[Order]
    control: Control
    requirements: Requirements
    reference: Reference
    step_s: float
    orbit_s: float

    @property
    def earth(self) -> Earth:
        return self.reference.earth


def goals_of(scenario: Scenario, deputy: str, is_replay: bool) -> Goals:
    holds = scenario.control.law in HOLDING_LAWS
    return Goals(
        None if holds or is_replay else target_roe_m(scenario, deputy),
        baseline_m(scenario, deputy) if holds else None,
        [Order(each, commanded_roe_m(scenario, each)) for each in scenario.commands_of(deputy)],
        scenario.control,
        scenario.requirements,
        reference_of(scenario),
        scenario.step_s,
        scenario.orbit_period_s,
    )

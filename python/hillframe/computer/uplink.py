"""What reaches a flight computer between steps: a scenario's commands, and its upsets."""

import math
from collections import deque

import numpy as np

from hillframe.computer.parameters import command_fields
from hillframe.core.arrays import Array
from hillframe.core.flight import Core
from hillframe.scenario.faults import COMPUTER_FAULTS
from hillframe.scenario.schema import Scenario
from hillframe.targets.linked import LinkedCore
from hillframe.truth.randomness import stream

_RETRY_S = 10.0


def steps_before(times_s: Array, due_s: float) -> int:
    return len(times_s) if due_s > times_s[-1] else int(np.searchsorted(times_s, due_s))


class Uplink:
    """Sends each command as it falls due. Those up to `sent_s` have gone already."""

    def __init__(self, scenario: Scenario, deputy: str, sent_s: float = math.nan) -> None:
        unsent = (
            command for command in scenario.commands_of(deputy) if not command.time_s <= sent_s
        )
        self._waiting = deque(command_fields(scenario, command) for command in unsent)
        self.due_s: float = self._waiting[0]["time_s"] if self._waiting else math.inf
        self.has_sent = False

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            if core.command(self._waiting[0]):
                self._waiting.popleft()
                self.has_sent = True
                self.due_s = self._waiting[0]["time_s"] if self._waiting else math.inf
            else:
                self.due_s = time_s + _RETRY_S

    def retry_at_once(self) -> None:
        """For a user's clock, which may be wrong: no wait is counted on it."""
        self.due_s = self._waiting[0]["time_s"] if self._waiting else math.inf


class Upsets:
    def __init__(self, scenario: Scenario, deputy: str) -> None:
        self._waiting = deque(scenario.faults_of(deputy, COMPUTER_FAULTS))
        self._stream = stream(scenario.seed, deputy, "upsets")

    @property
    def due_s(self) -> float:
        return self._waiting[0].time_s if self._waiting else math.inf

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            assert isinstance(core, LinkedCore)
            kind = self._waiting.popleft().kind.replace("-", "_")
            core.upset(kind, int(self._stream.integers(2**32)))

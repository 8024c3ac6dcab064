"""The ground's part: sending a scenario's commands as they fall due."""

import math
from collections import deque

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import FlightCore
from hillframe.scenario.schema import Scenario
from hillframe.sil.parameters import command_fields

_RETRY_S = 10.0


class Uplink:
    def __init__(self, scenario: Scenario, deputy: str) -> None:
        self._waiting = deque(command_fields(scenario, c) for c in scenario.commands_of(deputy))
        self.due_s: float = self._waiting[0]["time_s"] if self._waiting else math.inf
        self.has_sent = False

    def send_due(self, core: FlightCore, times_s: Array) -> int:
        """Send what is due by the first of these steps, and return how many can then be run."""
        while self.due_s <= times_s[0]:
            if core.command(self._waiting[0]):
                self._waiting.popleft()
                self.has_sent = True
                self.due_s = self._waiting[0]["time_s"] if self._waiting else math.inf
            else:
                self.due_s = float(times_s[0]) + _RETRY_S
        return (
            len(times_s) if self.due_s > times_s[-1] else int(np.searchsorted(times_s, self.due_s))
        )

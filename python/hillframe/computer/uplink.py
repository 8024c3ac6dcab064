"""What reaches a flight computer between steps: a scenario's commands, and its upsets."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import Core
from hillframe.scenario.faults import COMPUTER_FAULTS, Fault
from hillframe.targets.linked import LinkedCore
from hillframe.truth.randomness import stream

_RETRY_S = 10.0


def steps_before(times_s: Array, due_s: float) -> int:
    return len(times_s) if due_s > times_s[-1] else int(np.searchsorted(times_s, due_s))


class Uplink:
    """Sends each command as it falls due. Those up to `sent_s` have gone already."""

    def __init__(self, commands: Iterable[Mapping[str, Any]], sent_s: float = math.nan) -> None:
        self._waiting = deque(fields for fields in commands if not fields["time_s"] <= sent_s)
        self.due_s: float = self._waiting[0]["time_s"] if self._waiting else math.inf

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            if core.command(self._waiting[0]):
                self._waiting.popleft()
                self.due_s = self._waiting[0]["time_s"] if self._waiting else math.inf
            else:
                self.due_s = time_s + _RETRY_S

    def retry_at_once(self) -> None:
        """For a user's clock, which may be wrong: no wait is counted on it."""
        self.due_s = self._waiting[0]["time_s"] if self._waiting else math.inf


class Upsets:
    def __init__(self, faults: Iterable[Fault], seed: int, deputy: str) -> None:
        self._waiting = deque(fault for fault in faults if fault.kind in COMPUTER_FAULTS)
        self._stream = stream(seed, deputy, "upsets")

    @property
    def due_s(self) -> float:
        return self._waiting[0].time_s if self._waiting else math.inf

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            assert isinstance(core, LinkedCore)
            kind = self._waiting.popleft().kind.replace("-", "_")
            core.upset(kind, int(self._stream.integers(2**32)))

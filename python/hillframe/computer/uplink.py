"""What reaches a flight computer between steps: a scenario's commands, and its upsets."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.flight import FORESIGHT_STEPS, Core
from hillframe.core.signals import COMMAND_NUMBERS
from hillframe.scenario.faults import COMPUTER_FAULTS, Fault
from hillframe.targets.linked import LinkedCore
from hillframe.truth.randomness import stream

_RETRY_S = 10.0


class Messages(Protocol):
    @property
    def due_s(self) -> float: ...

    def send_due(self, core: Core, time_s: float) -> None: ...


def steps_before(times_s: Array, due_s: float) -> int:
    return len(times_s) if due_s > times_s[-1] else int(np.searchsorted(times_s, due_s))


def sending_times_s(commands: Sequence[Mapping[str, Any]], step_s: float) -> list[float]:
    """Each goes early enough to be planned for, but not before the last one's time.

    A burn changes no goal, so it holds up none that follows.
    """
    sent_s, last_s = [], -math.inf
    for fields in commands:
        sent_s.append(max(fields["time_s"] - FORESIGHT_STEPS * step_s, last_s))
        last_s = sent_s[-1] if fields["kind"] == COMMAND_NUMBERS["burn"] else fields["time_s"]
    return sent_s


class Uplink:
    """A checkpoint's time tells which have gone. Format 1 had none before its own time."""

    def __init__(
        self,
        commands: Iterable[Mapping[str, Any]],
        step_s: float,
        sent_s: float = math.nan,
        were_sent_early: bool = True,
    ) -> None:
        self._waiting: deque[tuple[float, Mapping[str, Any]]] = deque()
        self.due_s: float
        commands = list(commands)
        for fields, due_s in zip(commands, sending_times_s(commands, step_s), strict=True):
            if not (due_s if were_sent_early else fields["time_s"]) <= sent_s:
                self._waiting.append((due_s, fields))
        self.retry_at_once()

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            if core.command(self._waiting[0][1]):
                self._waiting.popleft()
                self.retry_at_once()
            else:
                self.due_s = time_s + _RETRY_S

    def retry_at_once(self) -> None:
        """A user's clock may be wrong, so no wait is counted on it."""
        self.due_s = self._waiting[0][0] if self._waiting else math.inf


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

"""The crosslink's radio, which brings each deputy's broadcast to the others: late, or never."""

import math
from collections import deque

from hillframe.core.flight import Core
from hillframe.scenario.faults import RADIO_FAULTS
from hillframe.scenario.flight import Crosslink
from hillframe.scenario.schema import Scenario
from hillframe.truth.randomness import stream


class Inbox:
    """What is on its way to one deputy. It is heard before the first step from its time on."""

    def __init__(self) -> None:
        self.waiting: deque[tuple[float, bytes]] = deque()

    @property
    def due_s(self) -> float:
        return self.waiting[0][0] if self.waiting else math.inf

    def send_due(self, core: Core, time_s: float) -> None:
        while self.due_s <= time_s:
            core.hear(self.waiting.popleft()[1])


class Radio:
    def __init__(self, scenario: Scenario, table: Crosslink) -> None:
        self._table = table
        self.period_steps = round(table.period_s / scenario.step_s)
        self.inboxes = {name: Inbox() for name in scenario.deputies}
        self._streams = {name: stream(scenario.seed, name, "crosslink") for name in self.inboxes}
        self._faults = {name: scenario.faults_of(name, RADIO_FAULTS) for name in self.inboxes}

    def _works(self, deputy: str, time_s: float) -> bool:
        return not any(
            fault.time_s <= time_s and (fault.kind == "dead-deputy" or time_s < fault.end_s)
            for fault in self._faults[deputy]
        )

    def carry(self, sender: str, broadcast: bytes | None, time_s: float) -> None:
        """Each of the others loses it or not, apart from the rest."""
        draws = self._streams[sender].random(len(self.inboxes))
        if broadcast is None or not self._works(sender, time_s):
            return
        due_s = time_s + self._table.delay_s
        for (name, inbox), draw in zip(self.inboxes.items(), draws.tolist(), strict=True):
            if name != sender and draw >= self._table.loss and self._works(name, due_s):
                inbox.waiting.append((due_s, broadcast))

"""Faults of the link, applied packet by packet in both directions."""

import math

import numpy as np

from hillframe.core.link import APIDS
from hillframe.scenario.faults import Fault


class Channel:
    """Polls and their answers are spared, so that no run waits on a timer."""

    def __init__(self, faults: list[Fault], random: np.random.Generator) -> None:
        self._faults, self._random = faults, random
        self._active: list[Fault] = []

    def reach(self, time_s: float) -> float:
        """Move on to a time, and return until when the link is then sound."""
        self._active = [fault for fault in self._faults if fault.time_s <= time_s < fault.end_s]
        coming_s = (fault.time_s for fault in self._faults if fault.end_s > time_s)
        return min(coming_s, default=math.inf)

    def _damage(self, packet: bytes) -> bytes:
        for fault in self._active:
            chance, place = self._random.random(2)
            if chance < fault.share and packet:
                flipped = int.from_bytes(packet) ^ (1 << int(place * 8 * len(packet)))
                packet = {
                    "lost-packets": b"",
                    "repeated-packets": packet * 2,
                    "corrupted-packets": flipped.to_bytes(len(packet)),
                }[fault.kind]
        return packet

    def carry(self, data: bytes) -> bytes:
        if not self._active:
            return data
        carried, start = [], 0
        while start < len(data):
            end = start + 7 + int.from_bytes(data[start + 4 : start + 6])
            packet, start = data[start:end], end
            carried.append(
                packet if packet[1:2] == bytes([APIDS["status"]]) else self._damage(packet)
            )
        return b"".join(carried)

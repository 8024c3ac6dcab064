"""Pacing a run to the wall clock."""

import time
from array import array
from typing import Any

import numpy as np


class Pacer:
    """Steps are due at fixed times from the first, so a late one delays none after it."""

    def __init__(self, step_s: float) -> None:
        self._step_s = step_s
        self._origin_s: float | None = None
        self._lateness_s = array("f")
        self._deadline_s = 0.0
        self._overruns = 0

    def wait_for(self, time_s: float) -> None:
        if self._origin_s is None:
            self._origin_s = time.monotonic() - time_s
        time.sleep(max(0.0, self._origin_s + time_s - time.monotonic()))
        self._lateness_s.append(time.monotonic() - self._origin_s - time_s)
        self._deadline_s = self._origin_s + time_s + self._step_s

    def step_is_done(self) -> None:
        self._overruns += time.monotonic() > self._deadline_s

    def figures(self) -> dict[str, Any]:
        """Jitter is how late a step starts. An overrun ends after the next one is due."""
        lateness_s = np.array(self._lateness_s or [0.0], dtype=float)
        return {
            "jitter_rms_s": float(np.sqrt(np.mean(lateness_s**2))),
            "jitter_max_s": float(lateness_s.max()),
            "overruns": self._overruns,
        }

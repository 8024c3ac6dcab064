"""Pacing a run to the wall clock."""

import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


class Pacer:
    """Steps are due at fixed times from the first, so a late one delays none after it."""

    def __init__(self, step_s: float) -> None:
        self._step_s = step_s
        self._origin_s: float | None = None
        self._lateness_s = array("f")
        self._overruns = 0

    @contextmanager
    def step_at(self, time_s: float) -> Iterator[None]:
        """Wait until a step is due, and time it."""
        if self._origin_s is None:
            self._origin_s = time.monotonic() - time_s
        due_s = self._origin_s + float(time_s)
        time.sleep(max(0.0, due_s - time.monotonic()))
        self._lateness_s.append(time.monotonic() - due_s)
        yield
        self._overruns += int(time.monotonic() > due_s + self._step_s)

    def figures(self) -> dict[str, Any]:
        """Jitter is how late a step starts. An overrun ends after the next one is due."""
        lateness_s = np.array(self._lateness_s or [0.0], dtype=float)
        return {
            "jitter_rms_s": float(np.sqrt(np.mean(lateness_s**2))),
            "jitter_max_s": float(lateness_s.max()),
            "overruns": self._overruns,
        }

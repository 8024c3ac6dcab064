"""The one clock: the times of a run's steps, and of the ticks at which the truth is made."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hillframe.core.arrays import Array


class Block(NamedTuple):
    """Consecutive ticks from number `first_tick`, and the chief's true states at them."""

    first_tick: int
    times_s: Array
    chief_eci: Array


class Timeline(NamedTuple):
    """Every `ticks_a_step`-th tick is a step. `times_s(first, stop)` gives the times of ticks."""

    tick_count: int
    ticks_a_step: int
    times_s: Callable[[int, int], Array]

    @classmethod
    def regular(cls, step_count: int, step_s: float, longest_tick_s: float) -> "Timeline":
        ticks = math.ceil(step_s / longest_tick_s)

        def times_s(first: int, stop: int) -> Array:
            # Divided first, so that a step's time is exactly its number times step_s.
            return np.arange(first, stop, dtype=np.float64) / ticks * step_s

        return cls((step_count - 1) * ticks + 1, ticks, times_s)

    @classmethod
    def given(cls, times_s: Array) -> "Timeline":
        return cls(len(times_s), 1, lambda first, stop: times_s[first:stop])

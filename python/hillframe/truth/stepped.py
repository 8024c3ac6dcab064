"""An orbit from a propagator that only goes forwards: brahe's, or a user's."""

import math
from abc import ABC, abstractmethod

import numpy as np

from hillframe.core.arrays import Array
from hillframe.polynomial import interpolate
from hillframe.truth.axes import rtn_axes
from hillframe.truth.native import reentry

STEP_S = 10.0
_NODES = 3
_LOWEST_M = 6378136.3 + 100e3


class SteppedOrbit(ABC):
    """Nodes lie on a grid from the last change. Those before the last call are dropped."""

    def __init__(self, satellite: str, state_eci: Array) -> None:
        self._name = satellite
        self._restart(0.0, state_eci)

    @abstractmethod
    def _next_nodes(self, time_s: float, state_eci: Array) -> list[Array]:
        """Return the states at one or more nodes after this last one."""

    def _restart(self, time_s: float, state_eci: Array) -> None:
        self._origin_s, self._first, self._nodes = time_s, 0, [state_eci]

    def _reach(self, node: int) -> None:
        while (count := self._first + len(self._nodes)) <= node:
            if not math.hypot(*self._nodes[-1][:3]) > _LOWEST_M:
                raise reentry(self._name, self._origin_s + count * STEP_S)
            self._nodes += self._next_nodes(self._origin_s + (count - 1) * STEP_S, self._nodes[-1])

    def states(self, times_s: Array) -> Array:
        since_s = times_s - self._origin_s
        near = (since_s // STEP_S).astype(int)[:, None] + np.arange(_NODES)
        self._reach(near[-1, -1])
        self._nodes, self._first = self._nodes[near[0, 0] - self._first :], near[0, 0]
        nodes = np.array(self._nodes[: near[-1, -1] + 1 - self._first])[near - self._first]
        return np.hstack(
            interpolate(near * STEP_S - since_s[:, None], nodes[..., :3], nodes[..., 3:])
        )

    def apply_impulse(self, time_s: float, dv_rtn_m_s: Array) -> None:
        states = self.states(np.array([time_s]))
        states[0, 3:] += dv_rtn_m_s @ rtn_axes(states)[0]
        self._restart(time_s, states[0])

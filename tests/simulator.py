"""A user's simulator around a flight computer: the oracle's J2 orbits, and exact measurements."""

import numpy as np

import oracle

_STEPS_AT_ONCE = 100


class Simulator:
    """`pair` is the chief's and the deputy's state at `time_s`, which has not been measured yet."""

    def __init__(self, pair, step_s, time_s=0.0, thruster_gain=1.0):
        self.pair, self.step_s, self.time_s = np.array(pair), step_s, time_s
        self.thruster_gain = thruster_gain
        self.events, self.burns, self.pending = [], [], None

    def fly(self, computer, until_s):
        while self.time_s < until_s:
            count = min(_STEPS_AT_ONCE, int(np.ceil((until_s - self.time_s) / self.step_s)))
            times = self.time_s + self.step_s * np.arange(count + 1)
            pairs = oracle.integrate(self.pair, times).swapaxes(0, 1)
            for time_s, pair in zip(times[1:], pairs[1:], strict=True):
                self._measure(computer)
                if self.pending is not None and self.pending.time < time_s:
                    self._burn_and_coast(time_s)
                    break
                self.time_s, self.pair = time_s, pair

    def named(self, *names):
        return [event for event in self.events if event.name in names]

    def spent_m_s(self):
        return sum(np.linalg.norm(burn.dv_rtn) for burn in self.burns)

    def _measure(self, computer):
        chief, deputy = self.pair
        out = computer.step(self.time_s, chief, (deputy - chief)[:3])
        self.events += out.events
        if out.burn is not None:
            assert self.pending is None
            self.pending = out.burn

    def _coast(self, time_s):
        if time_s > self.time_s:
            self.pair = oracle.integrate(self.pair, [self.time_s, time_s])[:, -1]
        self.time_s = time_s

    def _burn_and_coast(self, time_s):
        burn, self.pending = self.pending, None
        self._coast(burn.time)
        self.pair[1, 3:] += self.thruster_gain * (burn.dv_rtn @ oracle.rtn_axes(self.pair[1]))
        self.burns.append(burn)
        self._coast(time_s)

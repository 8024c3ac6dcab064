"""Sliding masses and their encoders. A mass moves its payload, and never the centre of mass."""

import math

import numpy as np

from hillframe.core.outputs import BlockOutput, Records
from hillframe.core.plant import recoil_m, slide
from hillframe.core.signals import Slide
from hillframe.scenario.flight import SlidingMass
from hillframe.truth.parts import Scene


class SlidingMasses:
    """The two satellites' masses, on the chief's R and T. Being alike, they mirror each other."""

    def __init__(self, table: SlidingMass) -> None:
        self.table = table
        limits = table.model_dump(include={"stroke_m", "max_speed_m_s", "lag_s"})
        self.axes = [dict(limits), dict(limits)]
        # Where the deputy's mass will be, if no other ramp comes.
        self._times_s, self._positions_m = np.empty(0), np.empty((0, 2))
        self._ramp: Slide | None = None
        self.due_s = math.inf

    def obey(self, output: BlockOutput, time_s: float) -> None:
        if output.slide is not None:
            self._ramp, self.due_s = output.slide, time_s

    def catch_up(self, time_s: float) -> None:
        row, ramp = int(self._times_s.searchsorted(time_s)) - 1, self._ramp
        for index, axis in enumerate(self.axes):
            if row >= 0:
                axis.update(time_s=self._times_s[row], position_m=self._positions_m[row, index])
            if ramp is not None:
                axis.update(ramp_from_s=ramp.time, ramp_until_s=ramp.until)
                axis.update(
                    ramp_position_m=ramp.position_m[index], ramp_speed_m_s=ramp.speed_m_s[index]
                )
        self._ramp, self.due_s = None, math.inf

    def move(self, scene: Scene) -> Scene:
        """Momentum is conserved, so each payload recoils from its mass."""
        self._times_s, chief, deputy, channels = scene
        self._positions_m = np.column_stack([slide(axis, self._times_s) for axis in self.axes])
        recoil = np.zeros_like(chief)
        recoil[:, :3] = recoil_m(self.table.mass_fraction, chief, self._positions_m)
        channels = {**channels, "slider_m": self._positions_m}
        return Scene(self._times_s, chief - recoil, deputy + recoil, channels)

    def read(self, first_step: int, scene: Scene, inputs: Records) -> None:
        step_m = self.table.encoder_step_m
        reading_m = np.round(scene.channels["slider_m"] / step_m) * step_m
        inputs["slider_m"] = np.stack((reading_m, -reading_m), axis=1)

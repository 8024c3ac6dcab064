"""Where the payloads are. A sliding mass moves its payload, and never the centre of mass."""

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.plant import slide
from hillframe.core.signals import Slide
from hillframe.scenario.flight import SlidingMass


def plane_axes(chief: Array) -> Array:
    """Return the radial and along-track unit vectors of inertial states, (N, 2, 3)."""
    position, velocity = chief[:, :3], chief[:, 3:]
    radial = position / np.sqrt((position * position).sum(axis=1))[:, None]
    forward = velocity - (velocity * radial).sum(axis=1)[:, None] * radial
    return np.stack((radial, forward / np.sqrt((forward * forward).sum(axis=1))[:, None]), axis=1)


class SlidingMasses:
    """The two satellites' masses, on the chief's R and T. Being alike, they mirror each other."""

    def __init__(self, table: SlidingMass) -> None:
        self._table = table
        limits = table.model_dump(include={"stroke_m", "max_speed_m_s", "lag_s"})
        self._axes = [dict(limits), dict(limits)]

    def positions_m(self, times_s: Array) -> Array:
        """Return where the deputy's mass will be, (N, 2), if no other ramp comes."""
        return np.column_stack([slide(axis, times_s) for axis in self._axes])

    def reach(self, time_s: float, position_m: Array, ramp: Slide | None) -> None:
        """Move on to a row that `positions_m` gave, and take up any ramp commanded there."""
        for index, axis in enumerate(self._axes):
            axis.update(time_s=time_s, position_m=position_m[index])
            if ramp is not None:
                axis.update(ramp_from_s=ramp.time, ramp_until_s=ramp.until)
                axis.update(
                    ramp_position_m=ramp.position_m[index], ramp_speed_m_s=ramp.speed_m_s[index]
                )

    def payloads(self, chief: Array, deputy: Array, positions_m: Array) -> tuple[Array, Array]:
        """Return both payloads' states. Momentum is conserved, so each recoils from its mass."""
        recoil = np.zeros_like(chief)
        recoil[:, :3] = -self._table.mass_fraction * (
            positions_m[:, :, None] * plane_axes(chief)
        ).sum(axis=1)
        return chief - recoil, deputy + recoil

    def encoders_m(self, positions_m: Array) -> Array:
        """Return the readings of the deputy's and the chief's encoders, (N, 2, 2)."""
        reading_m = np.round(positions_m / self._table.encoder_step_m) * self._table.encoder_step_m
        return np.stack((reading_m, -reading_m), axis=1)

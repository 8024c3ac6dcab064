"""The central body's constants."""

import math
from dataclasses import dataclass
from typing import Any

from hillframe.core.arrays import as_scalar, as_vector
from hillframe.core.binding import ffi, lib
from hillframe.errors import InputError

_DEFAULT = lib.hf_earth_default()


@dataclass(frozen=True)
class Earth:
    """Gravity to J2. Elements refer to the equator that is normal to the pole."""

    mu_m3_s2: float = _DEFAULT.mu_m3_s2
    radius_m: float = _DEFAULT.radius_m
    j2: float = _DEFAULT.j2
    pole_eci: tuple[float, ...] = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        for name in ("mu_m3_s2", "radius_m"):
            if as_scalar(f"earth.{name}", getattr(self, name)) <= 0.0:
                raise InputError(f"earth.{name}: must be positive.")
        if not 0.0 <= as_scalar("earth.j2", self.j2) <= 0.02:
            raise InputError("earth.j2: must be from 0 to 0.02.")
        pole = as_vector("earth.pole_eci", self.pole_eci, 3)
        if pole[2] <= 0.0:
            raise InputError("earth.pole_eci: must have a positive Z component.")
        length = math.hypot(*pole)
        if abs(length - 1.0) > 1e-14:
            pole = pole / length
        object.__setattr__(self, "pole_eci", tuple(pole.tolist()))

    def period_s(self, a_m: float) -> float:
        """Return the two-body period of an orbit."""
        return math.tau * math.sqrt(a_m**3 / self.mu_m3_s2)


EARTH = Earth()


def earth_pointer(earth: Earth) -> Any:
    if not isinstance(earth, Earth):
        raise InputError(f"earth: expected a hillframe.Earth, got {earth!r:.60}.")
    return ffi.new("hf_earth *", (earth.mu_m3_s2, earth.radius_m, earth.j2, earth.pole_eci))

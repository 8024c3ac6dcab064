"""Where each model holds."""

import math

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import eci_to_rtn

# J2 alone swings a low circular orbit's osculating eccentricity up to 0.003.
_GREATEST_E = {"hcw": 0.01, "schweighart-sedwick": 0.01, "j2-simple": 0.005}
_LINEAR = ("hcw", "schweighart-sedwick", "lawden", "lawden-j2")
_GREATEST_SEPARATION_RAD = 0.005
_GREATEST_SWING = 0.05  # of a leader-follower pair, over its separation
LAWDEN_LEAST_RADII = 0.95


def eccentricity(state: Array, earth: Earth) -> float:
    position, velocity = state[:3], state[3:]
    radial = velocity @ velocity / earth.mu_m3_s2 - 1.0 / math.hypot(*position)
    return math.hypot(*(radial * position - position @ velocity / earth.mu_m3_s2 * velocity))


def outside_envelope(model: str, chief: Array, deputy: Array, earth: Earth) -> str | None:
    """Say why a model does not suit a pair and which one does, or return None."""
    e, radius_m = eccentricity(chief, earth), math.hypot(*chief[:3])
    momentum_m2_s = math.hypot(*np.cross(chief[:3], chief[3:]))
    relative = eci_to_rtn(chief, deputy, earth=earth)
    separation_m = math.hypot(*relative[:3])
    speed_m = math.hypot(*relative[3:]) * radius_m**2 / momentum_m2_s
    height_m = math.hypot(radius_m + relative[0], relative[1]) - radius_m
    if e > _GREATEST_E.get(model, 1.0):
        why, better = f"needs a near-circular orbit, and e is {e:.3g}", "'lawden' or 'j2-roe'"
    elif model in _LINEAR and max(separation_m, speed_m) > _GREATEST_SEPARATION_RAD * radius_m:
        size_km = max(separation_m, speed_m) / 1e3
        why, better = f"is linear, and the formation spans about {size_km:.0f} km", "'j2-roe'"
    elif model == "j2-simple" and (
        math.hypot(height_m, relative[2], speed_m) > _GREATEST_SWING * separation_m
    ):
        why, better = "needs a leader-follower pair", "'j2-roe'"
    elif momentum_m2_s**2 / earth.mu_m3_s2 < earth.radius_m * (1.0 + e):
        return f"'{model}' is given a reference orbit that passes inside the Earth."
    else:
        return None
    return f"'{model}' {why}. Use {better}, or 'j2-nonlinear' for any orbit."

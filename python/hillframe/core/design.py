"""Formation designs. Each takes the chief's osculating inertial state, and returns the deputy's.

Without `compensated`, a design is the published linear solution. With it, the along-track speed is
then changed so that the mean elements have no along-track drift under J2.
"""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array, as_scalar, as_vector
from hillframe.core.binding import check, ffi, lib, pointer, to_python
from hillframe.core.earth import EARTH, Earth, earth_pointer
from hillframe.core.envelope import eccentricity
from hillframe.core.orbit import check_orbit, to_elements
from hillframe.errors import EnvelopeWarning, InputError

MAX_PASSES: int = lib.HF_DESIGN_MAX_PASSES
_CIRCULAR_E = 0.01
_EQUATORIAL_SIN_I = math.sin(math.radians(0.95))


class DriftBudget(NamedTuple):
    """What J2 does to a formation in each orbit, and the burns that undo it."""

    offset_m: float
    node_rad: float
    latitude_rad: float
    along_track_m: float
    normal_burn_m_s: float
    radial_burn_m_s: float
    yearly_m_s: float


def _chief(chief: ArrayLike, earth: Earth) -> Array:
    state = as_vector("chief", chief)
    check_orbit("chief", state, earth)
    return state


def _singular_cause(chief: Array, earth: Earth) -> str:
    _, e, i, _, perigee, anomaly = to_elements(chief, mean=False, earth=earth)
    causes = {
        "the orbit is near circular, so a radial speed cannot change the rates": e / 0.1,
        "the chief is near an apsis, where a radial speed cannot change the rates": math.sin(
            anomaly
        ),
        "the orbit is near polar, so only its inclination changes the node's rate": math.cos(i),
        # On the equator itself, the rules need no change of inclination.
        "the orbit is near equatorial, so its inclination cannot change the rates": (
            math.sin(i) if math.sin(i) > _EQUATORIAL_SIN_I else 1.0
        ),
        "the chief is near its highest latitude, where the inclination cannot be changed": math.cos(
            perigee + anomaly
        ),
    }
    where = f"e = {e:.3g}, i = {math.degrees(i):.1f}°, f = {math.degrees(anomaly):.1f}°"
    return f"{min(causes, key=lambda cause: abs(causes[cause]))} ({where})"


def _design(function: Any, chief: ArrayLike, earth: Earth, *arguments: Any) -> Array:
    state, deputy = _chief(chief, earth), np.empty(6)
    status = function(earth_pointer(earth), pointer(state), *arguments, pointer(deputy))
    if status == lib.HF_ERROR_SINGULAR:
        cause = _singular_cause(state, earth)
        raise InputError(f"design: its equations are singular, or nearly: {cause}.")
    check(status, "design")
    return deputy


def _size(name: str, value: float) -> float:
    if as_scalar(name, value) < 0.0:
        raise InputError(f"{name}: must not be negative, got {value}.")
    return float(value)


def design_leader_follower(chief: ArrayLike, separation_m: float, *, earth: Earth = EARTH) -> Array:
    """The chief's own mean orbit, `separation_m` of mean longitude ahead."""
    separation_m = as_scalar("separation_m", separation_m)
    return _design(lib.hf_design_leader_follower, chief, earth, separation_m)


def design_bounded(
    chief: ArrayLike,
    position_rtn_m: ArrayLike,
    radial_speed_m_s: float = 0.0,
    normal_speed_m_s: float = 0.0,
    *,
    compensated: bool = True,
    earth: Earth = EARTH,
) -> Array:
    """This RTN state, with the along-track speed that keeps the motion bounded."""
    relative = np.r_[
        as_vector("position_rtn_m", position_rtn_m, 3),
        as_scalar("radial_speed_m_s", radial_speed_m_s),
        0.0,
        as_scalar("normal_speed_m_s", normal_speed_m_s),
    ]
    return _design(lib.hf_design_bounded, chief, earth, pointer(relative), bool(compensated))


def design_circle(
    chief: ArrayLike,
    radius_m: float,
    phase_rad: float = 0.0,
    *,
    projected: bool,
    compensated: bool = True,
    earth: Earth = EARTH,
) -> Array:
    """A circle about the chief: as seen from above if `projected`, or else in space."""
    shape = _size("radius_m", radius_m), as_scalar("phase_rad", phase_rad), bool(projected)
    deputy = _design(lib.hf_design_circle, chief, earth, *shape, bool(compensated))
    if (e := eccentricity(as_vector("chief", chief), earth)) > _CIRCULAR_E:
        message = f"the path is no circle at e = {e:.3g}. The 'lawden' design suits such an orbit."
        warnings.warn(message, EnvelopeWarning, stacklevel=2)
    return deputy


def design_helix(
    chief: ArrayLike,
    de_m: float,
    di_m: float,
    phase_rad: float = math.pi / 2,
    separation_m: float = 0.0,
    *,
    earth: Earth = EARTH,
) -> Array:
    """Parallel mean eccentricity and inclination vectors, at `phase_rad` from the node.

    Within 0.95° of the equator the phase is from the inertial X axis.
    """
    named = {"de_m": de_m, "di_m": di_m, "phase_rad": phase_rad, "separation_m": separation_m}
    return _design(lib.hf_design_helix, chief, earth, *(as_scalar(*pair) for pair in named.items()))


def design_lawden(
    chief: ArrayLike,
    position_rtn_m: ArrayLike,
    normal_speed_m_s: float = 0.0,
    *,
    compensated: bool = True,
    earth: Earth = EARTH,
) -> Array:
    """Lawden's periodic solution through a position, for any eccentricity."""
    position = pointer(as_vector("position_rtn_m", position_rtn_m, 3))
    speed_m_s = as_scalar("normal_speed_m_s", normal_speed_m_s)
    return _design(lib.hf_design_lawden, chief, earth, position, speed_m_s, bool(compensated))


def design_j2_invariant(
    chief: ArrayLike,
    position_rtn_m: ArrayLike,
    normal_speed_m_s: float = 0.0,
    *,
    rule: int,
    passes: int = MAX_PASSES,
    earth: Earth = EARTH,
) -> Array:
    """Hou, Zhao and Liu's rule 1 or 2, with `passes` of nonlinear compensation: 0 is linear."""
    if rule not in (1, 2):
        raise InputError(f"rule: must be 1 or 2, got {rule!r:.60}.")
    if passes not in range(MAX_PASSES + 1):
        raise InputError(f"passes: must be from 0 to {MAX_PASSES}, got {passes!r:.60}.")
    position = pointer(as_vector("position_rtn_m", position_rtn_m, 3))
    speed_m_s = as_scalar("normal_speed_m_s", normal_speed_m_s)
    if rule == 2 and speed_m_s != 0.0:
        raise InputError("normal_speed_m_s: rule 2 sets all three speeds itself.")
    arguments = int(rule), position, speed_m_s, int(passes)
    return _design(lib.hf_design_j2_invariant, chief, earth, *arguments)


def design_offset(chief: ArrayLike, roe_m: ArrayLike, *, earth: Earth = EARTH) -> Array:
    """Mean relative elements, with Zhang and Dai's offset in place of their δa."""
    return _design(lib.hf_design_offset, chief, earth, pointer(as_vector("roe_m", roe_m)))


def drift_budget(chief: ArrayLike, roe_m: ArrayLike, *, earth: Earth = EARTH) -> DriftBudget:
    """Return the drift of mean relative elements, and the cost of keeping them."""
    budget = ffi.new("hf_drift_budget *")
    arrays = _chief(chief, earth), as_vector("roe_m", roe_m)
    check(lib.hf_drift_budget_of(earth_pointer(earth), *map(pointer, arrays), budget), "chief")
    return DriftBudget(**to_python(budget[0]))

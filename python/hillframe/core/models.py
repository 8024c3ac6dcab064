"""Relative-motion models."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array, as_finite, as_scalar, as_times, as_vector
from hillframe.core.binding import check, enum_names, ffi, lib, pointer, to_python
from hillframe.core.earth import EARTH, Earth, earth_pointer
from hillframe.core.envelope import LAWDEN_LEAST_RADII, outside_envelope
from hillframe.core.orbit import check_orbit
from hillframe.errors import EnvelopeWarning, InputError, require_choice

MODEL_NUMBERS = {name: n for n, name in enum_names("hf_model", "HF_MODEL_", "-").items()}
MODELS = (
    "hcw",
    "schweighart-sedwick",
    "lawden",
    "lawden-j2",
    "j2-simple",
    "j2-roe",
    "j2-nonlinear",
)
LINEAR_MODELS = ("hcw", "schweighart-sedwick", "lawden", "lawden-j2", "j2-roe")

_DROP_POINTS_RAD = {"O": 0.0, "R": 2 * np.pi / 3, "P": np.pi, "Q": 4 * np.pi / 3}


class Drag(NamedTuple):
    """The deputy's deceleration beyond the chief's at perigee, in an exponential atmosphere."""

    perigee_m_s2: float
    scale_height_m: float = 60e3


class Drop(NamedTuple):
    """Radial and along-track motion, (2,) or (N, 2), and the paper's amplitude A."""

    position_m: Array
    velocity_m_s: Array
    acceleration_m_s2: Array
    amplitude_m: float


def _orbit(name: str, value: ArrayLike, model: str, earth: Earth) -> Array:
    state = as_vector(name, value)
    if model.startswith("lawden") and isinstance(earth, Earth):
        earth = replace(earth, radius_m=LAWDEN_LEAST_RADII * earth.radius_m)
    check_orbit(name, state, earth)
    return state


def _within_span(name: str, times_s: Array) -> Array:
    if (np.abs(times_s) > lib.HF_PROPAGATOR_MAX_DAYS * 86400).any():
        raise InputError(f"{name}: must be within {lib.HF_PROPAGATOR_MAX_DAYS} days of zero.")
    return times_s


def _options(model: str, drag: Drag | None, mean_start: bool) -> Any:
    if not mean_start and model != "schweighart-sedwick":
        raise InputError("mean_start: only 'schweighart-sedwick' has this choice.")
    if drag is None:
        return ffi.new("hf_model_options *", {"osculating_start": not mean_start})
    if model != "j2-roe":
        raise InputError("drag: only 'j2-roe' models drag.")
    perigee_m_s2, scale_height_m = as_vector("drag", drag, 2)
    if abs(perigee_m_s2) > 1.0 or scale_height_m < 1.0:
        raise InputError("drag: needs a size up to 1 m/s², and a scale height of 1 m or more.")
    return ffi.new("hf_model_options *", {"drag": (perigee_m_s2, scale_height_m)})


def _predict(
    model: str,
    pair: tuple[Array, Array],
    times: ArrayLike,
    earth: Earth,
    options: Any,
    as_roe: bool,
) -> Array:
    times_s = _within_span("times", as_times("times", times))
    propagator = ffi.new("hf_propagator *")
    status = lib.hf_propagator_init(
        propagator, MODEL_NUMBERS[model], earth_pointer(earth), *map(pointer, pair), options
    )
    check(status, f"model '{model}'")
    outwards = np.lexsort((np.abs(times_s), times_s < 0.0))
    rows = np.empty((len(times_s), 6))
    progress = lib.hil_propagate(
        propagator, as_roe, len(rows), pointer(times_s[outwards]), pointer(rows)
    )
    check(progress.status, f"model '{model}'")
    in_order = np.empty_like(rows)
    in_order[outwards] = rows
    return in_order


def propagate(
    model: str,
    chief: ArrayLike,
    deputy: ArrayLike,
    times: ArrayLike,
    *,
    earth: Earth = EARTH,
    drag: Drag | None = None,
    mean_start: bool = True,
) -> Array:
    """Predict the deputy's RTN state, (N, 6), from two osculating inertial states at t = 0.

    The times are in seconds, in any order and of either sign. `drag` is for `j2-roe`. Without
    `mean_start`, `schweighart-sedwick` keeps the given along-track speed, and drifts. A model
    outside its envelope gives an `EnvelopeWarning`.
    """
    require_choice("model", model, MODELS)
    pair = _orbit("chief", chief, model, earth), _orbit("deputy", deputy, model, earth)
    relative = _predict(model, pair, times, earth, _options(model, drag, mean_start), False)
    if warning := outside_envelope(model, *pair, earth):
        warnings.warn(warning, EnvelopeWarning, stacklevel=2)
    return relative


def propagate_roe(
    chief: ArrayLike,
    deputy: ArrayLike,
    times: ArrayLike,
    *,
    earth: Earth = EARTH,
    drag: Drag | None = None,
) -> Array:
    """Predict the mean relative elements, (N, 6), by `j2-roe`."""
    pair = _orbit("chief", chief, "j2-roe", earth), _orbit("deputy", deputy, "j2-roe", earth)
    return _predict("j2-roe", pair, times, earth, _options("j2-roe", drag, True), True)


def transition_matrix(
    model: str, chief: ArrayLike, t: float, t0: float = 0.0, *, earth: Earth = EARTH
) -> Array:
    """Return a linear model's Φ(t, t0), (6, 6), about a chief whose state is given at time zero.

    It acts on RTN states; that of `j2-roe` acts on mean relative elements.
    """
    require_choice("model", model, MODELS)
    if model not in LINEAR_MODELS:
        raise InputError(
            f"model: '{model}' is not linear. Choose from: {', '.join(LINEAR_MODELS)}."
        )
    span_s = _within_span("t and t0", np.array([as_scalar("t0", t0), as_scalar("t", t)]))
    state, matrix = _orbit("chief", chief, model, earth), np.empty((6, 6))
    status = lib.hf_transition_matrix(
        MODEL_NUMBERS[model], earth_pointer(earth), pointer(state), *span_s,
        ffi.from_buffer("double[][6]", matrix),
    )  # fmt: skip
    check(status, f"model '{model}'")
    return matrix


def drop(
    a_m: float,
    i_rad: float,
    separation_m: float,
    latitude_rad: ArrayLike,
    *,
    corrected: bool = True,
    earth: Earth = EARTH,
) -> Drop:
    """Return what J2 adds to a leader-follower pair that left the node on a circular orbit.

    `latitude_rad` is the chief's actual argument of latitude. As printed, the along-track part is
    an arc; `corrected`, it is the RTN coordinate.
    """
    orbit = (
        as_scalar("a_m", a_m),
        as_scalar("i_rad", i_rad),
        as_scalar("separation_m", separation_m),
    )
    angles_rad, constants = as_finite("latitude_rad", latitude_rad), earth_pointer(earth)
    point, rows = ffi.new("hf_drop *"), []
    for angle_rad in (0.0, *angles_rad.ravel()):
        check(lib.hf_drop_at(constants, *orbit, angle_rad, bool(corrected), point), "a_m")
        rows.append(list(to_python(point[0]).values())[:3])
    motion = np.reshape(rows[1:], (*angles_rad.shape, 3, 2))
    return Drop(motion[..., 0, :], motion[..., 1, :], motion[..., 2, :], point.amplitude_m)


def drop_points(
    a_m: float, i_rad: float, separation_m: float, *, corrected: bool = True, earth: Earth = EARTH
) -> dict[str, Drop]:
    """Return the drop at its tip O, its radial extremes R and Q, and its far end P."""
    return {
        name: drop(a_m, i_rad, separation_m, angle_rad, corrected=corrected, earth=earth)
        for name, angle_rad in _DROP_POINTS_RAD.items()
    }

"""Relative-motion models."""

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array, as_times, as_vector
from hillframe.core.binding import check, enum_names, ffi, lib, pointer
from hillframe.core.earth import EARTH, Earth, earth_pointer
from hillframe.core.orbit import check_orbit
from hillframe.errors import InputError, require_choice

MODEL_NUMBERS = {name: n for n, name in enum_names("hf_model", "HF_MODEL_", "-").items()}
MODELS = tuple(MODEL_NUMBERS)


def propagate(
    model: str, chief: ArrayLike, deputy: ArrayLike, times: ArrayLike, *, earth: Earth = EARTH
) -> Array:
    """Predict the deputy's RTN state, (N, 6), from two osculating inertial states at t = 0.

    The times are in seconds, in any order and of either sign.
    """
    require_choice("model", model, MODELS)
    chief, deputy = as_vector("chief", chief), as_vector("deputy", deputy)
    check_orbit("chief", chief, earth)
    check_orbit("deputy", deputy, earth)
    times_s = as_times("times", times)
    if (np.abs(times_s) > lib.HF_PROPAGATOR_MAX_DAYS * 86400).any():
        raise InputError(f"times: must be within {lib.HF_PROPAGATOR_MAX_DAYS} days of zero.")

    propagator = ffi.new("hf_propagator *")
    status = lib.hf_propagator_init(
        propagator, MODEL_NUMBERS[model], earth_pointer(earth), pointer(chief), pointer(deputy)
    )
    check(status, f"model '{model}'")
    outwards = np.lexsort((np.abs(times_s), times_s < 0.0))
    rows = np.empty((len(times_s), 6))
    progress = lib.hil_propagate(propagator, len(rows), pointer(times_s[outwards]), pointer(rows))
    check(progress.status, f"model '{model}'")
    relative = np.empty_like(rows)
    relative[outwards] = rows
    return relative

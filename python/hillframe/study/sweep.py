"""The scenarios of a parametric study."""

import math
from collections.abc import Callable
from typing import Any

from hillframe.core.arrays import as_scalar
from hillframe.core.orbit import eci_to_rtn
from hillframe.errors import InputError, require_choice
from hillframe.scenario.loading import load_scenario
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import initial_states, reference_of

_STARTS = ("roe_m", "design", "position_rtn_m", "velocity_rtn_m_s")


def _scaled(scenario: Scenario, separation_m: float) -> dict[str, Any]:
    """Keep each formation's shape, and make its starting range this."""
    states, earth, changes = initial_states(scenario), scenario.earth.constants(), {}
    chief = states.pop("chief")
    for name, state in states.items():
        relative = eci_to_rtn(chief, state, earth=earth)
        if not relative[:3].any():
            raise InputError(f"separation_m: '{name}' starts at the chief, so it has no size.")
        factor = separation_m / math.hypot(*relative[:3])
        start: dict[str, Any] = {k: None for k in _STARTS if getattr(scenario.deputies[name], k)}
        start |= {"elements": "mean", "roe_m": factor * reference_of(scenario).to_roe(chief, state)}
        changes[f"deputies.{name}"] = start
    return changes


def _eccentric(scenario: Scenario, e: float) -> dict[str, Any]:
    """Keep the height of perigee."""
    perigee_m = scenario.chief.a_m * (1.0 - scenario.chief.e)
    return {"chief.e": e, "chief.a_m": perigee_m / (1.0 - e) if e < 1.0 else perigee_m}


SHORTHANDS: dict[str, Callable[[Scenario, float], dict[str, Any]]] = {
    "separation_m": _scaled,
    "inclination_deg": lambda _, i_deg: {"chief.i_deg": i_deg},
    "altitude_m": lambda scenario, height_m: {"chief.a_m": scenario.earth.radius_m + height_m},
    "eccentricity": _eccentric,
    "zonal_degree": lambda _, degree: {"truth.zonal_degree": degree},
}


def swept(scenario: Scenario, key: str, value: Any) -> Scenario:
    """Return the scenario with one key, or one shorthand, set."""
    if "." not in key:
        require_choice("sweep", key, [*SHORTHANDS, *Scenario.model_fields])
    changes = (
        SHORTHANDS[key](scenario, as_scalar(key, value)) if key in SHORTHANDS else {key: value}
    )
    try:
        return load_scenario(scenario, changes)
    except InputError as error:
        raise InputError(f"sweep {key}={value}: {error}") from None

"""The states that a scenario starts from, and the elements that it aims at."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import Earth
from hillframe.core.orbit import Reference, check_orbit, from_elements, rtn_to_eci, to_elements
from hillframe.errors import InputError
from hillframe.scenario.design import Design
from hillframe.scenario.flight import Command
from hillframe.scenario.schema import Scenario

# How long the core takes over a reconfiguration that has no duration.
_USUAL_MOVE_ORBITS = 3.0


@contextmanager
def _blaming(key: str) -> Iterator[None]:
    """Name the scenario's key in an error, in place of the function's argument."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {str(error).partition(': ')[2]}") from None


@lru_cache(maxsize=16)
def _state_of(elements: tuple[float, ...], is_mean: bool, earth: Earth) -> Array:
    """A run asks for its chief's a dozen times."""
    state = from_elements(elements, mean=is_mean, earth=earth)
    check_orbit("chief", state, earth)
    return state


def chief_state(scenario: Scenario) -> Array:
    chief, earth = scenario.chief, scenario.earth.constants()
    if chief.a_m > earth.radius_m > chief.a_m * (1.0 - chief.e):
        raise InputError(f"chief.e: at {chief.e}, with this a_m, perigee is inside the Earth.")
    angles_deg = (chief.i_deg, chief.raan_deg, chief.argp_deg, chief.true_anomaly_deg)
    elements = (chief.a_m, chief.e, *map(math.radians, angles_deg))
    with _blaming("chief.a_m"):
        return _state_of(elements, chief.elements == "mean", earth).copy()


def reference_of(scenario: Scenario) -> Reference:
    """It is chosen at the start, and holds for the whole run."""
    i_rad, earth = math.radians(scenario.chief.i_deg), scenario.earth.constants()
    if scenario.chief.elements != "mean":
        chief = chief_state(scenario)
        with _blaming("chief"):
            i_rad = to_elements(chief, mean=True, earth=earth)[2]
    return Reference.suiting(i_rad, earth)


def deputy_state(scenario: Scenario, name: str) -> Array:
    deputy, earth = scenario.deputies[name], scenario.earth.constants()
    chief = chief_state(scenario)
    if deputy.design is not None:
        key = f"deputies.{name}.design"
        with _blaming(key):
            state = deputy.design.deputy_state(chief, earth)
    elif deputy.roe_m is None:
        key = f"deputies.{name}.position_rtn_m and velocity_rtn_m_s"
        state = rtn_to_eci(
            chief, np.r_[deputy.position_rtn_m, deputy.velocity_rtn_m_s], earth=earth
        )
    else:
        key = f"deputies.{name}.roe_m"
        with _blaming(key):
            state = reference_of(scenario).from_roe(chief, deputy.roe_m, deputy.elements == "mean")
    check_orbit(key, state, earth)
    return state


def _with_perigee_of(scenario: Scenario, time_s: float, design: Design) -> Array:
    """Return the first chief with its perigee where J2 will have turned it.

    It stays at its first latitude, so that a design's phase does not depend on the time.
    """
    earth = scenario.earth.constants()
    elements = to_elements(chief_state(scenario), mean=True, earth=earth)
    a_m, e, cos_i = elements[0], elements[1], math.cos(elements[2])
    n_rad_s = math.sqrt(earth.mu_m3_s2 / a_m**3)
    rate_rad_s = 0.75 * n_rad_s * earth.j2 * (earth.radius_m / (a_m * (1.0 - e**2))) ** 2
    # Seen from inertial axes, the node carries perigee with it.
    by_node = 0.0 if reference_of(scenario).is_node else -2.0 * cos_i**2
    turn_rad = math.remainder(rate_rad_s * (5.0 * cos_i**2 - 1.0 + by_node) * time_s, math.tau)
    elements[4:] += turn_rad, 0.0 if design.keeps_anomaly(e) else -turn_rad
    return from_elements(elements, mean=True, earth=earth)


def _designed_roe_m(scenario: Scenario, design: Design, key: str, time_s: float = 0.0) -> Array:
    chief, earth = chief_state(scenario), scenario.earth.constants()
    with _blaming(key):
        if time_s > 0.0:
            chief = _with_perigee_of(scenario, time_s, design)
        return reference_of(scenario).to_roe(chief, design.deputy_state(chief, earth))


def commanded_roe_m(scenario: Scenario, command: Command, key: str = "command") -> Array:
    """Return a command's target, or zeros. Whether it can be reached is for the core to judge."""
    if command.target_design is not None:
        span_s = command.duration_s or _USUAL_MOVE_ORBITS * scenario.orbit_period_s
        return _designed_roe_m(
            scenario, command.target_design, f"{key}.target_design", command.time_s + span_s
        )
    return np.array(command.target_roe_m or np.zeros(6))


def baseline_m(scenario: Scenario, name: str) -> Array:
    """Return the radial and along-track offset to hold: by default the target's centre."""
    given, target = scenario.deputies[name].baseline_m, target_roe_m(scenario, name)
    if given is not None:
        return np.array(given)
    a_m = scenario.chief.a_m
    angle_rad = target[1] / a_m
    return np.array(
        [target[0] - 2.0 * a_m * math.sin(angle_rad / 2) ** 2, a_m * math.sin(angle_rad)]
    )


def target_roe_m(scenario: Scenario, name: str) -> Array:
    """Return a deputy's target: by default the mean elements of its start."""
    deputy, reference = scenario.deputies[name], reference_of(scenario)
    if deputy.target_roe_m is not None:
        key = f"deputies.{name}.target_roe_m"
        with _blaming(key):
            reference.from_roe(chief_state(scenario), deputy.target_roe_m)
        return np.array(deputy.target_roe_m)
    if deputy.target_design is not None:
        return _designed_roe_m(scenario, deputy.target_design, f"deputies.{name}.target_design")
    if deputy.roe_m is not None and deputy.elements == "mean":
        return np.array(deputy.roe_m)
    with _blaming(f"deputies.{name}"):
        return reference.to_roe(chief_state(scenario), deputy_state(scenario, name))


def initial_states(scenario: Scenario) -> dict[str, Array]:
    """Return the osculating inertial states at t = 0: of "chief", then of each deputy by name."""
    deputies = {name: deputy_state(scenario, name) for name in scenario.deputies}
    return {"chief": chief_state(scenario), **deputies}

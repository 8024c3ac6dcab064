"""Run the filter, open loop, on measurements drawn from two recorded orbits."""

import math
import os
from collections.abc import Mapping
from contextlib import closing
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from hillframe.core.arrays import Array, as_scalar
from hillframe.core.earth import Earth
from hillframe.core.flight import MAX_STEP_S
from hillframe.core.orbit import eci_to_rtn, to_elements
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.reading import read_ephemeris
from hillframe.errors import InputError, RunError
from hillframe.scenario.loading import load_scenario
from hillframe.scenario.schema import FORMAT, Scenario
from hillframe.sil.cores import RecordPath, recording, start_core
from hillframe.sil.loop import ClosedLoop, Progress, Timeline
from hillframe.sil.result import Result, raise_if_failed, result_of
from hillframe.targets.line import check_target
from hillframe.truth.native import J2000

OrbitSource = Ephemeris | str | os.PathLike[str]

_DEPUTY = "deputy"
_MAX_SIGMA_M = 1e4
_VELOCITY_SIGMA_PER_M = 0.01
# The files fix everything else.
_SETTABLE = ("name", "seed", "earth", "sensors", "navigation", "requirements", "telemetry")


class RecordedOrbit:
    """A truth that is known at its own times alone."""

    def __init__(self, times_s: Array, states: Array) -> None:
        self._times_s, self._states = times_s, states

    def states(self, times_s: Array) -> Array:
        return self._states[np.searchsorted(self._times_s, times_s)]

    def apply_impulse(self, time_s: float, dv_rtn_m_s: Array) -> None:
        raise RunError("a recorded orbit cannot take a burn.")


def _span(orbit: Ephemeris) -> str:
    end = orbit.epoch + timedelta(seconds=orbit.times[-1])
    return f"'{orbit.name}' runs from {orbit.epoch:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}"


def _shared_rows(chief: Ephemeris, deputy: Ephemeris) -> tuple[datetime, Array, Array, Array]:
    """Return the first shared epoch, the shared times from it, and both orbits' states."""
    lag_s = (deputy.epoch - chief.epoch).total_seconds()
    micros, ours, theirs = np.intersect1d(
        np.round(chief.times * 1e6), np.round((deputy.times + lag_s) * 1e6), return_indices=True
    )
    if len(micros) < 2:
        raise InputError(
            f"the two orbits share {len(micros)} of their times, and need at least two:"
            f" {_span(chief)}, and {_span(deputy)}."
        )
    epoch = chief.epoch + timedelta(microseconds=micros[0])
    return epoch, (micros - micros[0]) / 1e6, chief.states[ours], deputy.states[theirs]


def _pole_of_date(epoch: datetime) -> tuple[float, ...]:
    """The mean pole in GCRF, by IAU 2006 precession. Nutation adds under 10 arcseconds."""
    centuries = (epoch - J2000).total_seconds() / (36525 * 86400)
    x = math.radians((2004.1919 - 0.4298 * centuries) * centuries / 3600)
    y = math.radians(-22.4073 * centuries**2 / 3600)
    return (x, y, math.sqrt(1.0 - x * x - y * y))


def _scenario_table(
    epoch: datetime, times_s: Array, chief: Array, deputy: Array, sigma_m: float
) -> dict[str, Any]:
    """Describe the pair at its first row. The flight core is told none of the states."""
    earth = Earth(pole_eci=_pole_of_date(epoch))
    a_m, e, *angles_rad = to_elements(chief, mean=False, earth=earth)
    angles = ("i_deg", "raan_deg", "argp_deg", "true_anomaly_deg")
    relative = eci_to_rtn(chief, deputy)
    step_s = float(np.clip(np.median(np.diff(times_s)), 1e-3, MAX_STEP_S))
    return {
        "format": FORMAT,
        "epoch": epoch,
        "duration_s": times_s[-1],
        "step_s": step_s,
        "earth": {"pole_eci": earth.pole_eci},
        "chief": {"elements": "osculating", "a_m": a_m, "e": e}
        | dict(zip(angles, np.degrees(angles_rad), strict=True)),
        "deputies": {_DEPUTY: {"position_rtn_m": relative[:3], "velocity_rtn_m_s": relative[3:]}},
        "sensors": {
            "chief_fix": {
                "position_sigma_m": sigma_m,
                "velocity_sigma_m_s": sigma_m * _VELOCITY_SIGMA_PER_M,
            },
            "relative_position": {"sigma_m": sigma_m},
        },
        "requirements": {"settling_orbits": 1.0},
    }


def _check_overrides(overrides: Mapping[str, Any] | None) -> None:
    for key in overrides if isinstance(overrides, Mapping) else ():
        if str(key).partition(".")[0] not in _SETTABLE:
            raise InputError(f"{key}: a replay can set only {', '.join(_SETTABLE)}.")


def _provenance(scenario: Scenario, chief: Ephemeris, deputy: Ephemeris) -> dict[str, Any]:
    sensor = scenario.sensors.relative_position
    noise = "" if sensor is None else f" ({sensor.sigma_m:g} m an axis)"
    return {
        "kind": "replay",
        "data": f"The orbits are recorded: '{chief.name}' and '{deputy.name}'. The measurements are"
        f" drawn from them, and their noise{noise} is simulated. No burn is flown.",
    }


def replay(
    chief: OrbitSource,
    deputy: OrbitSource,
    sigma_m: float = 0.1,
    *,
    target: str = "library",
    overrides: Mapping[str, Any] | None = None,
    record: RecordPath = None,
    progress: Progress | None = None,
) -> Result:
    """Take two recorded orbits as the truth, and filter noisy measurements of them.

    `sigma_m` is the simulated noise, on each axis, of the relative position and the chief's fix.
    """
    check_target(target)
    if not 0.0 <= as_scalar("sigma_m", sigma_m) <= _MAX_SIGMA_M:
        raise InputError(f"sigma_m: must be from 0 to {_MAX_SIGMA_M:g}, got {sigma_m}.")
    _check_overrides(overrides)
    chief, deputy = (o if isinstance(o, Ephemeris) else read_ephemeris(o) for o in (chief, deputy))
    epoch, times_s, chief_eci, deputy_eci = _shared_rows(chief, deputy)
    if np.array_equal(chief_eci, deputy_eci):
        raise InputError(f"'{chief.name}' and '{deputy.name}' hold the same orbit.")
    table = _scenario_table(epoch, times_s, chief_eci[0], deputy_eci[0], sigma_m)
    scenario = load_scenario({"name": f"replay-{deputy.name}"[:200], **table}, overrides)
    orbits = RecordedOrbit(times_s, chief_eci), RecordedOrbit(times_s, deputy_eci)
    timeline = Timeline(len(times_s), lambda first, stop: times_s[first:stop])
    provenance = {**_provenance(scenario, chief, deputy), "target": target}
    with recording(record, scenario, target) as recorder:
        with closing(start_core(scenario, _DEPUTY, target, recorder)) as core:
            log = ClosedLoop(scenario, _DEPUTY, *orbits, core).fly(timeline, progress)
        raise_if_failed(scenario, _DEPUTY, log, provenance)
    return result_of(scenario, {_DEPUTY: log}, provenance)

"""Run the filter, open loop, on measurements drawn from two recorded orbits."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from hillframe.computer.cores import RecordPath
from hillframe.core.arrays import as_scalar
from hillframe.core.flight import MAX_STEP_S
from hillframe.ephemeris.measurements import Measurements, read_measurements
from hillframe.ephemeris.pairing import Pair, pair_of
from hillframe.ephemeris.reading import OrbitSource
from hillframe.errors import InputError
from hillframe.results.result import Result
from hillframe.scenario.loading import load_scenario
from hillframe.scenario.orbit_files import chief_table, deputy_table
from hillframe.scenario.schema import FORMAT, Scenario
from hillframe.sil.loop import Progress
from hillframe.sil.running import Setting, fly
from hillframe.sil.timeline import Timeline
from hillframe.targets.line import check_target
from hillframe.truth.hardware import fit_out
from hillframe.truth.recorded import RecordedOrbit, RecordedSensors

_DEPUTY = "deputy"
_MAX_SIGMA_M = 1e4
_VELOCITY_SIGMA_PER_M = 0.01
# What the filter assumes of a recorded measurement, unless [sensors] is set.
_RECORDED_SIGMAS = {"range": {"sigma_m": 0.01}, "range_rate": {"sigma_m_s": 1e-4}}
# The files fix everything else.
_SETTABLE = ("name", "seed", "earth", "sensors", "navigation", "requirements", "telemetry")


def _scenario_table(pair: Pair, sigma_m: float) -> dict[str, Any]:
    """Describe the pair at its first row. The flight core is told none of the states."""
    chief, earth = pair.chief_eci[0], pair.earth
    return {
        "format": FORMAT,
        "name": f"replay-{pair.names[1]}"[:200],
        "epoch": pair.epoch,
        "duration_s": pair.times_s[-1],
        "step_s": float(np.clip(np.median(np.diff(pair.times_s)), 1e-3, MAX_STEP_S)),
        "earth": {"pole_eci": earth.pole_eci},
        "chief": chief_table(chief, earth),
        "deputies": {_DEPUTY: deputy_table(chief, pair.deputy_eci[0])},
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


def _data(scenario: Scenario, pair: Pair, recorded: Measurements | None) -> str:
    sensor = scenario.sensors.relative_position
    noise = "" if sensor is None else f" ({sensor.sigma_m:g} m an axis)"
    real = (
        f"The {' and '.join(recorded.values)} is recorded: '{recorded.name}'. The other"
        if recorded
        else "The"
    )
    return (
        f"The orbits are recorded: '{pair.names[0]}' and '{pair.names[1]}'. {real} measurements are"
        f" drawn from the orbits, and their noise{noise} is simulated. No burn is flown."
    )


def replay(
    chief: OrbitSource,
    deputy: OrbitSource,
    sigma_m: float = 0.1,
    *,
    measurements: Measurements | str | os.PathLike[str] | None = None,
    target: str = "library",
    overrides: Mapping[str, Any] | None = None,
    record: RecordPath = None,
    progress: Progress | None = None,
) -> Result:
    """Take two recorded orbits as the truth, and filter noisy measurements of them.

    `sigma_m` is the simulated noise, on each axis, of the relative position and the chief's fix.
    `measurements` adds a recorded range or range rate.
    """
    check_target(target)
    if not 0.0 <= as_scalar("sigma_m", sigma_m) <= _MAX_SIGMA_M:
        raise InputError(f"sigma_m: must be from 0 to {_MAX_SIGMA_M:g}, got {sigma_m}.")
    _check_overrides(overrides)
    pair = pair_of(chief, deputy)
    if not isinstance(measurements, Measurements | None):
        measurements = read_measurements(measurements)
    table, times_s = _scenario_table(pair, sigma_m), pair.times_s
    table["sensors"] |= {
        name: _RECORDED_SIGMAS[name] for name in (measurements.values if measurements else ())
    }
    scenario, notes = load_scenario(table, overrides), list(pair.notes)
    hardware = fit_out(scenario, _DEPUTY, RecordedOrbit(times_s, pair.deputy_eci))
    if measurements is not None:
        sensors = RecordedSensors(measurements, scenario.epoch, times_s)
        hardware.sensors.append(sensors)
        notes += measurements.notes
        if sensors.used < (count := len(measurements.times)):
            notes.append(
                f"{sensors.used:,} of {count:,} recorded measurements are used: one a step at most."
            )
    setting = Setting(
        Timeline.given(times_s),
        RecordedOrbit(times_s, pair.chief_eci),
        {_DEPUTY: hardware},
        {"kind": "replay", "data": _data(scenario, pair, measurements), "notes": notes},
    )
    return fly(scenario, setting, target, None, record, progress)

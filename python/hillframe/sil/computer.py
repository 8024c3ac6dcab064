"""The flight computer, for a user's own simulator."""

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hillframe.core.arrays import Array, as_times
from hillframe.core.flight import FlightCore, StepOutput
from hillframe.core.orbit import check_orbit
from hillframe.errors import InputError, require_choice
from hillframe.scenario.flight import Command
from hillframe.scenario.loading import ScenarioSource, load_scenario, load_table
from hillframe.sil.parameters import command_fields, flight_parameters
from hillframe.sil.uplink import Uplink

TARGETS = ("library",)


class FlightComputer:
    """One deputy's flight core, set up from a scenario.

    It takes the scenario's sensors, thruster, tuning and target. It is not told where either
    satellite is, so the simulation can start anywhere and at any time.
    """

    def __init__(
        self, scenario: ScenarioSource, target: str = "library", *, deputy: str | None = None
    ) -> None:
        require_choice("target", target, TARGETS)
        scenario = load_scenario(scenario)
        if deputy is None and len(scenario.deputies) > 1:
            raise InputError(f"deputy: say which of {', '.join(scenario.deputies)} this is.")
        deputy = next(iter(scenario.deputies)) if deputy is None else deputy
        require_choice("deputy", deputy, scenario.deputies)
        self._core = FlightCore(flight_parameters(scenario, deputy))
        self._scenario, self._uplink = scenario, Uplink(scenario, deputy)
        self._has_sliders = scenario.control.law == "sliding-mass"
        self._earth = scenario.earth.constants()
        self._fitted = frozenset(scenario.sensors.fitted())
        self._has_seen_orbit = False
        self._closed = False

    def _stage(self, sensor: str, value: ArrayLike) -> None:
        if sensor not in self._fitted:
            raise InputError(f"{sensor}: the scenario has no [sensors.{sensor}] to give its noise.")
        self._core.stage(sensor, sensor, value)

    def _stage_sliders(self, sliders: ArrayLike | None) -> None:
        if sliders is None:
            raise InputError("sliders: the 'sliding-mass' law needs them at every step.")
        self._core.stage("sliders", "sliders", sliders)

    def _check_first_fix(self, fix: Array) -> None:
        """A first fix that is no orbit is a mistake of units. A later one is a sensor's fault."""
        if np.isfinite(fix).all():
            check_orbit("chief", fix, self._earth)
            self._has_seen_orbit = True

    def step(
        self,
        t: float,
        chief: ArrayLike | None = None,
        relative_position: ArrayLike | None = None,
        *,
        range: float | None = None,
        range_rate: float | None = None,
        bearing: ArrayLike | None = None,
        sliders: ArrayLike | None = None,
    ) -> StepOutput:
        """Advance to `t` seconds, which must increase, and take the measurements made then.

        `chief` is an inertial state. `relative_position` (m) and `bearing` (a direction) are
        inertial, from the chief to the deputy. `range` is in m and `range_rate` in m/s. Any may be
        None. The filter takes every burn that it returns as flown, at that burn's time.
        `sliders` (m) is where the deputy's and the chief's sliding masses are on R and T, (2, 2).
        """
        if self._closed:
            raise InputError("the flight computer is closed.")
        core = self._core
        core.unstage()
        if chief is not None:
            fix = core.stage("chief_fix", "chief", chief)
            if not self._has_seen_orbit:
                self._check_first_fix(fix)
        if relative_position is not None:
            self._stage("relative_position", relative_position)
        if range is not None:
            self._stage("range", range)
        if range_rate is not None:
            self._stage("range_rate", range_rate)
        if bearing is not None:
            self._stage("bearing", bearing)
        if self._has_sliders:
            self._stage_sliders(sliders)
        if self._uplink.due_s < math.inf:
            self._uplink.send_due(core, as_times("t", t))
        return core.step(t)

    def command(self, kind: str, time_s: float, **keys: Any) -> None:
        """Queue a command, with the keys of [[commands]]. An event gives the answer."""
        command = load_table(Command, {"kind": kind, "time_s": time_s, **keys})
        if not self._core.command(command_fields(self._scenario, command)):
            raise InputError(
                "command: the queue is full. Step until an earlier one has been answered."
            )

    @property
    def measurements(self) -> dict[str, dict[str, float]]:
        """For each sensor: how many were accepted, gated and invalid, and the last innovation."""
        records = self._core.sensor_records()
        return {name: record for name, record in records.items() if name in self._fitted}

    def close(self) -> None:
        self._closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

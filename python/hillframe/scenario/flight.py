"""The tables that set up the flight computer and its actuators."""

from collections.abc import Sequence
from itertools import count
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hillframe.core.flight import LAW_NUMBERS, MAX_BLACKOUTS, default_parameters
from hillframe.core.signals import COMMAND_NUMBERS
from hillframe.scenario.design import Design
from hillframe.scenario.fields import NonNegative, Section, Vector3, Vector6, Whole

HOLDING_LAWS = ("sliding-mass", "continuous-thrust")
AXES = ("radial", "along-track", "normal")
STANDARD_GRAVITY_M_S2 = 9.80665

_AXIS_NAMES = dict(zip("rtn", AXES, strict=True)) | {"cross-track": "normal"}
_GREATEST_IMPULSE_M_S = 1000.0
_COMMANDS = tuple(kind for kind in COMMAND_NUMBERS if kind != "reported-burn")
_NAVIGATION, _THRUSTER, _CONTROL, _SLIDER, _SAFETY = (
    default_parameters()[table]
    for table in ("navigation", "thruster", "control", "slider", "safety")
)

Interval = Annotated[float, Field(ge=0, le=1e7)]
Orbits = Annotated[Whole, Field(ge=1, le=100_000)]


class Blackout(Section):
    start_s: Annotated[float, Field(ge=-1e12, le=1e12)]
    duration_s: Annotated[float, Field(gt=0, le=1e12)]
    period_s: Annotated[float, Field(gt=0, le=1e12)] | None = None

    @model_validator(mode="after")
    def _leaves_some_time(self) -> Self:
        if self.period_s is not None and self.duration_s >= self.period_s:
            raise ValueError("duration_s must be less than period_s")
        return self


class Thruster(Section):
    min_impulse_m_s: NonNegative = _THRUSTER["min_impulse_m_s"]
    max_impulse_m_s: Annotated[float, Field(ge=1e-9, le=_GREATEST_IMPULSE_M_S)] = _THRUSTER[
        "max_impulse_m_s"
    ]
    magnitude_sigma: Annotated[float, Field(ge=0, le=1)] = 0.0
    pointing_sigma_deg: Annotated[float, Field(ge=0, le=45)] = 0.0
    budget_m_s: Annotated[float, Field(ge=0, le=1e6)] = _THRUSTER["budget_m_s"]
    thrust_n: Annotated[float, Field(gt=0, le=1e6)] | None = None
    isp_s: Annotated[float, Field(ge=1, le=1e5)] | None = None
    min_gap_s: Annotated[float, Field(ge=0, le=1e6)] | None = None
    axes: Annotated[list[Literal[AXES]], Field(min_length=1)] | None = None  # type: ignore[valid-type]
    blackouts: Annotated[list[Blackout], Field(max_length=MAX_BLACKOUTS)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _lets_a_finite_burn_last(cls, table: Any) -> Any:
        is_finite = isinstance(table, dict) and table.get("thrust_n") is not None
        return {"max_impulse_m_s": _GREATEST_IMPULSE_M_S} | table if is_finite else table

    @field_validator("axes", mode="before")
    @classmethod
    def _by_name_or_letter(cls, axes: Any) -> Any:
        if isinstance(axes, str):
            axes = list(axes) if set(axes.lower()) <= set("rtn") else [axes]
        if not isinstance(axes, list | tuple):
            return axes
        return [_AXIS_NAMES.get(a.lower(), a) if isinstance(a, str) else a for a in axes]

    @property
    def has_axes(self) -> list[bool]:
        """For R, T and N."""
        return [self.axes is None or axis in self.axes for axis in AXES]

    @property
    def exhaust_m_s(self) -> float | None:
        return None if self.isp_s is None else self.isp_s * STANDARD_GRAVITY_M_S2

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min_impulse_m_s > self.max_impulse_m_s:
            raise ValueError("min_impulse_m_s is above max_impulse_m_s")
        return self


class Navigation(Section):
    model: Literal["hcw", "j2-simple", "j2-nonlinear"] = "j2-nonlinear"
    empirical_floor_m_s2: Annotated[float, Field(ge=1e-15, le=1)] | None = None
    empirical_scale: Annotated[float, Field(ge=0, le=1e6)] = _NAVIGATION["empirical_scale"]
    empirical_time_s: Annotated[float, Field(ge=10, le=1e7)] = _NAVIGATION["empirical_time_s"]
    measurement_noise_scale: Annotated[float, Field(gt=0, le=1000)] = 1.0
    gate_sigmas: Annotated[float, Field(ge=2, le=1e6)] = _NAVIGATION["gate_sigmas"]
    convergence_time_s: Interval = _NAVIGATION["convergence_time_s"]
    coast_after_s: Interval | None = None
    restart_after_s: Annotated[float, Field(ge=1, le=1e7)] = _NAVIGATION["restart_after_s"]
    chief_lost_deg: Annotated[float, Field(ge=1e-6, le=45)] | None = None


class Control(Section):
    law: Literal[tuple(LAW_NUMBERS)] = "none"  # type: ignore[valid-type]
    cycle_orbits: Orbits = _CONTROL["cycle_orbits"]
    averaging_orbits: Orbits = _CONTROL["averaging_orbits"]
    drag_feedforward: bool = _CONTROL["drag_feedforward"]
    deadband_m: Annotated[float, Field(ge=0, le=1e6)] = _CONTROL["deadband_m"]
    lead_time_s: Annotated[float, Field(ge=0, le=600)] = _CONTROL["lead_time_s"]
    period_s: Annotated[float, Field(ge=1e-3, le=600)] = _CONTROL["period_s"]
    planning_latency_s: Annotated[float, Field(ge=0, le=3600)] = _CONTROL["planning_latency_s"]

    @model_validator(mode="after")
    def _has_room_for_two_averages(self) -> Self:
        if self.law == "loose" and self.cycle_orbits < 2 * self.averaging_orbits:
            raise ValueError("the loose law needs cycle_orbits of at least twice averaging_orbits")
        return self


class SlidingMass(Section):
    mass_fraction: Annotated[float, Field(ge=1e-4, le=0.9)] = _SLIDER["mass_fraction"]
    stroke_m: Annotated[float, Field(ge=1e-4, le=100)] = _SLIDER["stroke_m"]
    max_speed_m_s: Annotated[float, Field(ge=1e-9, le=100)] = _SLIDER["max_speed_m_s"]
    lag_s: Annotated[float, Field(ge=0, le=600)] = _SLIDER["lag_s"]
    encoder_step_m: Annotated[float, Field(ge=1e-9, le=0.1)] = 1e-5


class Safety(Section):
    keep_out_m: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    guard: bool = True
    horizon_orbits: Annotated[Whole, Field(ge=1, le=4)] = _SAFETY["horizon_orbits"]
    sigmas: Annotated[float, Field(ge=0, le=100)] = _SAFETY["sigmas"]
    reserve_m_s: Annotated[float, Field(ge=0, le=1e6)] = _SAFETY["reserve_m_s"]


class Crosslink(Section):
    period_s: Annotated[float, Field(gt=0, le=3600)] = 60.0
    delay_s: Annotated[float, Field(ge=0, le=3600)] = 0.0
    loss: Annotated[float, Field(ge=0, le=1)] = 0.0


class Command(Section):
    kind: Literal[_COMMANDS]  # type: ignore[valid-type]
    time_s: float
    deputy: str | None = None
    number: Annotated[Whole, Field(ge=1, le=2**32 - 1)] | None = None
    duration_s: Annotated[float, Field(gt=0, le=1e8)] | None = None
    target_roe_m: Vector6 | None = None
    target_design: Design | None = None
    position_rtn_m: Vector3 | None = None
    hold_s: Annotated[float, Field(ge=0, le=1e8)] | None = None
    dv_rtn_m_s: Vector3 | None = None

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        of_any_kind = {"kind", "time_s", "deputy", "number"}
        keys = self.model_dump(exclude_none=True, exclude=of_any_kind).keys()
        if self.kind == "burn":
            if keys != {"dv_rtn_m_s"}:
                raise ValueError("'burn' needs dv_rtn_m_s, and takes no duration, target or hold")
            return self
        if "dv_rtn_m_s" in keys:
            raise ValueError(f"'{self.kind}' takes no dv_rtn_m_s")
        targets = (self.target_roe_m is not None) + (self.target_design is not None)
        if self.kind == "reconfigure" and targets != 1:
            raise ValueError("'reconfigure' needs one of target_roe_m and target_design")
        if self.kind != "reconfigure" and (targets or self.duration_s is None):
            raise ValueError(f"'{self.kind}' needs duration_s, and takes no target")
        if self.kind == "stand-off" and self.position_rtn_m is None:
            raise ValueError("'stand-off' needs position_rtn_m")
        if self.kind not in ("stand-off", "intercept") and self.position_rtn_m is not None:
            raise ValueError(f"'{self.kind}' takes no position_rtn_m")
        if self.kind in ("reconfigure", "intercept") and self.hold_s:
            raise ValueError(f"'{self.kind}' stops at no point, so it takes no hold_s")
        return self


def by_number(commands: Sequence[Command]) -> dict[int, Command]:
    """Keep their order. One with no number of its own gets the lowest that is free, from 1."""
    given = {command.number for command in commands}
    free = (number for number in count(1) if number not in given)
    return {command.number or next(free): command for command in commands}

"""The scenario file, format 1. docs/scenarios.md describes each key."""

import math
from collections.abc import Container
from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hillframe.core.earth import EARTH, Earth
from hillframe.core.flight import MAX_NEIGHBOURS, MAX_STEP_S
from hillframe.errors import suggest
from hillframe.scenario.design import Design
from hillframe.scenario.faults import Fault
from hillframe.scenario.fields import (
    NonNegative,
    Positive,
    Section,
    Vector2,
    Vector3,
    Vector6,
    Whole,
)
from hillframe.scenario.flight import (
    AXES,
    Command,
    Control,
    Crosslink,
    Navigation,
    Safety,
    SlidingMass,
    Thruster,
)
from hillframe.scenario.sensors import Sensors

FORMAT = 1
MAX_STEPS = 10**9
MAX_DEPUTIES = 100
MAX_SAMPLES = 2_000_000

_MOST_AREA_M2 = 4000.0
# The axes that each law cannot do without.
_LAW_AXES = {"drift": AXES[::2], "loose": AXES, "continuous-thrust": AXES[:2]}

ElementKind = Literal["mean", "osculating"]


def in_utc(epoch: Any) -> Any:
    if isinstance(epoch, str):
        try:
            epoch = datetime.fromisoformat(epoch)
        except ValueError:
            raise ValueError(f"{epoch!r:.60} is not like 2026-01-01T00:00:00Z") from None
    if isinstance(epoch, datetime):
        return epoch if epoch.tzinfo else epoch.replace(tzinfo=UTC)
    return datetime.combine(epoch, time(), UTC) if isinstance(epoch, date) else epoch


@lru_cache(maxsize=16)
def _earth(mu_m3_s2: float, radius_m: float, j2: float, *pole_eci: float) -> Earth:
    """A run asks for it dozens of times, and it is slow to check."""
    return Earth(mu_m3_s2, radius_m, j2, pole_eci)


class EarthConstants(Section):
    mu_m3_s2: float = EARTH.mu_m3_s2
    radius_m: float = EARTH.radius_m
    j2: float = EARTH.j2
    pole_eci: Vector3 = EARTH.pole_eci

    def constants(self) -> Earth:
        return _earth(self.mu_m3_s2, self.radius_m, self.j2, *self.pole_eci)


class Spacecraft(Section):
    mass_kg: Annotated[float, Field(ge=1e-3)] = 100.0
    drag_area_m2: Annotated[float, Field(ge=0, le=1e5)] = 1.0
    drag_coefficient: Annotated[float, Field(ge=0, le=10)] = 2.2
    radiation_area_m2: Annotated[float, Field(ge=0, le=1e5)] | None = None
    radiation_coefficient: Annotated[float, Field(ge=0, le=3)] = 1.3
    # What was assumed of the file that gave its start.
    notes: list[str] | None = None

    @property
    def ballistic_m2_kg(self) -> float:
        return self.drag_coefficient * self.drag_area_m2 / self.mass_kg

    @property
    def sunlit_m2_kg(self) -> float:
        area_m2 = self.drag_area_m2 if self.radiation_area_m2 is None else self.radiation_area_m2
        return self.radiation_coefficient * area_m2 / self.mass_kg


class Chief(Spacecraft):
    elements: ElementKind
    a_m: Annotated[float, Field(gt=0, le=1e9)]
    e: NonNegative = 0.0
    i_deg: Annotated[float, Field(ge=0, le=180)]
    raan_deg: float = 0.0
    argp_deg: float = 0.0
    true_anomaly_deg: float = 0.0
    virtual: bool = False

    @field_validator("e")
    @classmethod
    def _is_bound(cls, e: float) -> float:
        if e >= 1.0:
            raise ValueError(f"the orbit is unbound at e = {e}; e must be below 1")
        return e


class Deputy(Spacecraft):
    elements: ElementKind = "mean"
    roe_m: Vector6 | None = None
    position_rtn_m: Vector3 | None = None
    velocity_rtn_m_s: Vector3 | None = None
    design: Design | None = None
    target_roe_m: Vector6 | None = None
    target_design: Design | None = None
    baseline_m: Vector2 | None = None
    drag_area_range_m2: Vector2 | None = None
    prior_roe_m: Vector6 | None = None
    prior_sigma_roe_m: Vector6 | None = None

    @model_validator(mode="after")
    def _has_a_whole_prior(self) -> Self:
        if (self.prior_roe_m is None) != (self.prior_sigma_roe_m is None):
            raise ValueError("give both prior_roe_m and prior_sigma_roe_m")
        if not all(1e-6 <= sigma_m <= 1e7 for sigma_m in self.prior_sigma_roe_m or ()):
            raise ValueError("each of prior_sigma_roe_m must be from 1e-6 to 1e7")
        if self.prior_roe_m is not None and not 0.0 < max(map(abs, self.prior_roe_m)) <= 1e7:
            raise ValueError("prior_roe_m must be off the chief, and within 1e7")
        return self

    @model_validator(mode="after")
    def _starts_within_its_range(self) -> Self:
        if self.drag_area_range_m2 is not None:
            least, greatest = self.drag_area_range_m2
            if not 0.0 <= least < greatest <= _MOST_AREA_M2:
                raise ValueError(f"drag_area_range_m2 must rise, from 0 to {_MOST_AREA_M2:g}")
            if not least <= self.drag_area_m2 <= greatest:
                raise ValueError(
                    "drag_area_m2, which it starts with, is outside drag_area_range_m2"
                )
        return self

    @model_validator(mode="after")
    def _has_one_start(self) -> Self:
        by_state = (self.position_rtn_m is not None, self.velocity_rtn_m_s is not None)
        starts = (self.roe_m is not None) + (self.design is not None) + any(by_state)
        if starts != 1 or by_state[0] != by_state[1]:
            raise ValueError(
                "give one start: roe_m, design, or position_rtn_m and velocity_rtn_m_s"
            )
        if self.target_roe_m is not None and self.target_design is not None:
            raise ValueError("give one target: target_roe_m or target_design")
        return self


class Truth(Section):
    """A force that is not mentioned is off in the native engine, and on in brahe."""

    engine: Literal["native", "brahe"] = "native"
    zonal_degree: Annotated[Whole, Field(ge=0, le=6)] = 6
    gravity_degree: Annotated[Whole, Field(ge=0, le=120)] = 20
    gravity_order: Annotated[Whole, Field(ge=0, le=120)] | None = None
    drag: bool | None = None
    density_scale: Annotated[float, Field(ge=0, le=1000)] = 1.0
    moon: bool | None = None
    moon_inclination_deg: Annotated[float, Field(ge=0, le=180)] = 0.0
    moon_phase_deg: float = 0.0
    sun: bool | None = None
    radiation_pressure: bool | None = None

    @model_validator(mode="after")
    def _suits_its_engine(self) -> Self:
        if self.engine == "native" and (self.radiation_pressure or self.gravity_order):
            raise ValueError("radiation_pressure and gravity_order need engine = 'brahe'")
        if (self.gravity_order or 0) > self.gravity_degree:
            raise ValueError("gravity_order is above gravity_degree")
        return self

    def has(self, force: Literal["drag", "moon", "sun", "radiation_pressure"]) -> bool:
        setting: bool | None = getattr(self, force)
        return self.engine == "brahe" if setting is None else setting

    @property
    def field(self) -> tuple[int, int]:
        """The degree and order of gravity. Lowering zonal_degree cuts either engine's."""
        if self.engine == "native" or self.zonal_degree < 6:
            return self.zonal_degree, 0
        return (
            self.gravity_degree,
            self.gravity_degree if self.gravity_order is None else self.gravity_order,
        )


class Requirements(Section):
    settling_orbits: NonNegative = 2.0
    navigation_position_rms_m: NonNegative | None = None
    navigation_velocity_rms_m_s: NonNegative | None = None
    fault_recovery_s: NonNegative | None = None
    control_error_rms_m: NonNegative | None = None
    baseline_error_max_m: NonNegative | None = None
    delta_v_m_s: NonNegative | None = None
    commands_failed: Annotated[Whole, Field(ge=0)] | None = None
    min_range_m: NonNegative | None = None
    passive_min_range_m: NonNegative | None = None
    # How near its goal a command must end. They are tolerances, with no verdict of their own.
    arrival_m: Annotated[float, Field(gt=0, le=1e9)] | None = None
    arrival_m_s: Annotated[float, Field(gt=0, le=1e4)] | None = None


class Telemetry(Section):
    period_s: Positive | None = None


class Scenario(Section):
    """A validated scenario. Make one with `load_scenario`."""

    format: Whole
    name: Annotated[str, Field(min_length=1, max_length=200)]
    epoch: datetime = datetime(2026, 1, 1, tzinfo=UTC)
    duration_s: Positive
    step_s: Annotated[float, Field(ge=1e-3, le=MAX_STEP_S)] = 1.0
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    earth: EarthConstants = Field(default_factory=EarthConstants)
    chief: Chief
    deputies: Annotated[dict[str, Deputy], Field(min_length=1, max_length=MAX_DEPUTIES)]
    truth: Truth = Field(default_factory=Truth)
    sensors: Sensors
    thruster: Thruster = Field(default_factory=Thruster)
    navigation: Navigation = Field(default_factory=Navigation)
    control: Control = Field(default_factory=Control)
    sliding_mass: SlidingMass = Field(default_factory=SlidingMass)
    safety: Safety = Field(default_factory=Safety)
    crosslink: Crosslink | None = None
    commands: list[Command] = Field(default_factory=list)
    faults: list[Fault] = Field(default_factory=list)
    requirements: Requirements = Field(default_factory=Requirements)
    telemetry: Telemetry = Field(default_factory=Telemetry)

    def start_notes(self) -> list[str]:
        satellites: dict[str, Spacecraft] = {"chief": self.chief, **self.deputies}
        return [
            f"Start of {key}: {note}" for key, s in satellites.items() for note in s.notes or ()
        ]

    @field_validator("format")
    @classmethod
    def _is_readable(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this hillframe reads format {FORMAT}, not {version}")
        return version

    @field_validator("epoch", mode="before")
    @classmethod
    def _in_utc(cls, epoch: Any) -> Any:
        return in_utc(epoch)

    @field_validator("deputies")
    @classmethod
    def _have_usable_names(cls, deputies: dict[str, Deputy]) -> dict[str, Deputy]:
        for name in deputies:
            if not name or "." in name or not name.isprintable() or name == "chief":
                raise ValueError(f"{name!r} must be printable, without a dot, and not 'chief'")
        return deputies

    @model_validator(mode="after")
    def _fits_the_step(self) -> Self:
        if not 1 <= self.duration_s / self.step_s <= MAX_STEPS:
            raise ValueError(f"duration_s: must be from 1 to {MAX_STEPS:,} times step_s")
        periods = {f"sensors.{name}": s.period_s for name, s in self.sensors.given().items()}
        periods |= {"crosslink": self.crosslink.period_s} if self.crosslink else {}
        for key, period_s in {**periods, "telemetry": self.telemetry.period_s}.items():
            steps = (period_s or self.step_s) / self.step_s
            if steps > MAX_STEPS or not math.isclose(steps, round(steps), rel_tol=1e-9):
                raise ValueError(
                    f"{key}.period_s: {period_s} is not a whole multiple of step_s = {self.step_s}"
                )
        if self.step_count // self.telemetry_stride > MAX_SAMPLES:
            raise ValueError(f"telemetry.period_s: it would keep over {MAX_SAMPLES:,} samples")
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.chief.virtual and self.keep_out_m:
            raise ValueError("safety.keep_out_m: the guard watches the chief, and that is virtual")
        if self.safety.reserve_m_s > self.thruster.budget_m_s:
            raise ValueError("safety.reserve_m_s: it is a part of thruster.budget_m_s, and is more")
        if self.control.law == "sliding-mass":
            if self.chief.virtual or len(self.deputies) > 1:
                raise ValueError("control.law: 'sliding-mass' needs a real chief and one deputy")
            if self.sensors.range_rate is not None:
                raise ValueError("sensors.range_rate: it would see the sliding masses' speeds")
        for index, command in enumerate(self.commands):
            self._check_deputy(f"commands[{index}].deputy", command.deputy)
        for index, fault in enumerate(self.faults):
            self._check_deputy(f"faults[{index}].deputy", fault.deputy)
            self._check_sensor_fault(f"faults[{index}]", fault)
        wanted = self.requirements
        if wanted.fault_recovery_s is not None and wanted.navigation_position_rms_m is None:
            raise ValueError("requirements.fault_recovery_s: it needs navigation_position_rms_m")
        return self

    @model_validator(mode="after")
    def _numbers_each_command_once(self) -> Self:
        first: dict[tuple[str, int], int] = {}
        for index, command in enumerate(self.commands):
            key = (command.deputy or next(iter(self.deputies)), command.number or 0)
            if command.number and first.setdefault(key, index) != index:
                raise ValueError(
                    f"commands[{index}].number: commands[{first[key]}] has {command.number} too"
                )
        return self

    @model_validator(mode="after")
    def _can_start_each_filter(self) -> Self:
        for name, deputy in self.deputies.items():
            if self.sensors.need_a_prior and deputy.prior_roe_m is None:
                raise ValueError(
                    "sensors: the filter needs relative_position, or both range and bearing. With"
                    f" one alone, give deputies.{name}.prior_roe_m and prior_sigma_roe_m"
                )
        return self

    @model_validator(mode="after")
    def _has_the_actuators_that_it_uses(self) -> Self:
        law, thruster = self.control.law, self.thruster
        for name, deputy in self.deputies.items():
            if law == "differential-drag" and deputy.drag_area_range_m2 is None:
                raise ValueError(f"deputies.{name}: the law '{law}' needs drag_area_range_m2")
            if thruster.thrust_n and not 1e-9 <= thruster.thrust_n / deputy.mass_kg <= 1e3:
                raise ValueError(
                    f"thruster.thrust_n: on the mass of '{name}', it must give 1e-9 to 1000 m/s²"
                )
        if lacking := [a for a in _LAW_AXES.get(law, ()) if a not in (thruster.axes or AXES)]:
            raise ValueError(f"thruster.axes: the law '{law}' needs '{lacking[0]}'")
        if self.crosslink is not None and len(self.deputies) > MAX_NEIGHBOURS + 1:
            raise ValueError(f"crosslink: it joins at most {MAX_NEIGHBOURS + 1} deputies")
        for index, fault in enumerate(self.faults):
            if fault.kind == "stuck-on" and thruster.thrust_n is None:
                raise ValueError(f"faults[{index}]: 'stuck-on' needs thruster.thrust_n")
            if fault.kind == "lost-crosslink" and self.crosslink is None:
                raise ValueError(f"faults[{index}]: the scenario has no [crosslink]")
        return self

    def _check_sensor_fault(self, key: str, fault: Fault) -> None:
        if fault.sensor is None:
            return
        if (sensor := self.sensors.given().get(fault.sensor)) is None:
            raise ValueError(f"{key}.sensor: the scenario has no [sensors.{fault.sensor}]")
        least_s = (3 if fault.kind == "out-of-order" else 1) * (sensor.period_s or self.step_s)
        if fault.delay_s is not None and fault.delay_s < least_s:
            raise ValueError(
                f"{key}.delay_s: must be at least {least_s:g} for this sensor's period"
            )

    def _check_deputy(self, key: str, name: str | None) -> None:
        if name is None and len(self.deputies) > 1:
            raise ValueError(f"{key}: say which of {', '.join(self.deputies)} this is for")
        if name is not None and name not in self.deputies:
            raise ValueError(f"{key}: {name!r} is unknown. {suggest(name, self.deputies)[:-1]}")

    def commands_of(self, deputy: str) -> list[Command]:
        """Return a deputy's commands, in the order of their times."""
        ours = (command for command in self.commands if command.deputy in (None, deputy))
        return sorted(ours, key=lambda command: command.time_s)

    def faults_of(self, deputy: str, kinds: Container[str] | None = None) -> list[Fault]:
        """Return a deputy's faults, or those of some kinds, in the order of their times."""
        ours = (
            f
            for f in self.faults
            if f.deputy in (None, deputy) and (kinds is None or f.kind in kinds)
        )
        return sorted(ours, key=lambda fault: fault.time_s)

    @property
    def keep_out_m(self) -> float:
        """The radius that the guard keeps clear, or zero."""
        return self.safety.keep_out_m if self.safety.guard else 0.0

    @property
    def step_count(self) -> int:
        """The number of flight steps, with the one at t = 0."""
        return math.floor(self.duration_s / self.step_s + 1e-6) + 1

    @property
    def telemetry_stride(self) -> int:
        """Steps between samples: by default 10 s, or what keeps from 100 to 100,000 of them."""
        if self.telemetry.period_s is not None:
            return round(self.telemetry.period_s / self.step_s)
        usual = min(round(10.0 / self.step_s), self.step_count // 100)
        return max(usual, math.ceil(self.step_count / 100_000))

    @property
    def settling_s(self) -> float:
        """When the judging of errors starts: half way, in a run too short to settle."""
        last_sample_s = (
            (self.step_count - 1) // self.telemetry_stride * self.telemetry_stride * self.step_s
        )
        wanted_s = self.requirements.settling_orbits * self.orbit_period_s
        return wanted_s if wanted_s <= last_sample_s else last_sample_s / 2.0

    @property
    def orbit_period_s(self) -> float:
        return self.earth.constants().period_s(self.chief.a_m)

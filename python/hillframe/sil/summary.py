"""A run's figures, and the verdict on each requirement."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe import __version__
from hillframe.core.arrays import Array
from hillframe.core.envelope import outside_envelope
from hillframe.core.signals import EVENT_NUMBERS, MODE_NUMBERS
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import baseline_m, initial_states
from hillframe.sil.log import FlightLog
from hillframe.sil.manoeuvres import command_records
from hillframe.sil.pairs import least_range_m
from hillframe.sil.recovery import fault_records, undisturbed
from hillframe.sil.telemetry import Channels, channels_of, events_of

FORMAT = 1

Summary = dict[str, Any]


class Figure(NamedTuple):
    """One number of the summary: how to show it, and which values are worse."""

    label: str
    unit: str
    requirement: str | None = None
    badness: Callable[[float], float] = float


def _inconsistency(nees: float) -> float:
    return abs(math.log(max(nees, 1e-300) / 6.0))


FIGURES = {
    "navigation.position_rms_m": Figure("Position error, RMS", "m", "navigation_position_rms_m"),
    "navigation.velocity_rms_m_s": Figure(
        "Velocity error, RMS", "m/s", "navigation_velocity_rms_m_s"
    ),
    "navigation.inertial_position_rms_m": Figure("Position error on inertial axes, RMS", "m"),
    "navigation.line_of_sight_rms_m": Figure("Error along the line of sight, RMS", "m"),
    "navigation.nees_mean": Figure("Mean NEES (6 is ideal)", "", badness=_inconsistency),
    "navigation.recovery_s": Figure("Recovery from a fault, longest", "s", "fault_recovery_s"),
    "navigation.rejected": Figure("Measurements rejected", ""),
    "control.error_rms_m": Figure("Control error, RMS", "m", "control_error_rms_m"),
    "control.baseline_error_max_m": Figure("Baseline error, greatest", "m", "baseline_error_max_m"),
    "control.stroke_needed_m": Figure("Stroke needed, to either side", "m"),
    "control.delta_v_m_s": Figure("Delta-v", "m/s", "delta_v_m_s"),
    "control.burns": Figure("Burns", ""),
    "control.commands_failed": Figure("Commands not completed", "", "commands_failed"),
    "safety.min_range_m": Figure("Least range", "m", "min_range_m", lambda range_m: -range_m),
    "safety.vetoes": Figure("Burns vetoed", ""),
    "safety.escapes": Figure("Escapes sought", ""),
}


def figure_value(summary: Summary, key: str) -> Any:
    group, name = key.split(".")
    return summary[group][name]


def _rms(errors: Array) -> float | None:
    """The root mean square of the rows' lengths, or None if there is no such number."""
    value = math.sqrt(np.square(errors).sum() / len(errors)) if len(errors) else math.nan
    return value if math.isfinite(value) else None


def _navigation(channels: Channels, chief: Array, settled: NDArray[np.bool_]) -> Summary:
    judged = settled & np.isfinite(channels["nees"])
    error_rtn = (channels["estimated_rtn"] - channels["true_rtn"])[judged]
    estimated_offset = channels["estimated_eci"] - channels["estimated_chief_eci"]
    error_eci = (estimated_offset - (channels["true_eci"] - chief))[judged]
    ranges_m = (
        np.linalg.norm(channels[key][judged, :3], axis=1) for key in ("estimated_rtn", "true_rtn")
    )
    return {
        "position_rms_m": _rms(error_rtn[:, :3]),
        "velocity_rms_m_s": _rms(error_rtn[:, 3:]),
        "inertial_position_rms_m": _rms(error_eci[:, :3]),
        "line_of_sight_rms_m": _rms(np.subtract(*ranges_m)),
        "nees_mean": float(channels["nees"][judged].mean()) if judged.any() else None,
    }


def _stroke_needed_m(scenario: Scenario, name: str, channels: Channels) -> float | None:
    """The travel that would cancel all the motion of the centres of mass."""
    if scenario.control.law != "sliding-mass":
        return None
    motion_m = np.abs(channels["true_rtn"][:, :2] - baseline_m(scenario, name)).max()
    return float(motion_m / (2.0 * scenario.sliding_mass.mass_fraction))


def _computer(log: FlightLog, channels: Channels) -> Summary:
    if (costs := channels.get("step_cost")) is None:
        return log.computer
    return log.computer | {
        "step_cost_median": int(np.median(costs)),
        "step_cost_max": int(costs.max()),
    }


def _sensor_figures(record: dict[str, float]) -> Summary:
    count = int(record["nis_count"])
    return {
        **{key: record[key] for key in ("accepted", "gated", "invalid")},
        "nis_mean": record["nis_sum"] / count if count else None,
        "nis_count": count,
    }


def _deputy_summary(
    scenario: Scenario, name: str, telemetry: Channels, log: FlightLog, settled: NDArray[np.bool_]
) -> Summary:
    channels = channels_of(telemetry, name)
    counts = {
        sensor: _sensor_figures(log.measurements[sensor])
        for sensor in scenario.sensors.fitted()
        if log.measurements
    }
    times_s = telemetry["time_s"]
    faults = fault_records(scenario, name, times_s, channels)
    judged = undisturbed(times_s, settled, faults, scenario.orbit_period_s)
    recoveries_s = [fault["recovery_s"] for fault in faults if fault["time_s"] is not None]
    commands = (
        command_records(scenario, name, events_of(channels), log) if scenario.commands else []
    )
    error_m = channels.get("control_error_m")
    keeping = settled & (channels["mode"] != MODE_NUMBERS["manoeuvring"])

    def guard_count(event: str) -> int | None:
        return (
            int((channels["event_id"] == EVENT_NUMBERS[event]).sum())
            if scenario.keep_out_m
            else None
        )

    return {
        "navigation": {
            **_navigation(channels, telemetry["chief.true_eci"], judged),
            "recovery_s": None
            if None in recoveries_s
            else max(recoveries_s, default=0.0 if faults else None),
            "rejected": sum(c["gated"] + c["invalid"] for c in counts.values()) if counts else None,
        },
        "control": {
            "error_rms_m": None if error_m is None else _rms(error_m[keeping]),
            "baseline_error_max_m": log.baseline_error_max_m,
            "stroke_needed_m": _stroke_needed_m(scenario, name, channels),
            "delta_v_m_s": float(np.linalg.norm(channels["burn_delivered_rtn_m_s"], axis=1).sum()),
            "burns": len(channels["burn_time_s"]),
            "commands_failed": sum(c["outcome"] != "completed" for c in commands)
            if scenario.commands
            else None,
        },
        "safety": {
            "min_range_m": None if scenario.chief.virtual else log.min_range_m,
            "vetoes": guard_count("burn_vetoed"),
            "escapes": guard_count("escape"),
        },
        "measurements": counts,
        "commands": commands,
        "faults": faults,
        "computer": _computer(log, channels),
    }


def _add_pairs(telemetry: Channels, deputies: dict[str, Summary]) -> list[Summary]:
    """Return every pair's least range, and make each deputy's the least of its pairs."""
    with_chief = {name: deputy["safety"]["min_range_m"] for name, deputy in deputies.items()}
    ranges_m = {("chief", name): least for name, least in with_chief.items() if least is not None}
    for pair in combinations(deputies, 2):
        ranges_m[pair] = least_range_m(
            telemetry["time_s"], *(telemetry[f"{n}.true_eci"] for n in pair)
        )
    for name, deputy in deputies.items():
        ours = (least for pair, least in ranges_m.items() if name in pair)
        deputy["safety"]["min_range_m"] = min(ours, default=None)
    return [{"between": list(pair), "min_range_m": least} for pair, least in ranges_m.items()]


def _worst(deputies: dict[str, Summary]) -> Summary:
    worst: Summary = {}
    for key, figure in FIGURES.items():
        group, name = key.split(".")
        values = [figure_value(deputy, key) for deputy in deputies.values()]
        if name == "recovery_s":
            values = [
                value
                for value, deputy in zip(values, deputies.values(), strict=True)
                if deputy["faults"]
            ]
        value = None if None in values or not values else max(values, key=figure.badness)
        worst.setdefault(group, {})[name] = value
    return worst


def _verdicts(scenario: Scenario, worst: Summary) -> Summary:
    verdicts = {}
    for key, figure in FIGURES.items():
        if figure.requirement is None:
            continue
        limit = getattr(scenario.requirements, figure.requirement)
        if limit is not None:
            value = figure_value(worst, key)
            met = value is not None and figure.badness(value) <= figure.badness(limit)
            verdicts[figure.requirement] = {"limit": limit, "value": value, "met": met}
    return verdicts


def _envelope_notes(scenario: Scenario) -> list[str]:
    states, model = initial_states(scenario), scenario.navigation.model
    causes = (
        outside_envelope(model, states["chief"], states[name], scenario.earth.constants())
        for name in scenario.deputies
    )
    return [
        f"The filter's model {cause.partition('. Use')[0]}. 'j2-nonlinear' suits any orbit."
        for cause in dict.fromkeys(causes)
        if cause
    ]


def summarise(
    scenario: Scenario, telemetry: Channels, logs: dict[str, FlightLog], provenance: Summary
) -> Summary:
    """Return the summary. `provenance` says what was simulated and what was recorded."""
    times_s = telemetry["time_s"]
    notes = [*provenance.get("notes", ()), *_envelope_notes(scenario)]
    settling_s = (
        scenario.settling_s if scenario.settling_s <= times_s[-1] else float(times_s[-1]) / 2
    )
    failure = next((log.failure for log in logs.values() if log.failure), None)
    if failure:
        notes.append(f"The run failed, and this is the part that was flown: {failure}")
    elif settling_s < scenario.requirements.settling_orbits * scenario.orbit_period_s:
        notes.append("The run ends before the settling time, so its second half is judged.")
    if scenario.faults:
        notes.append("Navigation's figures leave out each fault and the orbit that follows it.")
    settled = times_s >= settling_s
    deputies = {}
    for name, log in logs.items():
        deputies[name] = _deputy_summary(scenario, name, telemetry, log, settled)
        if missing := np.count_nonzero(~np.isfinite(telemetry[f"{name}.nees"][settled])):
            notes.append(
                f"'{name}' had no estimate at {missing} of {settled.sum()} judged samples."
            )
    pairs = _add_pairs(telemetry, deputies)
    worst = _worst(deputies)
    verdicts = _verdicts(scenario, worst)
    return {
        "format": FORMAT,
        "hillframe": __version__,
        "scenario": scenario.name,
        **provenance,
        "seed": scenario.seed,
        "duration_s": float(times_s[-1]) if failure else scenario.duration_s,
        "settling_s": settling_s,
        **worst,
        "requirements": verdicts,
        "passed": not failure and all(verdict["met"] for verdict in verdicts.values()),
        "failure": failure,
        "notes": notes,
        "pairs": pairs,
        "deputies": deputies,
    }

"""Turn a loop's log into named arrays, with its errors against the truth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.orbit import eci_to_rtn, from_roe, rtn_to_eci, to_mean, to_osculating, to_roe
from hillframe.core.outputs import Records, joined, nees
from hillframe.core.signals import Event, describe_event
from hillframe.errors import InputError, RunError
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import has_node
from hillframe.sil.log import FlightLog

Channels = dict[str, NDArray[Any]]


def _navigation(scenario: Scenario, samples: Records, chief: Array, deputy: Array) -> Channels:
    earth, estimate = scenario.earth.constants(), samples["estimate"]
    true_rtn = eci_to_rtn(chief, deputy, earth=earth)
    relative, covariance = estimate["relative_rtn"].copy(), estimate["covariance_rtn"]
    started, estimated_chief = np.isfinite(relative[:, 0]), estimate["chief_eci"].copy()
    estimated_eci = np.full_like(deputy, np.nan)
    estimated_eci[started] = rtn_to_eci(estimated_chief[started], relative[started], earth=earth)
    return {
        "mode": samples["mode"].astype(np.uint8),
        "true_eci": deputy,
        "true_rtn": true_rtn,
        "estimated_rtn": relative,
        "estimated_eci": estimated_eci,
        "estimated_chief_eci": estimated_chief,
        "empirical_rtn_m_s2": estimate["empirical_rtn_m_s2"].copy(),
        "sigma_rtn": np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)),
        "nees": nees(relative - true_rtn, covariance),
    }


def _target(scenario: Scenario, guidance: Records, mean_chief: Array, deputy: Array) -> Channels:
    earth = scenario.earth.constants()
    on_target = to_osculating(
        from_roe(mean_chief, guidance["target_roe_m"], False, earth=earth), earth
    )
    return {
        "target_roe_m": guidance["target_roe_m"].copy(),
        "control_error_m": np.linalg.norm(deputy[:, :3] - on_target[:, :3], axis=1),
    }


def _holding(log: FlightLog) -> Channels:
    error_m = np.concatenate(log.baseline_error_m)
    channels = {"baseline_error_m": error_m, "control_error_m": np.hypot(*error_m.T)}
    if log.slider_m:
        channels["slider_m"] = np.concatenate(log.slider_m)
    return channels


def _control(
    scenario: Scenario, log: FlightLog, guidance: Records, mean_chief: Array, deputy: Array
) -> Channels:
    channels = (
        _holding(log) if log.baseline_error_m else _target(scenario, guidance, mean_chief, deputy)
    )
    channels["estimated_decay_m_s"] = guidance["decay_m_s"].copy()
    if scenario.keep_out_m:
        channels["predicted_range_m"] = guidance["least_range_m"].copy()
    return channels


def _burns_and_events(log: FlightLog) -> Channels:
    events = joined(log.events)
    return {
        "burn_time_s": np.array([burn.time for burn in log.commanded]),
        "burn_commanded_rtn_m_s": np.reshape([burn.dv_rtn for burn in log.commanded], (-1, 3)),
        "burn_delivered_rtn_m_s": np.reshape(log.delivered_rtn_m_s, (-1, 3)),
        "event_time_s": events["time_s"].copy(),
        "event_id": events["event"]["id"].copy(),
        "event_detail": events["event"]["detail"].copy(),
    }


def collect_telemetry(scenario: Scenario, logs: dict[str, FlightLog], has_target: bool) -> Channels:
    """Return `time_s`, `chief.true_eci`, and each deputy's arrays as `NAME.CHANNEL`."""
    first = next(iter(logs.values()))
    chief = np.concatenate(first.chief_eci)
    telemetry: Channels = {
        "time_s": np.concatenate([piece["estimate"]["time_s"] for piece in first.samples]),
        "chief.true_eci": chief,
    }
    earth, mean_chief = scenario.earth.constants(), None
    for name, log in logs.items():
        deputy, samples = np.concatenate(log.deputy_eci), joined(log.samples)
        try:
            channels = _navigation(scenario, samples, chief, deputy)
            if has_node(scenario):
                mean_chief = to_mean(chief, earth) if mean_chief is None else mean_chief
                channels["true_mean_roe_m"] = to_roe(
                    mean_chief, to_mean(deputy, earth), False, earth=earth
                )
                if has_target:
                    channels |= _control(scenario, log, samples["guidance"], mean_chief, deputy)
        except InputError as error:
            raise RunError(f"the orbit of '{name}' could not be scored. {error}") from error
        channels |= _burns_and_events(log)
        if log.step_costs:
            channels["step_cost"] = np.concatenate(log.step_costs)
        telemetry |= {f"{name}.{channel}": values for channel, values in channels.items()}
    return telemetry


def channels_of(telemetry: Channels, deputy: str) -> Channels:
    prefix = f"{deputy}."
    return {k.removeprefix(prefix): v for k, v in telemetry.items() if k.startswith(prefix)}


def events_of(channels: Channels) -> list[Event]:
    columns = (channels[f"event_{part}"].tolist() for part in ("time_s", "id", "detail"))
    return [describe_event(*row) for row in zip(*columns, strict=True)]

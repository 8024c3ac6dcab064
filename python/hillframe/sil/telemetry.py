"""Turn a loop's log into named arrays, with its errors against the truth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.orbit import eci_to_rtn, from_roe, rtn_to_eci, to_roe
from hillframe.errors import InputError, RunError
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import has_node, target_roe_m
from hillframe.sil.loop import FlightLog

Channels = dict[str, NDArray[Any]]


def _nees(error: Array, covariance: Array) -> Array:
    weighted = np.linalg.solve(covariance, error[..., None])[..., 0]
    return np.asarray(np.einsum("ij,ij->i", error, weighted))


def _navigation(scenario: Scenario, log: FlightLog, chief: Array, deputy: Array) -> Channels:
    earth = scenario.earth.constants()
    samples = np.concatenate(log.samples)
    estimate = samples["estimate"]
    true_rtn = eci_to_rtn(chief, deputy, earth=earth)
    relative, covariance = estimate["relative_rtn"].copy(), estimate["covariance_rtn"]
    started = np.isfinite(relative[:, 0])
    nees = np.full(len(samples), np.nan)
    nees[started] = _nees((relative - true_rtn)[started], covariance[started])
    estimated_eci = np.full_like(deputy, np.nan)
    estimated_eci[started] = rtn_to_eci(
        estimate["chief_eci"][started], relative[started], earth=earth
    )
    return {
        "mode": samples["mode"].astype(np.uint8),
        "true_eci": deputy,
        "true_rtn": true_rtn,
        "estimated_rtn": relative,
        "estimated_eci": estimated_eci,
        "estimated_chief_eci": estimate["chief_eci"].copy(),
        "empirical_rtn_m_s2": estimate["empirical_rtn_m_s2"].copy(),
        "sigma_rtn": np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)),
        "nees": nees,
    }


def _control(scenario: Scenario, name: str, chief: Array, deputy: Array) -> Channels:
    earth, target = scenario.earth.constants(), target_roe_m(scenario, name)
    if target is None:
        return {}
    on_target = from_roe(chief, target, earth=earth)
    return {
        "target_roe_m": np.tile(target, (len(chief), 1)),
        "control_error_m": np.linalg.norm(deputy[:, :3] - on_target[:, :3], axis=1),
    }


def _burns_and_events(log: FlightLog) -> Channels:
    events = np.concatenate(log.events)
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
    for name, log in logs.items():
        deputy = np.concatenate(log.deputy_eci)
        try:
            channels = _navigation(scenario, log, chief, deputy)
            if has_node(scenario):
                earth = scenario.earth.constants()
                channels["true_mean_roe_m"] = to_roe(chief, deputy, earth=earth)
            if has_target:
                channels |= _control(scenario, name, chief, deputy)
        except InputError as error:
            raise RunError(f"the orbit of '{name}' could not be scored. {error}") from error
        channels |= _burns_and_events(log)
        telemetry |= {f"{name}.{channel}": values for channel, values in channels.items()}
    return telemetry


def channels_of(telemetry: Channels, deputy: str) -> Channels:
    prefix = f"{deputy}."
    return {k.removeprefix(prefix): v for k, v in telemetry.items() if k.startswith(prefix)}

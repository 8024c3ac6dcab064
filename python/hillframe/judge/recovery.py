"""What each fault did to navigation, judged against the truth."""

import math
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.judge.telemetry import Channels
from hillframe.scenario.faults import BURN_FAULTS, Fault

_WINDOW_ORBITS = 0.25
_WATCHED_ORBITS = 2.0


def _span_s(fault: Fault, channels: Channels, last_s: float) -> tuple[float, float] | None:
    """When it struck and when it ended, or None if it never did."""
    if fault.kind not in BURN_FAULTS:
        return (fault.time_s, fault.end_s) if fault.time_s <= last_s else None
    later = np.flatnonzero(channels["burn_time_s"] >= fault.time_s)
    if not len(later):
        return None
    start_s = float(channels["burn_time_s"][later[0]])
    return start_s, start_s + float(channels["burn_duration_s"][later[0]])


def _recovery_s(times_s: Array, error_m: Array, window_s: float, limit_m: float) -> float | None:
    """From the first sample to the end of the first window from which on every RMS is in limits."""
    ends = np.searchsorted(times_s, times_s + window_s)
    ends = ends[ends < len(times_s)]
    starts = np.arange(len(ends))
    # A large error is capped, so that it does not swamp the sums, and a missing one is as bad.
    sums_m2 = np.r_[0.0, np.cumsum(np.fmin(error_m, 1e3 * limit_m + 1e-9) ** 2)]
    beyond = np.flatnonzero((sums_m2[ends] - sums_m2[starts]) / (ends - starts) > limit_m**2)
    if not len(beyond):
        return 0.0 if len(ends) else None
    return float(times_s[ends[beyond[-1] + 1]] - times_s[0]) if beyond[-1] + 1 < len(ends) else None


def position_error_m(channels: Channels) -> Array:
    return np.asarray(
        np.linalg.norm((channels["estimated_rtn"] - channels["true_rtn"])[:, :3], axis=1)
    )


def fault_records(
    faults: list[Fault], times_s: Array, channels: Channels, period_s: float, limit_m: float | None
) -> list[dict[str, Any]]:
    spans = [_span_s(fault, channels, times_s[-1]) for fault in faults]
    records = []
    for fault, span in zip(faults, spans, strict=True):
        record: dict[str, Any] = {"kind": fault.kind, "sensor": fault.sensor}
        records.append(record | dict.fromkeys(("time_s", "end_s", "peak_error_m", "recovery_s")))
        if span is None:
            continue
        # The next fault ends the watch, unless it comes too soon to be told apart.
        later_s = (s[0] for s in spans if s and s[0] > span[1] + period_s)
        until_s = min(min(later_s, default=math.inf), span[1] + _WATCHED_ORBITS * period_s)
        error_m, before = position_error_m(channels), times_s < until_s
        peak_m = np.fmax.reduce(error_m[before & (times_s >= span[0])], initial=0.0)
        records[-1] |= {"time_s": span[0], "end_s": span[1], "peak_error_m": float(peak_m)}
        if limit_m is not None:
            after = before & (times_s >= span[1])
            records[-1]["recovery_s"] = _recovery_s(
                times_s[after], error_m[after], _WINDOW_ORBITS * period_s, limit_m
            )
    return records

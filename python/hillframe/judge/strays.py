"""Findings on a deputy that is far from its goal: at the end of the run, or at any time in it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.judge.case import Case, time_text
from hillframe.judge.geometry import lengths
from hillframe.judge.stages import Stage, loop_m
from hillframe.quantities import quantity

# The relative elements that each law holds. Under any other, only δλ is watched.
_HELD = {"impulsive": [1, 2, 3, 4, 5], "drift": [1, 5], "differential-drag": [1]}
# A formation is astray beyond a share of its size: a tenth if it is held, or else all of it.
_HELD_SHARE, _LEAST_STRAY_M, _LEAST_BASELINE_STRAY_M = 0.1, 30.0, 0.1
_LEAST_PATH_STRAY_M = 3.0
_GROWTH = 1.2
# An excursion is so many times those least distances, and this share of a held formation's size.
_FAR, _FAR_HELD_SHARE = 10.0, 0.3
# The way to a goal may lead so many times as far off as it began. A manoeuvre's loops are wider.
_DETOUR, _MANOEUVRE_DETOUR = 3.0, 5.0
# Along the track in one orbit, for each metre of δa.
_DRIFT = 3.0 * math.pi


class _Stray(NamedTuple):
    """How far off the deputy is at each sample, and the distances that are astray and far."""

    off_m: Array
    astray_m: float
    far_m: float


class _Excursion(NamedTuple):
    off_m: float
    row: int
    is_on_the_way: bool


def _least_stray_m(case: Case) -> float:
    if case.goals.is_holding:
        return _LEAST_PATH_STRAY_M if case.goals.baseline_m is None else _LEAST_BASELINE_STRAY_M
    return max(_LEAST_STRAY_M, 10.0 * case.goals.control.deadband_m)


def _has_elements(case: Case) -> bool:
    return "target_roe_m" in case.channels and not case.goals.is_holding


def _stray(case: Case, rows: slice) -> _Stray:
    channels, law, least_m = case.channels, case.goals.control.law, _least_stray_m(case)
    if case.goals.is_holding:
        return _Stray(channels["control_error_m"][rows], least_m, _FAR * least_m)
    if _has_elements(case):
        goal_m = channels["target_roe_m"][rows]
        off_m = lengths((channels["true_mean_roe_m"][rows] - goal_m)[:, _HELD.get(law, [1])])
        size_m = float(np.linalg.norm(np.nan_to_num(goal_m[-1])))
        astray, far = (_HELD_SHARE, _FAR_HELD_SHARE) if law in _HELD else (1.0, 1.0)
        return _Stray(off_m, max(least_m, astray * size_m), max(_FAR * least_m, far * size_m))
    range_m = lengths(channels["true_rtn"][:, :3])
    wide_m = _DETOUR * range_m[case.times_s <= case.times_s[0] + case.goals.orbit_s].max()
    return _Stray(range_m[rows], max(least_m, wide_m), max(_FAR * least_m, wide_m))


def _sent_off_s(case: Case) -> float:
    """With no law, a deputy that a command or an escape has sent off is meant to drift."""
    if case.goals.control.law != "none":
        return math.inf
    moves_s = [stage.from_s for stage in case.stages[1:]]
    return float(min([*moves_s, *case.channels["burn_time_s"][:1]], default=math.inf))


def _rows(case: Case, after_s: float, before_s: float) -> slice:
    first, stop = case.times_s.searchsorted(after_s, "right"), case.times_s.searchsorted(before_s)
    return slice(int(first), int(max(first, stop)))


def _worst(off_m: Array, limit_m: Array | float, rows: slice, way: bool) -> Iterator[_Excursion]:
    if len(beyond := np.flatnonzero(off_m > limit_m)):
        row = int(beyond[off_m[beyond].argmax()])
        yield _Excursion(float(off_m[row]), rows.start + row, way)


def _on_the_way(case: Case, stage: Stage) -> Iterator[_Excursion]:
    """Measured from the ball that holds the formations at both ends of a manoeuvre."""
    rows = _rows(case, stage.from_s, min(stage.until_s, stage.next_s))
    if rows.start == rows.stop or stage.roe_m is None or not _has_elements(case):
        return
    ends_m = case.channels["true_mean_roe_m"][max(rows.start - 1, 0)], stage.roe_m
    points_m = np.vstack([loop_m(case.goals, roe_m) for roe_m in ends_m])
    centre_m = (points_m.min(axis=0) + points_m.max(axis=0)) / 2
    radius_m = lengths(points_m - centre_m).max()
    # An end that is at another height is left, or reached, by drifting.
    drift_m = _DRIFT * max(abs(roe_m[0]) for roe_m in ends_m)
    limit_m = max(_MANOEUVRE_DETOUR * (radius_m + drift_m), _FAR * _least_stray_m(case))
    off_m = lengths(case.channels["true_rtn"][rows, :3] - centre_m) - radius_m
    yield from _worst(off_m, limit_m, rows, True)


def _still_to_go_m(case: Case, rows: slice, stray: _Stray) -> Array:
    """Unlike the error in position, it is not small where the deputy only passes by its goal."""
    channels = case.channels
    if "target_roe_m" in channels:
        errors_m = channels["true_mean_roe_m"][rows] - channels["target_roe_m"][rows]
    elif case.goals.baseline_m is not None:
        errors_m = channels["true_rtn"][rows][:, [0, 1, 3, 4]] - [*case.goals.baseline_m, 0.0, 0.0]
        errors_m[:, 2:] *= case.goals.orbit_s / math.tau
    else:
        return np.zeros_like(stray.off_m)
    return lengths(errors_m)


def _at_the_goal(case: Case, stage: Stage) -> Iterator[_Excursion]:
    """A deputy that begins far from its goal has room to close on it, until it first arrives."""
    rows = _rows(case, stage.until_s, min(stage.next_s, _sent_off_s(case)))
    if rows.start == rows.stop or not ((stray := _stray(case, rows)).off_m > stray.far_m).any():
        return
    to_go_m = _still_to_go_m(case, rows, stray)
    has_arrived = np.logical_or.accumulate(to_go_m <= stray.astray_m)
    limit_m = np.where(has_arrived, stray.far_m, max(stray.far_m, _DETOUR * to_go_m[0]))
    # Elements that are soon put right take it nowhere, so its true position must be as far off.
    off_m = case.channels["control_error_m"][rows] if _has_elements(case) else stray.off_m
    yield from _worst(np.where(stray.off_m > limit_m, off_m, 0.0), limit_m, rows, False)


def _is_at_its_point(case: Case) -> bool:
    """Just after a transfer, a little speed makes the elements of a deputy at its aim far off."""
    stage = case.stages[-1]
    if stage.order is None or stage.order.command.kind == "reconfigure":
        return False
    from_point_m = math.dist(case.channels["true_rtn"][-1, :3], stage.order.point_rtn_m)
    from_goal_m = case.channels.get("control_error_m", [math.inf])[-1]
    is_fresh = case.times_s[-1] <= stage.until_s + case.goals.orbit_s
    return bool(is_fresh and min(from_point_m, from_goal_m) <= _least_stray_m(case))


def _ending(case: Case) -> tuple[float, str] | None:
    """How far off the deputy ends, and the finding. What came before its last goal is no sign."""
    rows = _rows(case, case.stages[-1].until_s, math.inf)
    if rows.start == rows.stop or math.isfinite(_sent_off_s(case)) or _is_at_its_point(case):
        return None
    stray = _stray(case, rows)
    is_judged = case.settled[rows] & np.isfinite(stray.off_m)
    if len(off_m := stray.off_m[is_judged]) < 2:
        return None
    earlier_m, last_m = off_m[: (len(off_m) + 1) // 2].max(), off_m[-1 - len(off_m) // 20 :].max()
    # Mean elements are steady, but a distance swings within an orbit.
    times_s = case.times_s[rows][is_judged]
    is_recent = times_s >= times_s[-1] - case.goals.orbit_s * (not _has_elements(case))
    if min(last_m, off_m[is_recent].max()) <= stray.astray_m:
        return None
    last = quantity(last_m, "m")
    if last_m > _GROWTH * earlier_m:
        since = " the time since its last manoeuvre" * (len(case.stages) > 1)
        return last_m, (
            f"The formation is running away: the deputy has drifted {last} off,"
            f" from {quantity(earlier_m, 'm')} half way through{since}."
        )
    if "control_error_m" in case.channels:
        return last_m, f"The formation is not held: the deputy ends {last} from its goal."
    return None


def _excursion(case: Case, worst: _Excursion) -> str:
    how_far, when = quantity(worst.off_m, "m"), time_text(case.times_s[worst.row])
    where = "from its goal" if "control_error_m" in case.channels else "from the chief"
    where = "beyond both the start and the goal of a manoeuvre" if worst.is_on_the_way else where
    return f"The deputy strayed {how_far} {where}, at {when}."


def strays(case: Case) -> Iterator[str]:
    """The greatest excursion is told, unless the finding on the run's end already says as much."""
    ending, checks = _ending(case), (_on_the_way, _at_the_goal)
    found = (each for stage in case.stages for check in checks for each in check(case, stage))
    if worst := max(found, default=None):
        is_last = case.times_s[worst.row] >= case.times_s[-1] - case.goals.orbit_s
        if not (ending and (is_last or worst.off_m <= _GROWTH * ending[0])):
            yield _excursion(case, worst)
    if ending:
        yield ending[1]

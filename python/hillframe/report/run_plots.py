"""A run's plots."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.judge.telemetry import Channels
from hillframe.quantities import unit_for
from hillframe.report.page import Plot
from hillframe.report.traces import (
    COLOURS,
    GREY,
    TimeAxis,
    Trace,
    axes,
    colour,
    curve,
    markers,
    series,
    thin_path,
)

AXES = ("Radial", "Along-track", "Normal")
_ELEMENTS = ("a·δa", "a·δλ", "a·δex", "a·δey", "a·δix", "a·δiy")
_PLANES = ((1, 0), (2, 0), (1, 2))
_BAND = "rgba(102,112,133,0.18)"
_BAND_EDGE = "#b4bcc8"
_NO_LEGEND = {"showlegend": False}


def _end_dot(name: str, index: int, x: Array, y: Array, **more: Any) -> Trace:
    """Without it, a deputy that holds still would not be seen."""
    dot = markers(x, y, name, colour(index), **more)
    dot["marker"]["size"] = 5
    return dot | _NO_LEGEND


def _space_plot(paths: dict[str, Array], titles: list[str]) -> Plot:
    origin = {"x": [0], "y": [0], "z": [0], "name": "chief", "mode": "markers"}
    traces: list[Trace] = [{**origin, "marker": {"color": GREY, "size": 4}}]
    for index, (name, path) in enumerate(paths.items()):
        traces.append(curve(path[:, 1], path[:, 2], name, colour(index), z=path[:, 0]))
        traces[-1]["line"]["width"] = 3
        traces.append(_end_dot(name, index, path[-1:, 1], path[-1:, 2], z=path[-1:, 0]))
    # One scale on every axis, in a box that stays visible for a formation that is a line.
    points = np.concatenate([np.zeros((1, 3)), *paths.values()])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    half = 0.55 * np.maximum(high - low, 0.4 * (high - low).max() + 1e-9)
    scene: dict[str, Any] = {
        "aspectratio": {},
        "camera": {"eye": {"x": 1.2, "y": -1.45, "z": 0.7}, "center": {"z": -0.2}},
    }
    for letter, axis in zip("xyz", (1, 2, 0), strict=True):
        middle = (low[axis] + high[axis]) / 2
        limits = [middle - half[axis], middle + half[axis]]
        scene[f"{letter}axis"] = {"title": {"text": titles[axis]}, "range": limits, "nticks": 5}
        scene["aspectratio"][letter] = 1.2 * half[axis] / half.max()
    layout = {"scene": scene, "margin": {"l": 0, "r": 0, "t": 24, "b": 0}}
    return Plot("In three dimensions", [{**t, "type": "scatter3d"} for t in traces], layout, 3, 400)


def orbit_plots(times_s: Array, positions_m: dict[str, Array], period_s: float) -> list[Plot]:
    """Each deputy's true path about the chief, and its range."""
    scale, unit = unit_for(max(np.abs(path).max() for path in positions_m.values()), "m")
    per_orbit = period_s * len(times_s) / max(times_s[-1], 1e-9)
    paths = {name: thin_path(path / scale, per_orbit) for name, path in positions_m.items()}
    titles = [f"{axis} ({unit})" for axis in AXES]
    time = TimeAxis.spanning(times_s[-1])
    ranges = [
        series(times_s / time.unit_s, np.linalg.norm(path, axis=1) / scale, name, colour(index))
        for index, (name, path) in enumerate(positions_m.items())
    ]
    plots = [
        _space_plot(paths, titles),
        Plot("Range from the chief", ranges, axes(time.title, f"Range ({unit})"), 3, 400),
    ]
    for x, y in _PLANES:
        traces = [markers(np.zeros(1), np.zeros(1), "chief", GREY)]
        for index, (name, path) in enumerate(paths.items()):
            traces.append(curve(path[:, x], path[:, y], name, colour(index)))
            traces.append(_end_dot(name, index, path[-1:, x], path[-1:, y]))
        layout = axes(titles[x], titles[y], scaleanchor="x") | _NO_LEGEND
        plots.append(Plot(f"{AXES[y]} against {AXES[x].lower()}", traces, layout, 2, 300))
    return plots


def _error_plot(times_s: Array, channels: Channels, state: int, judged: NDArray[np.bool_]) -> Plot:
    error = (channels["estimated_rtn"] - channels["true_rtn"])[:, state]
    bound = 3.0 * channels["sigma_rtn"][:, state]
    theirs = (channels.get("navigator_rtn", np.nan) - channels["true_rtn"])[:, state]
    # The start is thousands of times larger, so the view is fitted to the judged samples.
    reach = 1.3 * np.fmax.reduce(np.abs([error, bound, theirs])[:, judged], None, initial=1e-12)
    scale, unit = unit_for(reach, "m" if state < 3 else "m/s")
    time = TimeAxis.spanning(times_s[-1])
    x = times_s / time.unit_s
    traces = [
        series(x, -bound / scale, "−3σ", _BAND_EDGE),
        series(x, bound / scale, "+3σ", _BAND_EDGE, fill="tonexty", fillcolor=_BAND),
        series(x, error / scale, "the core", colour(state % 3)),
    ]
    layout = axes(time.title, unit, range=[-reach / scale, reach / scale]) | _NO_LEGEND
    if "navigator_rtn" in channels:
        bounds = [trace | _NO_LEGEND for trace in traces[:2]]
        traces = [*bounds, series(x, theirs / scale, "your filter", colour(3)), traces[2]]
        layout |= {"showlegend": True, "margin": {"t": 52}}
    title = f"{AXES[state % 3]} {'position' if state < 3 else 'velocity'} error"
    return Plot(title, traces, layout, 2, 230)


def navigation_plots(times_s: Array, channels: Channels, judged: NDArray[np.bool_]) -> list[Plot]:
    return [_error_plot(times_s, channels, state, judged) for state in range(6)]


def element_plots(times_s: Array, channels: Channels, with_target: bool) -> list[Plot]:
    time = TimeAxis.spanning(times_s[-1])
    x = times_s / time.unit_s
    plots = []
    for index, name in enumerate(_ELEMENTS):
        traces = [series(x, channels["true_mean_roe_m"][:, index], "true", colour(0))]
        if with_target:
            traces.append(
                series(x, channels["target_roe_m"][:, index], "target", colour(1), "dash")
            )
        plots.append(Plot(name, traces, axes(time.title, "m") | _NO_LEGEND, 2, 230))
    if with_target:
        error = series(x, channels["control_error_m"], "error", colour(0))
        plots.append(Plot("Control error", [error], axes(time.title, "m"), 6, 230))
    return plots


def holding_plots(times_s: Array, channels: Channels, settling_s: float) -> list[Plot]:
    time = TimeAxis.spanning(times_s[-1])
    x = times_s / time.unit_s

    def by_axis(values: Array) -> list[Trace]:
        return [series(x, values[:, axis], AXES[axis], colour(axis)) for axis in range(2)]

    reach = 1.3 * np.abs(channels["baseline_error_m"][times_s >= settling_s]).max(initial=1e-12)
    scale, unit = unit_for(reach, "m")
    layout = axes(time.title, unit, range=[-reach / scale, reach / scale])
    plots = [Plot("Baseline error", by_axis(channels["baseline_error_m"] / scale), layout, 6, 260)]
    if "slider_m" in channels:
        layout = axes(time.title, "m")
        plots.append(
            Plot("The deputy's sliding mass", by_axis(channels["slider_m"]), layout, 6, 260)
        )
    return plots


def guard_plot(times_s: Array, channels: Channels, keep_out_m: float) -> Plot:
    time = TimeAxis.spanning(times_s[-1])
    x = times_s / time.unit_s
    traces = [
        series(x, np.linalg.norm(channels["true_rtn"][:, :3], axis=1), "true", colour(0)),
        series(x, channels["predicted_range_m"], "least predicted", colour(2)),
        curve(x[[0, -1]], np.full(2, keep_out_m), "keep-out", colour(1), "dash"),
    ]
    return Plot("Range from the chief", traces, axes(time.title, "m", rangemode="tozero"), 6, 280)


def pair_plot(times_s: Array, ranges_m: dict[str, Array], keep_out_m: float) -> Plot:
    time = TimeAxis.spanning(times_s[-1])
    x, dashes = times_s / time.unit_s, ("solid", "dot", "dashdot", "longdash")
    traces = [
        series(x, range_m, pair, colour(index), dashes[index // len(COLOURS) % len(dashes)])
        for index, (pair, range_m) in enumerate(ranges_m.items())
    ]
    if keep_out_m:
        traces.append(curve(x[[0, -1]], np.full(2, keep_out_m), "keep-out", GREY, "dash"))
    layout = axes(time.title, "m", type="log") | {"showlegend": True}
    return Plot("Range of each pair", traces, layout, 6, 460)

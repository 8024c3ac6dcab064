"""The figures of `hillframe bench`."""

import platform
import re
import time
import timeit
from pathlib import Path
from typing import Any

import numpy as np

from hillframe import __version__
from hillframe.computer.flight_computer import FlightComputer
from hillframe.core.arrays import as_scalar
from hillframe.errors import InputError, require_choice
from hillframe.scenario.loading import ScenarioSource, load_scenario
from hillframe.scenario.schema import Scenario
from hillframe.sil.running import run
from hillframe.study.bench.peers import TINYEKF_INSTRUCTIONS, basilisk_day, filterpy_step_s
from hillframe.study.bench.sizing import size
from hillframe.targets.bench_program import time_parts
from hillframe.targets.boards import BOARDS, Board
from hillframe.targets.line import TARGETS
from hillframe.truth.engines import propagate_truth

FORMAT = 1

_DAY_STEPS = 86400
# Two orbits, which is enough for a 99.9th percentile of each part.
_BOARD_STEPS = 12000
_CALLS, _REPEATS = 2000, 9
_TURNS, _DAYS_A_TURN = 3, 5


def day_scenario(steps: int = _DAY_STEPS) -> Scenario:
    return load_scenario("tandem-x", {"duration_s": steps})


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return f"{named[1] if named else platform.processor()}, {platform.machine()}"


def step_call_s() -> float:
    """One call of FlightComputer.step, at tandem-x's rates of measurement."""
    scenario = load_scenario("tandem-x", {"control.law": "none"})
    times_s = np.arange(float(_CALLS * _REPEATS))
    chief, deputy = (propagate_truth(scenario, times_s, name) for name in ("chief", "tdx"))
    fixes = [None if step % 10 else fix for step, fix in enumerate(chief)]
    calls, laps_s = list(zip(times_s.tolist(), fixes, (deputy - chief)[:, :3], strict=True)), []
    with FlightComputer(scenario) as computer:
        for first in range(0, len(calls), _CALLS):
            began_s = time.perf_counter()
            for time_s, fix, baseline in calls[first : first + _CALLS]:
                computer.step(time_s, chief=fix, relative_position=baseline)
            laps_s.append(time.perf_counter() - began_s)
    return float(np.median(laps_s)) / _CALLS


def _days(basilisk_python: str | None) -> tuple[float, dict[str, Any] | None]:
    """Our day and Basilisk's, in turns, so that a change in the machine's load strikes both."""
    scenario, ours_s, theirs = day_scenario(), list[float](), []
    for _ in range(_TURNS):
        if flown := basilisk_day(scenario, basilisk_python):
            theirs.append(flown)
        ours_s += timeit.repeat(lambda: run(scenario), number=1, repeat=_DAYS_A_TURN)
    theirs.sort(key=lambda flown: flown["day_s"])
    return float(np.median(ours_s)), theirs[len(theirs) // 2] if theirs else None


def _from_python(filter_s: float, basilisk_python: str | None) -> dict[str, Any]:
    (day_s, basilisk), filterpy_s = _days(basilisk_python), filterpy_step_s()
    return {
        "python": {"day_s": day_s, "step_call_s": step_call_s()},
        "peers": {
            "basilisk": basilisk and basilisk | {"ratio": basilisk["day_s"] / day_s},
            "filterpy": filterpy_s and {"step_s": filterpy_s, "ratio": filterpy_s / filter_s},
            "tinyekf": {"instructions": TINYEKF_INSTRUCTIONS},
        },
    }


def _sizing(scenario: Scenario, boards: list[Board], cycles: float | None) -> dict[str, Any]:
    """Of several boards, one whose tools are missing is passed over, with the cause."""
    found, missing = {}, []
    for board in boards:
        try:
            found[board.name] = size(scenario, board, cycles)
        except InputError as error:
            if len(boards) == 1:
                raise
            missing.append(str(error).removeprefix("target: "))
    about = {key: getattr(scenario, key) for key in ("name", "step_s", "duration_s")}
    return {"sizing": {"scenario": about, "processors": found, "notes": missing}}


def bench(
    target: str = "library",
    *,
    basilisk_python: str | None = None,
    scenario: ScenarioSource | None = None,
    cycles_per_instruction: float | None = None,
) -> dict[str, Any]:
    """Time each part of the core from inside C and, on this machine, the whole beside its peers.

    A board is also sized for `scenario`, by default two orbits of tandem-x. With a scenario and no
    board, every board is. `basilisk_python` is an interpreter that has Basilisk.
    """
    require_choice("target", target, TARGETS)
    board, cycles = BOARDS.get(target), cycles_per_instruction
    if cycles is not None and not (
        as_scalar("cycles_per_instruction", cycles) > 0 and (board or scenario)
    ):
        raise InputError(
            "cycles_per_instruction: must be positive, and needs a board or a scenario."
        )
    loaded = day_scenario(_BOARD_STEPS) if scenario is None else load_scenario(scenario)
    boards = [board] if board else list(BOARDS.values()) if scenario else []
    sizing = _sizing(loaded, boards, cycles) if boards else {}
    costs = time_parts(_BOARD_STEPS if board else _DAY_STEPS, board)
    parts = {
        name: {
            "calls": len(each),
            "mean": float(each.mean()),
            **dict(
                zip(
                    ("median", "p99_9", "worst"),
                    np.percentile(each, [50, 99.9, 100]).tolist(),
                    strict=True,
                )
            ),
        }
        for name, each in costs.parts.items()
    }
    machine = f"{board.processor}, emulated by QEMU" if board else _processor()
    about = {"format": FORMAT, "kind": "bench", "hillframe": __version__, "target": target}
    figures = about | {"machine": machine, "unit": costs.unit, "parts": parts, **costs.sizes}
    peers = {} if board else _from_python(1e-9 * parts["filter"]["mean"], basilisk_python)
    return figures | sizing | peers

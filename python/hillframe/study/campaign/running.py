"""Fly, resume and open campaigns."""

import json
import os
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hillframe.background import core_count
from hillframe.errors import InputError
from hillframe.judge.figures import Summary
from hillframe.results.result import SCENARIO_FILE
from hillframe.scenario.loading import ScenarioSource, load_scenario
from hillframe.sil.loop import Progress
from hillframe.study.campaign.journal import FORMAT, journal, read_plan, read_runs
from hillframe.study.campaign.plan import Record, checked_plan
from hillframe.study.campaign.statistics import Tally
from hillframe.study.campaign.workers import flying
from hillframe.usercode import Code

MAX_RUNS = 1_000_000
MAX_WORKERS = 1024


@dataclass(frozen=True, eq=False)
class Campaign:
    """docs/campaigns.md lists the summary's keys."""

    folder: Path
    summary: Summary = field(repr=False)
    _count: int | None = field(repr=False)

    def runs(self) -> Iterator[Record]:
        """Give each run's settings, figures and any failure, in order."""
        return read_runs(self.folder, self._count)

    def command(self, settings: Mapping[str, Any]) -> str:
        """Return the shell command that repeats the run with these settings."""
        file = self.folder / settings.get("drawn", SCENARIO_FILE)
        words = ["hillframe", "run", str(file.absolute())]
        for key, value in () if "drawn" in settings else settings.items():
            words += ["--set", f"{key}={json.dumps(value, ensure_ascii=False)}"]
        target = self.summary["target"]
        words += ["--law", self.summary["law"]] if "law" in self.summary else []
        return shlex.join(words + ["--target", target] * (target != "library"))


def _opened(folder: Path, count: int | None) -> Campaign:
    plan, tally = read_plan(folder), Tally(read_runs(folder, count))
    if not tally.count:
        raise InputError(f"{folder}: no run of this campaign has ended yet.")
    about = {
        "format": FORMAT,
        "kind": "campaign",
        "scenario": plan.scenario.name,
        "seed": plan.scenario.seed,
    }
    about |= {"target": plan.target, "dispersions": plan.dispersions}
    about |= {role: each["name"] for role, each in plan.own.items()}
    about |= {"notes": notes} if (notes := plan.scenario.start_notes()) else {}
    return Campaign(folder, about | tally.summary(), count)


def load_campaign(folder: str | os.PathLike[str]) -> Campaign:
    """Open a campaign's folder, with as many runs as have ended."""
    return _opened(Path(folder), None)


def _count(name: str, value: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 1 <= value <= most:
        raise InputError(f"{name}: must be a whole number from 1 to {most:,}, got {value!r:.60}.")
    return int(value)


def run_campaign(
    scenario: ScenarioSource,
    runs: int,
    folder: str | os.PathLike[str],
    *,
    dispersions: Mapping[str, str] | None = None,
    target: str = "library",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    law: Code | None = None,
    draw: Code | None = None,
    check: Code | None = None,
) -> Campaign:
    """Fly a scenario many times, each with its own seed and its own draw of each dispersed key.

    Runs that the folder holds already are not flown again. `workers` is by default every core, and
    `scheduler` is a Dask cluster's address. `law` is one of your own, as for `run`.
    `draw(scenario, index)` gives each run a whole scenario, and `check(result)` gives objections to
    a run, each a text. Either may be "FILE.py:FUNCTION".
    """
    runs = _count("runs", runs, MAX_RUNS)
    if workers is not None and scheduler is not None:
        raise InputError("workers: give this or a scheduler, not both.")
    most = core_count() if workers is None else _count("workers", workers, MAX_WORKERS)
    own = {"law": law, "draw": draw, "check": check}
    plan = checked_plan(load_scenario(scenario), dispersions, target, own)
    with journal(Path(folder), plan) as (done, add):
        waiting = (index for index in range(runs) if index not in done)
        with flying(plan, waiting, min(runs, most), scheduler) as records:
            for count, record in enumerate(records, sum(index < runs for index in done) + 1):
                add(record)
                if progress is not None:
                    progress(count / runs)
    return _opened(Path(folder), runs)

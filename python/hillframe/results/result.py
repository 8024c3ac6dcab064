"""A run's result, and its files."""

import json
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hillframe.core.signals import Event
from hillframe.errors import InputError, require_choice
from hillframe.judge.figures import FORMAT, Summary
from hillframe.judge.telemetry import Channels, channels_of, events_of
from hillframe.scenario.loading import open_scenario, to_toml
from hillframe.scenario.schema import Scenario
from hillframe.textfile import read_text

SUMMARY_FILE = "summary.json"
TELEMETRY_FILE = "telemetry.npz"
SCENARIO_FILE = "scenario.resolved.toml"

_MAX_SUMMARY_BYTES = 16 << 20


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run. docs/results.md lists the summary's keys and the telemetry's arrays."""

    scenario: Scenario = field(repr=False)
    summary: Summary
    telemetry: Channels = field(repr=False)

    def events(self, deputy: str) -> list[Event]:
        """Return what a deputy's flight computer reported, in order."""
        require_choice("deputy", deputy, self.scenario.deputies)
        return events_of(channels_of(self.telemetry, deputy))


def write_summary(summary: Summary, scenario: Scenario | None, folder: Path) -> None:
    text = json.dumps(summary, indent=2, default=str)
    (folder / SUMMARY_FILE).write_text(text + "\n", encoding="utf-8")
    if scenario is not None:
        (folder / SCENARIO_FILE).write_text(to_toml(scenario), encoding="utf-8")


def write_result(result: Result, folder: Path) -> None:
    write_summary(result.summary, result.scenario, folder)
    arrays = {"format": np.array(FORMAT), **result.telemetry}
    np.savez(folder / TELEMETRY_FILE, **arrays)  # type: ignore[arg-type]


def _check_format(path: Path, version: object) -> None:
    if version != FORMAT:
        raise InputError(f"{path}: this hillframe reads format {FORMAT}, not {version}.")


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a folder that `save_result` or `--out` wrote."""
    path = Path(folder, SUMMARY_FILE)
    try:
        summary = json.loads(read_text(path, _MAX_SUMMARY_BYTES))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: not valid JSON. {error}.") from None
    _check_format(path, summary.get("format") if isinstance(summary, dict) else None)
    path = Path(folder, TELEMETRY_FILE)
    try:
        with path.open("rb") as file, np.load(file) as archive:
            telemetry = dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: the telemetry cannot be read. {error}.") from None
    _check_format(path, np.asarray(telemetry.pop("format", None)).tolist())
    return Result(open_scenario(Path(folder, SCENARIO_FILE)), summary, telemetry)

"""A run's orbits, for other tools."""

import os
from pathlib import Path

import numpy as np

from hillframe.ephemeris.oem_writer import write_oem
from hillframe.folder import file_name, staged
from hillframe.results.result import Result


def export_oem(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write each true and estimated orbit as an OEM, with a new segment after each burn."""
    telemetry, no_burns = result.telemetry, np.empty(0)
    truth = "recorded" if result.summary["kind"] == "replay" else "simulated"
    orbits = {"chief.true": ("chief", "chief.true_eci", no_burns)}
    for index, name in enumerate(result.scenario.deputies, 1):
        stem, burns_s = file_name(name), telemetry[f"{name}.burn_time_s"]
        ends_s = burns_s + telemetry.get(f"{name}.burn_duration_s", 0.0)
        burns_s = np.union1d(burns_s, ends_s)
        if f"{stem}.true".casefold() in map(str.casefold, orbits):
            stem = f"{stem}.{index}"
        orbits[f"{stem}.true"] = name, f"{name}.true_eci", burns_s
        orbits[f"{stem}.estimated"] = name, f"{name}.estimated_eci", burns_s
        orbits[f"{stem}.estimated-chief"] = "chief", f"{name}.estimated_chief_eci", no_burns
    written = []
    with staged(Path(folder)) as scratch:
        for stem, (name, key, burns_s) in orbits.items():
            if np.isfinite(telemetry[key]).any():
                about = (
                    f"The {truth} truth." if key.endswith("true_eci") else "A filter's estimate."
                )
                states = telemetry["time_s"], telemetry[key]
                write_oem(
                    scratch / f"{stem}.oem", name, about, result.scenario.epoch, *states, burns_s
                )
                written.append(Path(folder, f"{stem}.oem"))
    return written

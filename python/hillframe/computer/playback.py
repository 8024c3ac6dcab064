"""Play a recording's inputs into a flight computer, and compare what comes out."""

import math
import os
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hillframe.core.flight import History
from hillframe.core.link import Client
from hillframe.core.outputs import BlockOutput
from hillframe.errors import InputError
from hillframe.targets.compiling import CLaw
from hillframe.targets.firmware import OPTIONS, Parts
from hillframe.targets.line import Line, check_target
from hillframe.targets.recording import open_recording

# What another processor's libm may change. Burns come in steps of 1.5e-8 m/s.
_ESTIMATE_TOLERANCE_M = 1e-6
_BURN_TOLERANCE_M_S = 2e-8
# The recorded inputs still hold after these differ, as they do not after another burn.
_ESTIMATES = "the estimates"


@dataclass
class Playback:
    """How a target's outputs compare with those recorded."""

    steps: int = 0
    burns: int = 0
    identical: bool = True
    position_difference_m: float = 0.0
    mismatch: str | None = None

    @property
    def passed(self) -> bool:
        """Whether burns and events are the same, and every estimate is within 1 µm."""
        return self.mismatch is None


def _actions(output: BlockOutput) -> list[float]:
    burn, slide = output.burn, output.slide
    return [
        *(() if burn is None else (burn.time, burn.duration, *burn.dv_rtn)),
        *(() if slide is None else (slide.time, *slide.speed_m_s)),
    ]


def _compare(recorded: BlockOutput, played: BlockOutput, tally: Playback) -> str | None:
    """Add one exchange to the tally, and return what differs in it."""
    if (recorded.steps, len(recorded.samples)) != (played.steps, len(played.samples)):
        return "the steps"
    if recorded.events.tolist() != played.events.tolist():
        return "the events"
    ours, theirs = _actions(recorded), _actions(played)
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, 0.0, _BURN_TOLERANCE_M_S):
        return "the burns"
    first, second = recorded.samples["estimate"], played.samples["estimate"]
    tally.identical &= ours == theirs and first.tobytes() == second.tobytes()
    has_none = np.isnan(first["relative_rtn"][:, 0]) & np.isnan(second["relative_rtn"][:, 0])
    apart_m = (first["relative_rtn"] - second["relative_rtn"])[~has_none, :3]
    worst_m = float(np.linalg.norm(apart_m, axis=1).max(initial=0.0))
    tally.position_difference_m = max(worst_m, tally.position_difference_m)
    return None if worst_m <= _ESTIMATE_TOLERANCE_M else _ESTIMATES


def playback(
    path: str | os.PathLike[str],
    target: str = "library",
    *,
    law: str | os.PathLike[str] | None = None,
) -> Playback:
    """Play a file that `record=` wrote, on any target. It stops where an action differs.

    A flight with a law in C needs that file as `law`. One in Python is in the recorded inputs.
    """
    check_target(target)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected a file's path, got {path!r:.60}.")
    tally, c_law = Playback(), None if law is None else CLaw.of(Path(law))
    with open_recording(path) as recording:
        for index, computer in enumerate(recording.header["computers"]):
            recorded, played = Client(), Client()
            for client in (recorded, played):
                client.resume(History(math.nan, computer["burns_before"]))
            if "law" in computer and c_law is None:
                raise InputError(
                    f"law: this was flown with {computer['law']!r:.80}. Give that file."
                )
            parts = Parts(tuple(filter(computer.get, OPTIONS)), c_law)
            with closing(Line(target, parts)) as line:
                for sent, reply in recording.exchanges(index):
                    expected, reports = recorded.read(reply)
                    what = _compare(expected, played.read(line.exchange(sent))[0], tally)
                    if what and (tally.passed or what != _ESTIMATES):
                        when = f" by t = {reports['time_s'][-1]:g} s" if len(reports) else ""
                        tally.mismatch = f"{what} of '{computer['deputy']}' differ{when}"
                        tally.identical = False
                    if what not in (None, _ESTIMATES):
                        return tally
                    tally.steps += expected.steps
                    tally.burns += expected.burn is not None
    return tally

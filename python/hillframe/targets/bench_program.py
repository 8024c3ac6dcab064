"""Run hil/bench on this machine or on an emulated board."""

import subprocess
from typing import NamedTuple

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.binding import native_folder
from hillframe.errors import RunError
from hillframe.targets.boards import Board
from hillframe.targets.firmware import emulator_command

_LONGEST_S = 600


class Costs(NamedTuple):
    """Each call's cost by part, less the timer's own, in `unit`; and sizes in bytes."""

    unit: str
    parts: dict[str, Array]
    sizes: dict[str, int]


def time_parts(steps: int, board: Board | None = None) -> Costs:
    command = (
        emulator_command("bench", board=board)
        if board
        else [str(native_folder() / "hillframe-bench")]
    )
    word = "<u4" if board else "=u4"
    request = np.array([steps, True], word).tobytes()
    try:
        done = subprocess.run(
            command, input=request, capture_output=True, timeout=_LONGEST_S, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise RunError(f"the bench's program failed. {error}") from None
    names, _, data = done.stdout.partition(b"\n\n")
    words = np.frombuffer(data, word)
    if len(words) < 2 * steps:
        raise RunError("the bench's program ended early.")
    indices, costs = words[:-3].reshape(-1, 2).T
    parts = {name: costs[indices == i] for i, name in enumerate(["step", *names.decode().split()])}
    timer = np.median(parts.pop("timer"))
    sizes = dict(
        zip(("state_bytes", "code_bytes", "stack_bytes"), words[-3:].tolist(), strict=True)
    )
    return Costs("instructions" if board else "ns", {k: v - timer for k, v in parts.items()}, sizes)

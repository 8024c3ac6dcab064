"""What a closed loop leaves."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.outputs import Records
from hillframe.core.signals import Burn


@dataclass
class FlightLog:
    """Lists hold a piece for each block. The truth is kept at the times of the samples."""

    samples: list[Records] = field(default_factory=list)
    events: list[Records] = field(default_factory=list)
    chief_eci: list[Array] = field(default_factory=list)
    deputy_eci: list[Array] = field(default_factory=list)
    commanded: list[Burn] = field(default_factory=list)
    delivered_rtn_m_s: list[Array] = field(default_factory=list)
    min_range_m: float = math.inf
    measurements: dict[str, dict[str, float]] = field(default_factory=dict)
    # Both true states, by the time of each event of a command.
    milestones: dict[float, tuple[Array, Array]] = field(default_factory=dict)
    # For a law that holds a baseline. The peak is over every step after the settling time.
    baseline_error_m: list[Array] = field(default_factory=list)
    baseline_error_max_m: float | None = None
    slider_m: list[Array] = field(default_factory=list)
    # For a computer behind the link, or one that is paced.
    computer: dict[str, Any] = field(default_factory=dict)
    step_costs: list[NDArray[np.uint32]] = field(default_factory=list)
    failure: str | None = None

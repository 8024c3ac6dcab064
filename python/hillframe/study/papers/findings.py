"""What recomputing a paper gives: checked values, and figures to draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH, Earth
from hillframe.core.orbit import eci_to_rtn
from hillframe.truth.native import zonal_truth


class Check(NamedTuple):
    """One value. `expected` is the paper's print, or if `recomputed` an independent recomputation.

    `printed` is set where the paper differs from that, and `why` says why. With no `tolerance`,
    `expected` is an upper bound.
    """

    paper: str
    quantity: str
    unit: str
    computed: float
    expected: float
    tolerance: float | None
    printed: float | None = None
    why: str = ""
    recomputed: bool = True

    @property
    def passed(self) -> bool:
        if self.tolerance is None:
            return bool(self.computed <= self.expected)
        return bool(abs(self.computed - self.expected) <= self.tolerance)


class Chart(NamedTuple):
    title: str
    x_title: str
    y_title: str
    curves: dict[str, tuple[Array, Array]]
    style: str = "plain"  # or "equal" scales, or "log"


@dataclass
class Findings:
    paper: str
    citation: str
    checks: list[Check] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)

    def check(
        self,
        quantity: str,
        unit: str,
        computed: float,
        expected: float,
        tolerance: float | None = None,
        printed: float | None = None,
        why: str = "",
        *,
        in_print: bool = False,
    ) -> None:
        """A value is taken as a recomputation unless it is said to be `in_print`."""
        values = float(computed), expected, tolerance, printed
        self.checks.append(Check(self.paper, quantity, unit, *values, why, not in_print))


def true_rtn(
    chief: Array, deputy: Array, times_s: Array, degree: int, earth: Earth = EARTH
) -> Array:
    return eci_to_rtn(*(zonal_truth(state, times_s, degree, earth) for state in (chief, deputy)))

"""Paper D: the semi-major-axis offset, and the cost of keeping."""

import math

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.design import drift_budget
from hillframe.core.earth import EARTH
from hillframe.core.orbit import from_elements, to_roe
from hillframe.study.papers.findings import Chart, Findings, true_rtn

_A_M = 7378e3
_PERIOD_S = EARTH.period_s(_A_M)
_PER_ORBIT, _FIVE_DAYS_S = 120, 5 * 86400.0


def _pair(offset_m: float, mean: bool = True) -> tuple[Array, Array]:
    """Table 1."""
    chief = [_A_M, 0.0, *np.radians([50, 100, 0, 0])]
    deputy = [_A_M + offset_m, 0.00006777, *np.radians([50.0048, 100.0062, 315, 45.0015])]
    return from_elements(chief, mean=mean), from_elements(deputy, mean=mean)


def _centre_m(pair: tuple[Array, Array]) -> Array:
    """The along-track centre of each orbit, from that of the first."""
    orbits = math.ceil(_FIVE_DAYS_S / _PERIOD_S) + 1
    times_s = np.arange(orbits * _PER_ORBIT) * _PERIOD_S / _PER_ORBIT
    centre_m = true_rtn(*pair, times_s, 2)[:, 1].reshape(orbits, -1).mean(axis=1)
    return np.asarray(centre_m - centre_m[0])


def _check_drift(found: Findings, offset_m: float) -> None:
    centres_m = {"without the offset": _centre_m(_pair(0.0)), "with it": _centre_m(_pair(offset_m))}
    days = np.arange(len(centres_m["with it"])) * _PERIOD_S / 86400
    plain_m, offset_drift_m, *misread_m = (
        abs(np.interp(5.0, days, centre_m))
        for centre_m in (
            *centres_m.values(),
            *(_centre_m(_pair(da, False)) for da in (0, offset_m)),
        )
    )
    found.check("Drift in five days", "km", plain_m / 1e3, 1.1, 0.05)
    found.check("Drift in five days, with the offset", "m", offset_drift_m, 20.0)
    found.check("Table 1 read as osculating: drift", "m", misread_m[0], 85.0, 10.0)
    found.check(
        "Table 1 read as osculating: drift with the offset", "km", misread_m[1] / 1e3, 1.0, 0.05
    )
    curves = {name: (days, centre_m) for name, centre_m in centres_m.items()}
    found.charts.append(Chart("The formation's centre", "Time (days)", "Along-track (m)", curves))


def recompute() -> Findings:
    found = Findings("D", "Zhang and Dai, Satellite Formation Flying with J2 Perturbation (2002)")
    chief, deputy = _pair(0.0)
    roe_m = to_roe(chief, deputy)
    plain = drift_budget(chief, roe_m)
    offset = drift_budget(chief, np.r_[plain.offset_m, roe_m[1:]])
    found.check("Offset Δa", "m", plain.offset_m, -1.7225, 2e-4, -1.707, "(11) gives this value.")
    found.check(
        "δΩ in an orbit", "deg", math.degrees(plain.node_rad), 2.8039e-5, 1e-8, in_print=True
    )
    found.check(
        "δθ in an orbit", "deg", math.degrees(plain.latitude_rad), -1.4418e-4, 2e-8, in_print=True
    )
    found.check("Drift of the centre in an orbit", "m", plain.along_track_m, -16.2, 0.05)
    found.check("Normal burn", "mm/s", 1e3 * plain.normal_burn_m_s, 2.755, 1e-3, in_print=True)
    found.check("Radial burn", "mm/s", 1e3 * plain.radial_burn_m_s, 8.093, 2e-3, in_print=True)
    found.check(
        "Normal burn, with the offset",
        "mm/s",
        1e3 * offset.normal_burn_m_s,
        2.733,
        1e-3,
        in_print=True,
    )
    found.check("Radial burn, with the offset", "mm/s", 1e3 * offset.radial_burn_m_s, 0.0, 1e-9)
    why = "The paper counts 4392 orbits in a year; there are 5004."
    found.check("A year's delta-v", "m/s", plain.yearly_m_s, 54.3, 0.05, 47.61, why)
    found.check(
        "A year's delta-v, with the offset", "m/s", offset.yearly_m_s, 13.7, 0.05, 12.0, why
    )
    _check_drift(found, plain.offset_m)
    return found

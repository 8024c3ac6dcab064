"""Paper E: the Tschauner-Hempel equations forced by J2."""

import math
import warnings

import numpy as np
from scipy.integrate import solve_ivp

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH, Earth
from hillframe.core.models import propagate
from hillframe.core.orbit import eci_to_rtn, from_elements, rtn_to_eci
from hillframe.errors import EnvelopeWarning
from hillframe.study.papers.findings import Chart, Findings
from hillframe.truth.native import zonal_truth

_A_M, _E, _I_RAD = 7000e3, 0.1, math.radians(45)
_P_M = _A_M * (1 - _E**2)
_START = np.array([0.1, 0.0, 0.08, 0.0, -21 / 110, 0.0])
# The example's perigee is under the ground. This smaller Earth has the same field.
_EARTH = Earth(radius_m=EARTH.radius_m / 2, j2=4 * EARTH.j2)


def _slopes(f: float, q: Array) -> list[float]:
    """(23) and (24)."""
    rho, s2 = 1 + _E * math.cos(f), math.sin(_I_RAD) ** 2
    k = -1.5 * EARTH.j2 * (EARTH.radius_m / _P_M) ** 2 * rho
    return [
        *q[3:],
        2 * q[4] + 3 * q[0] / rho + k * (1 - 3 * s2 * math.sin(f) ** 2),
        -2 * q[3] + k * s2 * math.sin(2 * f),
        -q[2] + k * math.sin(2 * _I_RAD) * math.sin(f),
    ]


def _closed_form(chief: Array, anomalies: Array) -> Array:
    """The model's scaled position, from the example's start at perigee."""
    beta = _E / (1 + math.sqrt(1 - _E**2))
    eccentric = anomalies - 2 * np.arctan(beta * np.sin(anomalies) / (1 + beta * np.cos(anomalies)))
    times_s = (eccentric - _E * np.sin(eccentric)) * EARTH.period_s(_A_M) / math.tau
    scales = np.repeat([math.hypot(*chief[:3]), math.hypot(*chief[3:])], 3)
    with warnings.catch_warnings(action="ignore", category=EnvelopeWarning):
        rtn = propagate(
            "lawden-j2", chief, rtn_to_eci(chief, _START * scales), times_s, earth=_EARTH
        )
    return np.asarray(rtn[:, :3] * ((1 + _E * np.cos(anomalies)) / _P_M)[:, None])


def recompute() -> Findings:
    found = Findings(
        "E",
        "The Tschauner-Hempel equations forced by J2. The force is the whole of J2, so this is a"
        " perturbed satellite about an unperturbed reference orbit.",
    )
    chief = from_elements([_A_M, _E, _I_RAD, 0, 0, 0], mean=False, earth=_EARTH)
    anomalies = np.linspace(0.0, 500.0, 2001)
    solved = solve_ivp(_slopes, (0, 500), _START, "DOP853", anomalies, rtol=3e-14, atol=1e-15).y.T
    miss = np.abs(_closed_form(chief, anomalies) - solved[:, :3]).max()
    found.check("Closed form against (23) integrated to f = 500 rad", "scaled", miss, 1e-9)

    times_s = np.linspace(0.0, EARTH.period_s(_A_M), 300)
    truth = eci_to_rtn(*(zonal_truth(chief, times_s, degree, _EARTH) for degree in (0, 2)))
    model = propagate("lawden-j2", chief, chief, times_s, earth=_EARTH)
    error_km = np.linalg.norm((model - truth)[:, :3], axis=1).max() / 1e3
    moved_km = np.abs(truth[:, 1]).max() / 1e3
    found.check("From zero offset: error in one orbit", "km", error_km, 0.9)
    found.check("From zero offset: along-track displacement", "km", moved_km, 104.0, 1.0)
    curves = {
        n: (p[:, 1] / 1e3, p[:, 0] / 1e3) for n, p in (("truth", truth), ("lawden-j2", model))
    }
    found.charts.append(
        Chart("One orbit about the reference", "Along-track (km)", "Radial (km)", curves)
    )
    return found

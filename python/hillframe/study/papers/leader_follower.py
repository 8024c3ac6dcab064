"""Paper A: the drop, and the simple J2 state equation."""

import math

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.earth import EARTH
from hillframe.core.models import drop, drop_points, propagate
from hillframe.core.orbit import from_elements, to_elements
from hillframe.study.papers.findings import Chart, Findings, true_rtn
from hillframe.truth.native import zonal_truth

_A_M, _I_RAD = 6878.14e3, math.radians(97.4065)
_N_RAD_S = math.tau / EARTH.period_s(_A_M)
_TIMES_S = np.arange(0.0, 86401.0, 60.0)
_ARC = "The paper's Δy is an arc, not an RTN coordinate."

# The worst radial and along-track errors in a day, in mm.
_ERRORS_MM: dict[int, dict[str, tuple[float, float]]] = {
    200: {"as printed": (11, 237), "corrected": (11, 30), "state equation": (11, 25)},
    100: {"as printed": (5.5, 118), "corrected": (5.5, 14), "state equation": (5.5, 12)},
}


def _pair(separation_m: float) -> tuple[Array, Array]:
    chief, deputy = (
        from_elements([_A_M, 0.0, _I_RAD, 0.0, 0.0, lead_m / _A_M], mean=False)
        for lead_m in (0.0, separation_m)
    )
    return chief, deputy


def _state_equation_error_m(pair: tuple[Array, Array]) -> Array:
    return (propagate("j2-simple", *pair, _TIMES_S) - true_rtn(*pair, _TIMES_S, 2))[:, :2]


def _check_errors(found: Findings, separation_m: int) -> None:
    pair = _pair(separation_m)
    by_j2 = (true_rtn(*pair, _TIMES_S, 2) - true_rtn(*pair, _TIMES_S, 0))[:, :2]
    latitude_rad = to_elements(zonal_truth(pair[0], _TIMES_S, 2), mean=False)[:, 4:].sum(axis=1)
    drops = {
        form: drop(
            _A_M, _I_RAD, separation_m, latitude_rad, corrected=form == "corrected"
        ).position_m
        for form in ("as printed", "corrected")
    }
    errors_m = {form: path - by_j2 for form, path in drops.items()}
    errors_m["state equation"] = _state_equation_error_m(pair)
    for form, (radial_mm, along_mm) in _ERRORS_MM[separation_m].items():
        worst_mm, case = 1e3 * np.abs(errors_m[form]).max(axis=0), f"{separation_m} m, {form}"
        claim = (60.0, _ARC) if form == "as printed" else (None, "")
        found.check(f"{case}: radial error", "mm", worst_mm[0], radial_mm, 0.5)
        found.check(f"{case}: along-track error", "mm", worst_mm[1], along_mm, 1.0, *claim)
    if separation_m == 200:
        paths = {"truth": by_j2, **drops}
        curves = {name: (1e3 * p[:96, 1], 1e3 * p[:96, 0]) for name, p in paths.items()}
        found.charts.append(
            Chart("The drop, at 200 m", "Along-track (mm)", "Radial (mm)", curves, "equal")
        )
        curves = {form: (_TIMES_S / 3600, 1e3 * e[:, 1]) for form, e in errors_m.items()}
        found.charts.append(Chart("Along-track error, at 200 m", "Time (h)", "mm", curves))


def _check_special_points(found: Findings) -> None:
    points = drop_points(_A_M, _I_RAD, 200.0, corrected=False)
    size_m, half_root = points["O"].amplitude_m, math.sqrt(3) / 2
    found.check("Amplitude A, at 200 m", "m", size_m, 0.09155, 1e-5)
    found.check(
        "Δx at R", "A", points["R"].position_m[0] / size_m, 3 * half_root, 1e-9, in_print=True
    )
    found.check("Δy at R", "A", points["R"].position_m[1] / size_m, -27 / 4, 1e-9, in_print=True)
    found.check("Δy at P", "A", points["P"].position_m[1] / size_m, -8, 1e-9, in_print=True)
    speeds = {name: point.velocity_m_s / (_N_RAD_S * size_m) for name, point in points.items()}
    why = "Table 1 disagrees with (21), which is right."
    found.check("Δẋ at P", "nA", speeds["P"][0], -4, 1e-9, in_print=True)
    found.check("Δẏ at R", "nA", speeds["R"][1], -3 * half_root, 1e-9, -5 * half_root, why)
    found.check("Δẏ at Q", "nA", speeds["Q"][1], 3 * half_root, 1e-9, -3 * half_root, why)


def recompute() -> Findings:
    found = Findings(
        "A",
        "The J2 Relative Perturbation Analysis of Satellite Formation under the Requirement of"
        " Relative Position Maintenance with Millimeter-Level Accuracy (2021)",
    )
    _check_special_points(found)
    for separation_m in _ERRORS_MM:
        _check_errors(found, separation_m)
    across_mm = 1e3 * np.abs(true_rtn(*_pair(200), _TIMES_S, 2)[:, 2]).max()
    why = "(18) leaves out the roll of the chief's frame."
    found.check("200 m: cross-track motion", "mm", across_mm, 0.14, None, 3400.0, why)
    return found

"""Paper C: the error of the Clohessy-Wiltshire equations against a formation's size."""

import warnings

import numpy as np

from hillframe.core.design import design_circle
from hillframe.core.earth import EARTH
from hillframe.core.models import propagate
from hillframe.core.orbit import from_elements
from hillframe.errors import EnvelopeWarning
from hillframe.study.papers.findings import Chart, Findings, true_rtn

_A_M = 7225e3
_ERRORS_M = {1: 2.94, 5: 73.4, 10: 293.5, 25: 1835.0, 50: 7344.0}


def recompute() -> Findings:
    found = Findings("C", "Clohessy-Wiltshire with J2, DOI 10.15282/ijame.9.2013.28.0150")
    chief = from_elements([_A_M, 0.0, np.radians(10), 0.0, 0.0, 0.0], mean=False)
    times_s = np.linspace(0.0, EARTH.period_s(_A_M), 400)
    for radius_km, expected_m in _ERRORS_M.items():
        deputy = design_circle(chief, 1e3 * radius_km, projected=True, compensated=False)
        with warnings.catch_warnings(action="ignore", category=EnvelopeWarning):
            error = propagate("hcw", chief, deputy, times_s) - true_rtn(chief, deputy, times_s, 0)
        worst_m = np.linalg.norm(error[:, :3], axis=1).max()
        found.check(
            f"Error in one orbit, at {radius_km} km", "m", worst_m, expected_m, 2e-3 * expected_m
        )
    curves = {
        "hcw": (np.array([*_ERRORS_M], dtype=float), np.array([c.computed for c in found.checks]))
    }
    found.charts.append(
        Chart("Error against size", "Radius of the projected circle (km)", "m", curves, "log")
    )
    return found

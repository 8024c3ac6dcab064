"""Paper B: the J2-invariant rules on an elliptic orbit."""

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.design import MAX_PASSES, design_j2_invariant, design_lawden
from hillframe.core.earth import Earth
from hillframe.core.orbit import eci_to_rtn, from_elements, to_roe
from hillframe.scenario.loading import load_scenario
from hillframe.study.papers.findings import Chart, Findings, true_rtn
from hillframe.truth.engines import propagate_truth

_EARTH, _A_M = Earth(j2=1.0820e-3), 13156272.6
_PERIOD_S = _EARTH.period_s(_A_M)
_NEAR_M, _NORMAL_SPEED_M_S = (344.2817, 0.0, 68.8564), 0.1070
_FAR_M = (6378.1363,) * 3

# Rule, passes, and the inertial speeds on RTN axes.
_SPEEDS_M_S = {
    "Rule 1, linear": (1, 0, (0.9664, -0.4864)),
    "Rule 1, compensated": (1, 1, (0.9660, -0.4864)),
    "Rule 2, one pass": (2, 1, (6.1608, -6.9738, -13.1340)),
    "Rule 2, converged": (2, MAX_PASSES, (6.1613, -6.9738, -13.1340)),
}


def _chief(i_deg: float) -> Array:
    return from_elements([_A_M, 0.5, *np.radians([i_deg, 0, 30, 30])], mean=False, earth=_EARTH)


def _check_speeds(found: Findings) -> None:
    for case, (rule, passes, published) in _SPEEDS_M_S.items():
        chief = _chief(45 if rule == 1 else 88)
        given = (_NEAR_M, _NORMAL_SPEED_M_S) if rule == 1 else (_FAR_M, 0.0)
        deputy = design_j2_invariant(chief, *given, rule=rule, passes=passes, earth=_EARTH)
        # With no offset in position, the frame's turn adds nothing to the velocity.
        speeds = eci_to_rtn(chief, np.r_[chief[:3], deputy[3:]])[3:]
        in_print = passes != MAX_PASSES  # the paper stops after one pass
        for axis, speed, value in zip(
            ("radial", "along-track", "normal"), speeds, published, strict=False
        ):
            found.check(f"{case}: {axis} speed", "m/s", speed, value, 2e-4, in_print=in_print)


def _draw_formations(found: Findings) -> None:
    chief, times_s = _chief(45), np.linspace(0.0, 50 * _PERIOD_S, 50 * 160)
    near, rule = (_NEAR_M, _NORMAL_SPEED_M_S), design_j2_invariant
    deputies = {
        "Lawden's solution": design_lawden(chief, *near, compensated=False, earth=_EARTH),
        "Rule 1, linear": rule(chief, *near, rule=1, passes=0, earth=_EARTH),
        "Rule 1, compensated": rule(chief, *near, rule=1, earth=_EARTH),
        "Rule 2, compensated": rule(chief, _NEAR_M, rule=2, earth=_EARTH),
    }
    for name, deputy in deputies.items():
        path = true_rtn(chief, deputy, times_s, 2, _EARTH)
        curves = {name: (path[:, 1], path[:, 0])}
        found.charts.append(
            Chart(f"{name}: 50 orbits", "Along-track (m)", "Radial (m)", curves, "equal")
        )


def _check_free_drift(found: Findings) -> None:
    scenario = load_scenario("loose-elliptic")
    # 21 samples an orbit, which no resonance favours.
    times_s = np.linspace(0.0, 5000 * _PERIOD_S, 105_001)
    chief, deputy = (
        propagate_truth(scenario, times_s, name) for name in ("chief", *scenario.deputies)
    )
    roe_m = to_roe(chief[::21_000], deputy[::21_000], earth=_EARTH)
    latitude_km = (roe_m[:, 1] - roe_m[:, 5] / np.tan(np.radians(88))) / 1e3
    drift_km, case = np.abs(np.diff(latitude_km)), "Uncontrolled, with the Moon"
    found.check(f"{case}: least drift of a·Δ(M+ω) in 1000 orbits", "km", drift_km.min(), 3.2, 0.1)
    found.check(f"{case}: greatest drift in 1000 orbits", "km", drift_km.max(), 3.8, 0.1)
    range_km = np.linalg.norm((deputy - chief)[:, :3], axis=1).max() / 1e3
    found.check(f"{case}: greatest range", "km", range_km, 82.0)


def recompute() -> Findings:
    found = Findings(
        "B",
        "Hou, Zhao and Liu, Formation flying in elliptic orbits with the J2 perturbation (2012)."
        " Its speeds are inertial differences, resolved on RTN axes.",
    )
    _check_speeds(found)
    _draw_formations(found)
    _check_free_drift(found)
    return found

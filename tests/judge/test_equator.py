"""Near the equator, relative elements are measured from inertial X."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, cli, formation, tandem

ROE_M = [0.0, 150.0, 120.0, -300.0, 250.0, 80.0]


def near_the_equator(i_deg, raan_deg, changes=None):
    chief = {"chief.i_deg": i_deg, "chief.raan_deg": raan_deg, "chief.e": 0.0}
    return tandem(chief | formation(ROE_M) | (changes or {}))


@pytest.mark.parametrize("i_deg", [0.0, 1e-4, 0.9, 179.5, 180.0])
@pytest.mark.parametrize("raan_deg", [0.0, 130.0])
def test_the_textbook_motion_holds_with_angles_from_x(i_deg, raan_deg):
    scenario = near_the_equator(i_deg, raan_deg, {"earth.j2": 0.0})
    chief, deputy = hf.initial_states(scenario).values()
    radial, along, _ = oracle.rtn_axes(chief)
    u = np.arctan2(-along[0], radial[0])
    c, s, (_, dl, ex, ey, ix, iy) = np.cos(u), np.sin(u), ROE_M
    expected_m = [-ex * c - ey * s, dl + 2 * ex * s - 2 * ey * c, ix * s - iy * c]
    assert_close(oracle.to_rtn(chief, deputy)[:3], expected_m, 0.1)


@pytest.mark.parametrize("i_deg", [0.0, 0.05, 180.0])
def test_control_error_is_judged_there(i_deg):
    """With no J2 nothing moves the elements, so a δλ of 40 m is the whole error."""
    changes = {"earth.j2": 0.0, "truth.zonal_degree": 0, "truth.drag": False, "duration_s": 3000}
    changes |= {"control.law": "none", "deputies.tdx.target_roe_m[1]": ROE_M[1] + 40.0}
    result = hf.run(near_the_equator(i_deg, 70.0, changes))
    assert_close(result.telemetry["tdx.true_mean_roe_m"], ROE_M, 1e-2)
    assert_close(result.summary["control"]["error_rms_m"], 40.0, 1e-2)


def test_a_design_is_described_and_a_formation_scaled_there(tmp_path):
    flags = ("--separation-m", 500, "--set", "chief.i_deg=0")
    done = cli("design", "leader-follower", *flags, cwd=tmp_path)
    assert ("500.0000" in done.stdout, "inertial X" in done.stdout) == (True, True)
    scenario = near_the_equator(0.0, 0.0, {"duration_s": 600})
    (case,) = hf.compare(scenario, ("separation_m", [2000.0])).cases
    assert_close(np.linalg.norm((case.deputy_eci - case.chief_eci)[0, :3]), 2000.0, 2.0)

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close

CIRCULAR = oracle.from_classical(7e6, 0.0, 1.0, 2.0, 0.0, 0.7)
ELLIPTIC = oracle.from_classical(13156272.6, 0.5, np.pi / 4, 0.0, np.pi / 6, np.pi / 6)
N_RAD_S = oracle.mean_motion(7e6)


def flown(chief, deputy, orbits, force=lambda t, state: oracle.gravity(state[:3])):
    period_s = 2 * np.pi / oracle.mean_motion(oracle.elements(chief)[0])
    times = np.linspace(0, orbits * period_s, 100 * orbits + 1)
    return oracle.integrate([chief, deputy], times, force)


@pytest.mark.parametrize(("projected", "axes"), [(True, [1, 2]), (False, [0, 1, 2])])
def test_a_circle_keeps_its_radius(projected, axes):
    deputy = hf.design_circle(CIRCULAR, 100.0, 0.4, projected=projected, compensated=False)
    path = oracle.to_rtn(*flown(CIRCULAR, deputy, 1, oracle.two_body))
    assert_close(np.linalg.norm(path[:, axes], axis=1), 100.0, 0.05)


def test_the_linear_bounded_condition_is_hills():
    deputy = hf.design_bounded(CIRCULAR, [30, 5, 7], 0.01, 0.02, compensated=False)
    assert_close(oracle.to_rtn(CIRCULAR, deputy), [30, 5, 7, 0.01, -60 * N_RAD_S, 0.02], 1e-8)


@pytest.mark.parametrize(
    "design",
    [
        lambda chief: hf.design_leader_follower(chief, 500.0),
        lambda chief: hf.design_bounded(chief, [200, 0, 300], 0.0, 0.3),
        lambda chief: hf.design_circle(chief, 500.0, projected=True),
        lambda chief: hf.design_helix(chief, 300.0, 400.0, 0.3),
        lambda chief: hf.design_offset(chief, [0, 0, 100, 0, 500, 0]),
    ],
)
def test_a_compensated_design_does_not_drift_under_j2(design):
    # Uncompensated, these drift by some 10 m an orbit.
    longitude = oracle.orbit_average(oracle.roe(*flown(CIRCULAR, design(CIRCULAR), 11)), 100)[:, 1]
    assert_close(longitude[-1] - longitude[0], 0.0, 0.5)


def test_a_helix_has_parallel_vectors():
    averaged = oracle.roe(*flown(CIRCULAR, hf.design_helix(CIRCULAR, 300, 400), 1))[1:].mean(axis=0)
    assert_close(averaged[2:], [0, 300, 0, 400], 1.5)


@pytest.mark.parametrize(
    ("e", "anomaly", "cause"), [(0.0, 0.5, "near circular"), (0.5, 0.0, "near an apsis")]
)
def test_a_singular_design_is_refused_with_its_cause(e, anomaly, cause):
    chief = oracle.from_classical(1.4e7, e, np.pi / 4, 0.0, 0.5, anomaly)
    with pytest.raises(ValueError, match=f"singular.*{cause}"):
        hf.design_j2_invariant(chief, [300, 0, 60], rule=1)


def test_a_circle_on_an_ellipse_warns():
    with pytest.warns(hf.EnvelopeWarning, match="lawden"):
        hf.design_circle(ELLIPTIC, 100.0, projected=True)


def test_a_scenario_takes_designs_as_start_and_target():
    deputy = {
        "roe_m": None,
        "target_roe_m": None,
        "design": {"kind": "leader-follower", "separation_m": 500},
        "target_design": {"kind": "helix", "de_m": 300, "di_m": 400},
    }
    result = hf.run(hf.load_scenario("tandem-x", {"deputies.tdx": deputy, "duration_s": 10}))
    assert_close(result.telemetry["tdx.true_mean_roe_m"][0], [0, 500, 0, 0, 0, 0], 1e-3)
    assert_close(result.telemetry["tdx.target_roe_m"][0, 1:], [0, 0, 300, 0, 400], 1e-3)

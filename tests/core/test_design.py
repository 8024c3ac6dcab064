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


def ranges_m(chief, deputy, orbits=1):
    ours, theirs = flown(chief, deputy, orbits)
    return np.linalg.norm((theirs - ours)[:, :3], axis=1)


@pytest.mark.parametrize("i_deg", [0.0, 1e-7, 0.05, 0.94, 0.96, 3.0, 30.0, 178.0, 179.95, 180.0])
@pytest.mark.parametrize("perigee_rad", [0.0, 2.0, np.pi])
def test_a_helix_has_its_shape_at_any_inclination(i_deg, perigee_rad):
    # With equal parallel vectors of length d, the range is d sqrt(1 + 4 sin^2 u).
    chief = oracle.from_classical(7e6, 0.002, np.radians(i_deg), 0.5, perigee_rad, 0.7)
    found_m = ranges_m(chief, hf.design_helix(chief, 300.0, 300.0))
    assert_close([found_m.min() / 300.0, found_m.max() / (300.0 * np.sqrt(5))], 1.0, 0.015)


@pytest.mark.parametrize("i_deg", [12.0, 167.6])
def test_a_helix_has_no_jump_as_the_bend_of_the_elements_grows(i_deg):
    # The bend, (e + di / a) cot i, goes from 0.5% to over 2%. By the size of the bend, a step of
    # 1e-5 in e moves the deputy by di cot i times that: 0.3 m. Fading it out is as much again.
    chiefs = [
        oracle.osculating(oracle.from_classical(7e6, e, np.radians(i_deg), 0.5, 2.0, 0.7))
        for e in np.arange(1e-5, 4e-3, 1e-5)
    ]
    deputies = [hf.design_helix(chief, 5000.0, 7000.0, 1.0) for chief in chiefs]
    positions_m = oracle.to_rtn(np.array(chiefs), np.array(deputies))[:, :3]
    assert np.linalg.norm(np.diff(positions_m, axis=0), axis=1).max() < 2.0


def test_at_an_ordinary_inclination_a_helix_is_in_damicos_elements():
    chief = oracle.from_classical(7e6, 0.002, 1.0, 0.5, 2.0, 0.7)
    assert_close(hf.to_roe(chief, hf.design_helix(chief, 300, 400))[1:], [0, 0, 300, 0, 400], 1e-5)


@pytest.mark.parametrize("i_rad", [0.0, 0.01, np.pi])
@pytest.mark.parametrize(
    "design",
    [
        lambda chief: hf.design_leader_follower(chief, 500.0),
        lambda chief: hf.design_circle(chief, 500.0, projected=True),
        lambda chief: hf.design_lawden(chief, [200, 0, 300], 0.3),
        lambda chief: hf.design_helix(chief, 3000.0, 400.0, 0.3),
        lambda chief: hf.design_offset(chief, [0, 0, 3000, 0, 500, 0]),
    ],
)
def test_a_design_does_not_drift_on_the_equator(design, i_rad):
    chief = oracle.from_classical(7e6, 0.008, i_rad, 0.5, 2.0, 0.7)
    ours, theirs = flown(chief, design(chief), 11)
    # The mean along-track offset over whole turns of the chief's radius.
    along_m, radius_m = oracle.to_rtn(ours, theirs)[:, 1], np.linalg.norm(ours[:, :3], axis=1)
    phase = np.unwrap(np.arctan2(np.gradient(radius_m), (radius_m.mean() - radius_m) * np.pi / 50))
    phase = np.polyval(np.polyfit(np.arange(len(phase)), phase, 1), np.arange(len(phase)))
    turns = [wave(k * phase) for k in (1, 2) for wave in (np.cos, np.sin)]
    basis = np.column_stack([phase / (2 * np.pi), np.ones_like(phase), *turns])
    assert_close(np.linalg.lstsq(basis, along_m)[0][0], 0.0, 0.1)


@pytest.mark.parametrize("i_rad", [0.0, np.pi])
def test_the_equator_has_a_drift_budget(i_rad):
    # There the node falls back by 3 pi J2 (R / a)^2 in an orbit, and takes the vector with it.
    chief = hf.from_elements([7e6, 0.0, i_rad, 0.0, 0.0, 0.0], mean=True)
    budget = hf.drift_budget(chief, [0, 0, 0, 0, 0, 300])
    turn_rad = 3 * np.pi * oracle.J2 * (oracle.RADIUS / 7e6) ** 2
    assert np.isfinite(budget).all()
    assert_close(budget.normal_burn_m_s / (N_RAD_S * 300 * turn_rad), 1.0, 1e-3)


@pytest.mark.parametrize("i_rad", [0.0, np.pi])
@pytest.mark.parametrize("rule", [1, 2])
def test_the_j2_invariant_rules_hold_on_the_equator(i_rad, rule):
    chief = oracle.from_classical(13156272.6, 0.5, i_rad, 0.0, np.pi / 6, np.pi / 6)
    found_m = ranges_m(chief, hf.design_j2_invariant(chief, [300, 0, 60], rule=rule), 10)
    assert_close(found_m[-101:].max() / found_m[:101].max(), 1.0, 0.03)

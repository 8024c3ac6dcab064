import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
import oracle
from support import assert_close, reference

ANGLES = st.floats(-np.pi, np.pi)
TIMES = st.floats(-2e4, 2e4)
TILTS = st.floats(0.1, 3.0)
RTN_MODELS = ["hcw", "schweighart-sedwick", "lawden", "lawden-j2"]


def chief_for(model, e, *angles):
    e = 0.0 if model in ("hcw", "schweighart-sedwick") else e
    return oracle.from_classical(7e6 / (1 - e), e, *angles)


def in_metres(matrix, model):
    """Scale the rates by the mean motion, so that one tolerance suits every entry."""
    scale = np.ones(6) if model == "j2-roe" else np.repeat([1.0, 1e-3], 3)
    return matrix * scale / scale[:, None]


def assert_same_matrix(actual, expected, model, share):
    actual, expected = in_metres(actual, model), in_metres(expected, model)
    assert_close(actual, expected, share * np.abs(expected).max())


@pytest.mark.parametrize("model", [*RTN_MODELS, "j2-roe"])
@given(st.floats(0, 0.7), TILTS, ANGLES, ANGLES, ANGLES, TIMES)
def test_a_matrix_is_the_slope_of_its_model(model, e, i, node, perigee, anomaly, t):
    chief = chief_for(model, e, i, node, perigee, anomaly)

    def moved(start):
        if model == "j2-roe":
            return hf.propagate_roe(chief, hf.from_roe(chief, start), t)[0]
        as_given = {"mean_start": model != "schweighart-sedwick"}
        return hf.propagate(model, chief, hf.rtn_to_eci(chief, start), t, **as_given)[0]

    steps = np.ones(6) if model == "j2-roe" else np.repeat([1.0, 1e-3], 3)
    columns = [(moved(step) - moved(-step)) / (2 * step.sum()) for step in np.diag(steps)]
    assert_same_matrix(hf.transition_matrix(model, chief, t), np.transpose(columns), model, 1e-6)


@pytest.mark.parametrize("model", [*RTN_MODELS, "j2-roe"])
@given(st.floats(0, 0.7), TILTS, ANGLES, ANGLES, TIMES, TIMES, TIMES)
def test_matrices_compose(model, e, i, perigee, anomaly, t0, t1, t2):
    chief = chief_for(model, e, i, 1.0, perigee, anomaly)
    first, second, whole = (
        hf.transition_matrix(model, chief, *span) for span in ((t1, t0), (t2, t1), (t2, t0))
    )
    assert_same_matrix(second @ first, whole, model, 1e-8)


@given(TILTS, ANGLES, TIMES)
def test_lawden_is_hcw_on_a_circle(i, anomaly, t):
    chief = oracle.from_classical(7e6, 0.0, i, 1.0, 0.0, anomaly)
    lawden, hcw = (hf.transition_matrix(model, chief, t) for model in ("lawden", "hcw"))
    assert_same_matrix(lawden, hcw, "hcw", 1e-11)


@pytest.mark.parametrize("e", [0.0, 1e-9, 0.1, 0.3, 0.5, 0.7])
@pytest.mark.parametrize("anomaly", [0.0, 1.0, np.pi, -2.0])
def test_lawden_holds_a_millimetre_of_two_body_motion(e, anomaly):
    a_m = 7e6 / (1 - e)
    chief = oracle.from_classical(a_m, e, 1.0, 2.0, 0.5, anomaly)
    deputy = hf.design_lawden(chief, [2.0, -3.0, 1.0], 1e-4, compensated=False)
    times = np.linspace(0, 2 * np.pi / oracle.mean_motion(a_m), 101)
    truth = oracle.to_rtn(*oracle.integrate([chief, deputy], times, oracle.two_body))
    assert_close(hf.propagate("lawden", chief, deputy, times)[:, :3], truth[:, :3], 1e-3)
    assert_close(truth[-1, :3], truth[0, :3], 1e-3)


@pytest.mark.parametrize(("perigee", "anomaly"), [(0, 0), (1.0, np.pi), (-2.0, 2.0)])
def test_lawden_j2_is_exact_to_first_order_in_j2(perigee, anomaly):
    # With a thousandth of J2, what is left in J2 squared is a millionth of its usual kilometre.
    earth, times = hf.Earth(j2=oracle.J2 / 1000), np.linspace(0, 8000, 41)
    chief = oracle.from_classical(9e6, 0.2, 0.9, 1.0, perigee, anomaly)
    virtual = oracle.integrate(chief, times, oracle.two_body)
    real = oracle.integrate(chief, times, lambda t, state: oracle.gravity(state[:3], earth.j2))
    truth = oracle.to_rtn(virtual, real)
    assert np.abs(truth[:, :3]).max() > 10
    predicted = hf.propagate("lawden-j2", chief, chief, times, earth=earth)
    assert_close(predicted, truth, np.repeat([2e-3, 2e-6], 3))


def worst_error_m(model, name, **keywords):
    truth = reference(name)
    relative = hf.propagate(model, truth.chief[0], truth.deputy[0], truth.times, **keywords)
    return np.abs(relative[:, :3] - truth.rtn).max(axis=0)


@pytest.mark.parametrize("name", ["helix-500m", "eccentric-0.5"])
def test_j2_roe_holds_a_metre_for_a_day(name):
    assert np.linalg.norm(worst_error_m("j2-roe", name)) <= 1.0


def test_schweighart_sedwick_gains_across_track_and_from_a_mean_start():
    hcw, mean = (worst_error_m(model, "helix-500m") for model in ("hcw", "schweighart-sedwick"))
    osculating = worst_error_m("schweighart-sedwick", "helix-500m", mean_start=False)
    assert max(mean[2], osculating[2]) < 12 < hcw[2]
    assert mean[1] < osculating[1] / 10


@pytest.mark.parametrize("e", [0.0, 0.05])
def test_j2_roe_follows_differential_drag(e):
    drag, perigee_m, times = hf.Drag(2e-7, 60e3), 6.9e6, np.linspace(0, 4e4, 41)
    chief = oracle.from_classical(perigee_m / (1 - e), e, 1.0, 0.0, 0.5, 0.0)

    def braked(t, state):
        thinning = np.exp((perigee_m - np.linalg.norm(state[:3])) / drag.scale_height_m)
        push = drag.perigee_m_s2 * thinning * np.linalg.norm(state[3:]) / (chief[3:] @ chief[3:])
        return oracle.two_body(t, state) - push * state[3:]

    pair = (oracle.integrate(chief, times, force) for force in (oracle.two_body, braked))
    truth = oracle.to_rtn(*pair)[:, :3]
    predicted = hf.propagate("j2-roe", chief, chief, times, drag=drag, earth=hf.Earth(j2=0.0))
    assert_close(predicted[:, :3], truth, 0.03 * np.abs(truth).max())


@pytest.mark.parametrize(
    ("model", "name", "message"),
    [
        ("hcw", "eccentric-0.5", "near-circular.*Use 'lawden'"),
        ("schweighart-sedwick", "eccentric-0.5", "near-circular"),
        ("j2-simple", "helix-500m", "leader-follower.*Use 'j2-roe'"),
    ],
)
def test_a_model_outside_its_envelope_names_a_better_one(model, name, message):
    with pytest.warns(hf.EnvelopeWarning, match=message):
        worst_error_m(model, name)


def test_a_nonlinear_model_has_no_matrix():
    with pytest.raises(ValueError, match="not linear"):
        hf.transition_matrix("j2-nonlinear", reference("helix-500m").chief[0], 1.0)


@pytest.mark.parametrize("corrected", [False, True])
def test_the_drops_rates_are_its_slopes(corrected):
    angles, step = np.linspace(0, 6, 13), 1e-4
    before, now, after = (
        hf.drop(7e6, 1.7, 200.0, angles + shift, corrected=corrected) for shift in (-step, 0, step)
    )
    per_s = oracle.mean_motion(7e6) / (2 * step)
    assert_close(now.velocity_m_s, (after.position_m - before.position_m) * per_s, 1e-10)
    assert_close(now.acceleration_m_s2, (after.velocity_m_s - before.velocity_m_s) * per_s, 1e-13)

import numpy as np
import pytest
from scipy.linalg import expm

import hillframe as hf
import oracle
from support import BASE_CHIEF, REFERENCES, assert_close, reference


def predicted(model, truth, **keywords):
    return hf.propagate(model, truth.chief[0], truth.deputy[0], truth.times, **keywords)


@pytest.mark.parametrize("name", REFERENCES)
def test_j2_nonlinear_holds_a_tenth_of_a_millimetre(name):
    truth = reference(name)
    relative = predicted("j2-nonlinear", truth)
    assert_close(np.linalg.norm(relative[:, :3] - truth.rtn, axis=1), 0.0, 1e-4)
    assert_close(relative[:, 3:], oracle.to_rtn(truth.chief, truth.deputy)[:, 3:], 1e-7)
    without_j2 = predicted("j2-nonlinear", truth, earth=hf.Earth(j2=0.0))
    assert_close(without_j2[:, :3], truth.two_body_rtn, 1e-4)


def test_j2_nonlinear_has_no_cancellation_error():
    # The offsets are exact in binary, and so small that the motion is linear to 1e-9.
    offset = np.array([0, 0, 2.0**-26, 0, 0, 2.0**-36])
    chief = np.array([7e6, 0, 0, 0, 7546.0, 0])
    small, large = (hf.propagate("j2-nonlinear", chief, chief + k * offset, 6e4) for k in (1, 1024))
    assert_close(1024 * small[0, 2] / large[0, 2], 1.0, 1e-9)


@pytest.mark.parametrize("name", ["leader-follower-100m", "leader-follower-200m"])
def test_j2_simple_holds_the_papers_bounds(name):
    truth = reference(name)
    relative = predicted("j2-simple", truth)
    assert_close(relative[:, :3], truth.rtn, [0.020, 0.060, 0.00015])
    # The same bounds times the mean motion.
    assert_close(relative[:, 3:], oracle.to_rtn(truth.chief, truth.deputy)[:, 3:], 7e-5)


def test_hcw_is_the_exponential_of_hills_equations():
    chief = oracle.from_classical(7e6, 0, 1.0, 2.0, 0, 3.0)
    start, n = np.array([10, -200, 30, 0.01, -0.02, 0.03]), oracle.mean_motion(7e6)
    system = np.eye(6, k=3)
    system[3, [0, 4]], system[4, 3], system[5, 2] = (3 * n * n, 2 * n), -2 * n, -n * n
    times = [-3000.0, 0.0, 1.0, 20000.0]
    expected = [expm(system * t) @ start for t in times]
    assert_close(hf.propagate("hcw", chief, hf.rtn_to_eci(chief, start), times), expected, 1e-6)


@pytest.mark.parametrize("model", hf.MODELS)
def test_a_state_does_not_depend_on_the_other_times(model):
    truth = reference("leader-follower-200m")
    pair, times = (truth.chief[0], truth.deputy[0]), [900.5, -40.0, 0.0, 17.25, 900.5, -1000.0]
    together = hf.propagate(model, *pair, times)
    assert_close(together, [hf.propagate(model, *pair, [t])[0] for t in times], 0.0)
    assert_close(together[2, :3], oracle.to_rtn(*pair)[:3], 1e-6)
    assert hf.propagate(model, *pair, []).shape == (0, 6)


def test_j2_nonlinear_runs_backwards():
    truth = reference("eccentric-0.5")
    relative = hf.propagate("j2-nonlinear", truth.chief[-1], truth.deputy[-1], truth.times - 86400)
    assert_close(relative[:, :3], truth.rtn, 1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "j2-nonliner"}, "Did you mean 'j2-nonlinear'"),
        ({"chief": BASE_CHIEF / 1000}, "chief.*inside the Earth.*kilometres"),
        ({"deputy": BASE_CHIEF * [1, 1, 1, 2, 2, 2]}, "deputy.*unbound"),
        ({"times": [0.0, np.nan]}, r"times\[1\].*NaN"),
        ({"times": [1e300]}, "times.*400 days"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = {"model": "hcw", "chief": BASE_CHIEF, "deputy": BASE_CHIEF + 0.1, "times": [0.0]}
    with pytest.raises(ValueError, match=message):
        hf.propagate(**good | change)

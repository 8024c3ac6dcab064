import numpy as np
import pytest

import hillframe as hf
import oracle
from support import assert_close, tandem

SCENARIO = tandem({"control.law": "none", "truth.drag": False})
CHIEF, DEPUTY = (hf.propagate_truth(SCENARIO, np.arange(6000), n) for n in ("chief", "tdx"))
BASELINE, TRUE_RTN = (DEPUTY - CHIEF)[:, :3], oracle.to_rtn(CHIEF, DEPUTY)


def fly(computer, times, shift=0.0):
    return [computer.step(t, CHIEF[t], BASELINE[t] + shift) for t in times]


@pytest.fixture
def converged():
    with hf.FlightComputer(SCENARIO) as computer:
        assert fly(computer, range(2000))[-1].mode == "tracking"
        yield computer


def test_it_starts_once_it_has_both_measurements():
    computer = hf.FlightComputer(SCENARIO)
    for out in (computer.step(0), computer.step(1, None, BASELINE[1]), computer.step(2, CHIEF[2])):
        assert (out.mode, out.relative, out.covariance, out.burn) == ("standby", None, None, None)
    out = computer.step(3, relative_position=BASELINE[3])
    assert out.events == (hf.Event(3.0, "mode_changed", "converging"),)
    assert_close(out.relative[:3], TRUE_RTN[3, :3], 1e-6)
    assert (np.linalg.eigvalsh(out.covariance) > 0).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_a_bad_measurement_is_counted_and_changes_nothing(bad, converged):
    twin = hf.FlightComputer(SCENARIO)
    fly(twin, range(2000))
    out = converged.step(2000, CHIEF[2000] + [0, 0, 0, bad, 0, 0], BASELINE[2000] + [bad, 0, 0])
    expected = twin.step(2000)
    assert_close(out.relative, expected.relative, 0.0)
    assert_close(out.covariance, expected.covariance, 0.0)
    assert [event.name for event in out.events] == ["measurement_invalid"] * 2
    assert [record["invalid"] for record in converged.measurements.values()] == [1, 1]


def test_an_outlier_is_gated(converged):
    (out,) = fly(converged, [2000], shift=5.0)
    assert out.events == (hf.Event(2000.0, "measurement_gated", "relative_position"),)
    assert_close(out.relative, TRUE_RTN[2000], 2e-3)
    assert_close(converged.measurements["relative_position"]["innovation"], 5.0, 2e-3)


def test_it_coasts_through_a_gap(converged):
    before, after = converged.step(2000), converged.step(5000)
    assert after.mode == "coasting"
    assert after.covariance[1, 1] > 100 * before.covariance[1, 1]
    assert_close(after.relative, TRUE_RTN[5000], np.sqrt(after.covariance.diagonal()))
    assert fly(converged, [5001])[0].mode == "tracking"


def test_it_restarts_when_it_has_locked_out_its_sensor(converged):
    """After a gap, a jump may as well be the filter's own error."""
    outputs = fly(converged, range(2200, 2600), shift=50.0)
    assert "lockout_restart" in [event.name for out in outputs for event in out.events]
    assert_close(np.linalg.norm(outputs[-1].relative[:3]), np.linalg.norm(BASELINE[2599] + 50), 0.5)


def test_a_wrong_first_measurement_is_soon_dropped():
    computer = hf.FlightComputer(SCENARIO)
    fly(computer, [0], shift=1000.0)
    assert_close(fly(computer, range(1, 60))[-1].relative[:3], TRUE_RTN[59, :3], 0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"t": 1999}, "time must increase"),
        ({"t": np.nan}, "t.*NaN"),
        ({"t": 2000, "relative_position": [1, 2]}, "relative_position: expected shape"),
        ({"t": 2000, "chief": "here"}, "chief: expected real numbers"),
        ({"t": 2000, "range": 5.0}, r"no \[sensors.range\]"),
    ],
)
def test_a_refused_step_does_no_harm(arguments, message, converged):
    with pytest.raises(ValueError, match=message):
        converged.step(**arguments)
    assert_close(fly(converged, [2000])[0].relative, TRUE_RTN[2000], 2e-3)


def test_a_first_fix_in_kilometres_is_an_error():
    with pytest.raises(ValueError, match=r"chief.*kilometres"):
        hf.FlightComputer(SCENARIO).step(0, chief=CHIEF[0] / 1000)


def test_an_unknown_target_is_refused():
    with pytest.raises(ValueError, match=r"target.*'library'"):
        hf.FlightComputer(SCENARIO, target="libary")


def test_arrays_and_lists_give_the_same_bits():
    quick, plain = hf.FlightComputer("tandem-x"), hf.FlightComputer("tandem-x")
    for t in range(3500):
        fix = None if t % 10 else CHIEF[t]
        ours = quick.step(t, fix, BASELINE[t])
        theirs = plain.step(t, None if fix is None else list(fix), list(BASELINE[t]))
        assert (ours.mode, ours.events) == (theirs.mode, theirs.events)
        assert_close(ours.covariance, theirs.covariance, 0.0)
    assert quick.checkpoint() == plain.checkpoint()

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
import oracle
from orbit_files import EPOCH, clock, oem, orbit, read
from support import assert_close

FINE_S = np.arange(0.0, 6001.0)
FINE = orbit(FINE_S)


def every(step_s, states=FINE):
    return hf.Ephemeris("sat", EPOCH, FINE_S[::step_s], states[::step_s])


@given(st.integers(2, 300))
def test_it_is_within_a_millimetre_up_to_a_five_minute_step(step_s):
    times_s = FINE_S[: 6000 - step_s : 7]
    assert_close(every(step_s).at(times_s), FINE[: 6000 - step_s : 7], [1e-3] * 3 + [1e-4] * 3)


def test_rounded_velocities_do_not_spoil_it():
    rounded = np.c_[FINE[:, :3], FINE[:, 3:].round(2)]
    assert_close(every(30, rounded).at(FINE_S)[:, :3], FINE[:, :3], 1e-3)


def test_its_estimate_of_the_error_is_cautious():
    coarse = every(600)
    with pytest.warns(hf.EnvelopeWarning, match="'sat' may be .* m off between its rows"):
        error_m = np.linalg.norm((coarse.at(FINE_S) - FINE)[:, :3], axis=1).max()
    assert 1e-3 < error_m < coarse.interpolation_error_m(FINE_S)


def test_nothing_is_blended_across_a_burn(tmp_path):
    after = orbit(FINE_S[:601], FINE[600] + [0, 0, 0, 0, 1, 0])
    found = read(
        oem((FINE_S[:601:60], FINE[:601:60]), (600 + FINE_S[:601:60], after[::60])), tmp_path
    )
    assert_close(found.at([599, 601]), [FINE[599], after[1]], 1e-3)


@pytest.mark.parametrize("missing", [[40], range(40, 50)])
def test_nothing_is_made_up_in_a_gap(missing):
    times_s, states = (np.delete(rows[::60], missing, axis=0) for rows in (FINE_S, FINE))
    holed = hf.Ephemeris("holed", EPOCH, times_s, states)
    assert list(holed.covers([-1, 2339, 2341, 2400, 3001, 6001])) == [
        False,
        True,
        False,
        False,
        True,
        False,
    ]
    with pytest.raises(ValueError, match=r"'holed'.*no state at 2021-03-05 00:10:00"):
        holed.at([0, 2400])


def test_rows_outside_the_useable_times_only_pad(tmp_path):
    text = oem((FINE_S[:1201:60], FINE[:1201:60]))
    found = read(
        text.replace("STOP_TIME", "USEABLE_STOP_TIME = 2021-03-04T23:45:30\nSTOP_TIME"), tmp_path
    )
    assert (found.times[-1], list(found.covers([930, 931]))) == (900, [True, False])


def kepler(times_s, e):
    """In closed form, from just before perigee."""
    a_m = 6.8e6 / (1 - e)
    mean_rad = anomaly_rad = oracle.mean_motion(a_m) * (np.asarray(times_s) - 400.0)
    for _ in range(200):
        anomaly_rad = mean_rad + e * np.sin(anomaly_rad)
    true_rad = 2 * np.arctan2(
        (1 + e) ** 0.5 * np.sin(anomaly_rad / 2), (1 - e) ** 0.5 * np.cos(anomaly_rad / 2)
    )
    return np.array([oracle.from_classical(a_m, e, 1.0, 2.0, 3.0, each) for each in true_rad])


@pytest.mark.parametrize("e", [0.001, 0.7, "J2"])
def test_rounded_rows_at_any_spacing_are_within_a_tenth_of_a_metre_or_refused(e, tmp_path):
    """Under J2, a few distant rows cannot give that, so a warning will do."""
    truth = orbit if e == "J2" else lambda times_s: kepler(times_s, e)
    warnings.simplefilter("error" if e == "J2" else "ignore", hf.EnvelopeWarning)
    draw, given_count = np.random.default_rng(15), 0
    for _ in range(40):
        count = draw.integers(1, 20)
        steps_s = np.repeat(
            10 ** draw.uniform(-6, np.log10(300), count), draw.integers(1, 4, count)
        )
        rows_s = np.unique(np.r_[0.0, steps_s.cumsum()].round(6))
        asked_s = draw.uniform(0, rows_s[-1], 5)
        times_s, places = np.unique(np.r_[rows_s, asked_s], return_inverse=True)
        states, expected = np.split(truth(times_s)[places], [len(rows_s)])
        found = read(oem((rows_s, np.c_[states[:, :3].round(3), states[:, 3:].round(6)])), tmp_path)
        for time_s, state in zip(asked_s, expected, strict=True):
            try:
                assert_close(found.at(time_s)[0], state, [0.1] * 3 + [2e-3] * 3)
                given_count += 1
            except (hf.InputError, hf.EnvelopeWarning):
                pass
    assert given_count > 150


def test_positions_alone_at_any_spacing_give_their_velocities(tmp_path):
    times_s = np.r_[0:600:60, 540.000004, 541:560:2, 600:1500:120]
    rows = [
        f"{clock(t).isoformat()}Z,{x:.3f},{y:.3f},{z:.3f}"
        for t, (x, y, z, *_) in zip(times_s, orbit(times_s), strict=True)
    ]
    found = read("\n".join(["time,x_m,y_m,z_m", *rows, ""]), tmp_path)
    assert_close(found.at(FINE_S[:1440]), FINE[:1440], [0.1] * 3 + [0.01] * 3)


@pytest.mark.parametrize("burn_s", [1200, 1210, 1230])
def test_a_burn_that_is_not_marked_spoils_only_its_own_step_and_is_told(burn_s):
    states = np.vstack((FINE[:burn_s], orbit(FINE_S[:1500], FINE[burn_s] + [0, 0, 0, 0, 1, 0])))
    found = hf.Ephemeris("sat", EPOCH, FINE_S[:2401:60], states[:2401:60])
    clear = np.r_[0:1140, 1260:2400]
    assert_close(found.at(clear)[:, :3], states[clear, :3], 0.01)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        errors_m = [np.linalg.norm((found.at(t)[0] - states[t])[:3]) for t in (1170, 1230)]
    assert len(told) >= np.sum(~(np.array(errors_m) < 0.1)) == (burn_s != 1200)

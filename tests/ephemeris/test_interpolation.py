import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
from orbit_files import EPOCH, oem, orbit, read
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

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import hillframe as hf
from support import assert_close, reference, shared

EPOCH = datetime(2000, 1, 1, 12, tzinfo=UTC)
TRUTH = reference("helix-500m")
CHIEF = hf.Ephemeris("first", EPOCH, TRUTH.times, TRUTH.chief)
DEPUTY = hf.Ephemeris("second", EPOCH, TRUTH.times, TRUTH.deputy)


def test_the_real_tandem_x_pair():
    files = [shared(f"flight/tandem-x/{name}.csv") for name in ("terrasar-x", "tandem-x")]
    summaries = [hf.replay(*files, 0.1, overrides={"seed": seed}).summary for seed in range(10)]
    for summary in summaries:
        assert summary["navigation"]["position_rms_m"] <= 0.080
        assert summary["control"]["burns"] == 0
    # One run holds only a few independent samples of the error.
    assert 3 <= np.mean([summary["navigation"]["nees_mean"] for summary in summaries]) <= 9
    assert "simulated" in summaries[0]["data"]


def test_orbits_line_up_by_their_times():
    later = hf.Ephemeris("later", EPOCH + timedelta(hours=1), TRUTH.times[:-12], TRUTH.deputy[12:])
    assert_close(hf.replay(CHIEF, later).telemetry["deputy.true_rtn"][:, :3], TRUTH.rtn[12:], 1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"deputy": replace(DEPUTY, epoch=EPOCH + timedelta(days=9))}, "'first' runs from 2000"),
        ({"deputy": CHIEF}, "same orbit"),
        ({"sigma_m": -1.0}, "sigma_m"),
        ({"sigma_m": np.nan}, "sigma_m"),
        ({"overrides": {"control.law": "impulsive"}}, "a replay can set only"),
    ],
)
def test_a_bad_replay_is_explained(change, message):
    with pytest.raises(ValueError, match=message):
        hf.replay(**{"chief": CHIEF, "deputy": DEPUTY} | change)

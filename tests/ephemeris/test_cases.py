"""The small files of cases/, against their expected.toml, and NASA's ISS ephemeris."""

import tomllib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import hillframe as hf
from orbit_files import on_axes
from support import assert_close, shared

FOLDER = Path(__file__).with_name("cases")
EXPECTED = tomllib.loads((FOLDER / "expected.toml").read_text())
REFUSALS = {
    "decayed.tle": "23.3 h after the set's epoch, as it reports decay",
    "sgp4-xp.tle": "it is an SGP4-XP set",
    "collapsed-spaces.tle": "the element set has lost its spacing",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_gives_its_state_or_its_refusal(name):
    case = EXPECTED[name]
    if "refused_because" in case:
        with pytest.raises(hf.InputError, match=REFUSALS[name]):
            hf.read_ephemeris(FOLDER / name, **case.get("options", {}))
        return
    orbit = hf.read_ephemeris(FOLDER / name, **case.get("options", {}))
    epoch = datetime.fromisoformat(case["epoch_utc"]).replace(tzinfo=UTC)
    assert_close((orbit.epoch - epoch).total_seconds(), 0.0, 1e-4)
    assert_close(orbit.at(case["time_s"])[0], case["state_gcrf"], [0.1] * 3 + [1e-3] * 3)


def test_the_iss_after_its_reboost():
    orbit = hf.read_ephemeris(shared("formats/oem/ISS.OEM_J2K_EPH_20230329.txt.gz"))
    time_s = (datetime(2023, 3, 30, 17, 8, 42, 727000, UTC) - orbit.epoch).total_seconds()
    position_m = on_axes("EME2000", [0], orbit.at(time_s))[0, :3]
    assert_close(np.linalg.norm(position_m - [4424261, -3345671, -3940114]), 0.0, 5.0)

import numpy as np
import pytest

import hillframe as hf
import oracle
from support import BASE_CHIEF, REFERENCES, assert_close, reference


def test_velocity_is_seen_from_the_turning_frame():
    higher = BASE_CHIEF + np.array([100.0, 0, 0, 0, 0, 0])
    assert_close(hf.eci_to_rtn(BASE_CHIEF, higher), [100, 0, 0, 0, -0.107801, 0], 5e-7)


@pytest.mark.parametrize("name", REFERENCES)
def test_rows_match_the_reference_and_come_back(name):
    truth = reference(name)
    relative = hf.eci_to_rtn(truth.chief, truth.deputy)
    assert_close(relative[:, :3], truth.rtn, 2e-7)
    assert_close(relative, oracle.to_rtn(truth.chief, truth.deputy), 1e-9)
    assert_close(hf.rtn_to_eci(truth.chief, relative), truth.deputy, 1e-8)


def test_one_chief_serves_many_deputies_in_any_memory_layout():
    truth = reference("helix-500m")
    deputies = np.asfortranarray(truth.deputy)[::7]
    expected = oracle.to_rtn(truth.chief[0], deputies)
    assert_close(hf.eci_to_rtn(list(truth.chief[0]), deputies), expected, 1e-7)


@pytest.mark.parametrize(
    ("chief", "deputy", "message"),
    [
        (BASE_CHIEF / 1000, BASE_CHIEF, "chief.*kilometres"),
        (BASE_CHIEF, BASE_CHIEF / 1000, "deputy.*kilometres"),
        (BASE_CHIEF, [np.nan, *BASE_CHIEF[1:]], r"deputy\[0\].*NaN"),
        (BASE_CHIEF[:3], BASE_CHIEF, "chief.*shape"),
        ("orbit", BASE_CHIEF, "chief.*numbers"),
        ([7e6, 0, 0, 10, 0, 0], BASE_CHIEF, "chief.*no orbital plane"),
        ([BASE_CHIEF] * 2, [BASE_CHIEF] * 3, "2 rows.*3"),
    ],
)
def test_bad_states_are_named(chief, deputy, message):
    with pytest.raises(ValueError, match=message):
        hf.eci_to_rtn(chief, deputy)

"""Finite burns, areas and broadcasts, over the link."""

import pytest

import hillframe as hf
from support import assert_close

ORDERS = "burn_time_s", "burn_duration_s", "burn_commanded_rtn_m_s", "drag_area_m2"


@pytest.mark.parametrize(
    ("name", "duration_s"), [("electric-cubesat", 30000), ("drag-phasing", 40000), ("swarm", 16000)]
)
def test_a_board_gives_the_librarys_orders(name, duration_s, target):
    scenario = hf.load_scenario(name, {"duration_s": duration_s})
    ours, theirs = (hf.run(scenario, where).telemetry for where in ("library", target))
    keys = [key for key in ours if key.endswith(ORDERS) and len(ours[key])]
    assert len(keys) >= (1 if name == "drag-phasing" else 3)
    for key in keys:
        assert_close(theirs[key], ours[key], 1e-9)

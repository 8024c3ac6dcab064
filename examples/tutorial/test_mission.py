from collections.abc import Callable
from pathlib import Path

import pytest

import hillframe as hf

HERE = Path(__file__).parent


@pytest.mark.parametrize("area_m2", [0.9, 1.1])
def test_it_follows_with_more_drag_or_less(fly: Callable[..., hf.Result], area_m2: float) -> None:
    overrides = {"deputies.follower.drag_area_m2": area_m2}
    result = fly(HERE / "mission.toml", overrides, law=HERE / "follow.c")
    assert result.summary["safety"]["vetoes"] == 0

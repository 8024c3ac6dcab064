"""Each part of the core. A call from Python would swamp it, so the clock here is C's own."""

import pytest

from hillframe.targets.bench_program import time_parts

COSTS_NS = time_parts(86400).parts
clock = {"s": 0.0}


@pytest.mark.benchmark(group="inside C", timer=lambda: clock["s"])
@pytest.mark.parametrize("part", COSTS_NS)
def test_part(benchmark, part):
    costs_ns = iter(COSTS_NS[part].tolist())

    def pass_time():
        clock["s"] += 1e-9 * next(costs_ns)

    benchmark.pedantic(pass_time, rounds=len(COSTS_NS[part]))
    assert next(costs_ns, None) is None

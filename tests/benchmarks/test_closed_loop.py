import hillframe as hf
from support import tandem


def test_a_day_at_1_hz(benchmark):
    assert benchmark(hf.run, tandem(duration_s=86400)).summary["passed"]

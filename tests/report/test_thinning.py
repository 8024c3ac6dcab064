import numpy as np

from hillframe.report.traces import peak_rows, thin_path


def test_a_long_series_keeps_its_spikes_and_gaps():
    values = np.random.default_rng(0).normal(size=1_000_003)
    values[[12_345, 700_001, 999_999]] = 50.0, np.nan, -50.0
    rows = peak_rows(values)
    assert len(rows) < 4000
    assert {0, 12_345, 700_001, 999_999, 1_000_002} <= set(rows)


def test_a_long_path_keeps_its_extremes():
    angle = np.arange(200_000) * 2 * np.pi / 300
    path = np.c_[np.cos(angle), 2 * np.sin(angle), 0 * angle]
    path[123_457, 2] = 9.0
    thinned = thin_path(path, 300)
    assert len(thinned) < 15_000
    assert np.nanmax(thinned, axis=0).tolist() == path.max(axis=0).tolist()

"""The papers' values. Each expected one is published, or was recomputed apart from this code."""

import pytest

import hillframe as hf
from hillframe.study.papers.findings import Check


@pytest.fixture(scope="module")
def papers():
    return {findings.paper: findings for findings in hf.validate()}


@pytest.mark.parametrize("paper", "ABCDE")
def test_every_value_is_reproduced(papers, paper):
    checks = papers[paper].checks
    assert len(checks) >= 3
    assert [check for check in checks if not check.passed] == []
    assert all(check.why for check in checks if check.printed is not None)
    assert papers[paper].charts


@pytest.mark.parametrize("tolerance", [None, 1.0])
def test_nan_is_a_miss(tolerance):
    assert not Check("A", "a value", "m", float("nan"), 1.0, tolerance).passed

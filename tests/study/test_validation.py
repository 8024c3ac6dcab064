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


def test_recomputed_references_are_marked(papers):
    """Paper C prints none of its errors, and paper B the speeds of all but its converged case."""
    assert all(check.recomputed for check in papers["C"].checks)
    in_print = {check.expected for check in papers["B"].checks if not check.recomputed}
    assert in_print == {0.9664, 0.9660, -0.4864, 6.1608, -6.9738, -13.1340}
    assert all(c.recomputed for p in papers.values() for c in p.checks if c.printed is not None)

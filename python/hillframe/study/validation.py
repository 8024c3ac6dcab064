"""Recompute the source papers' results."""

from hillframe.sil.loop import Progress
from hillframe.study.papers import (
    clohessy_wiltshire,
    elliptic,
    leader_follower,
    offset,
    tschauner_hempel,
)
from hillframe.study.papers.findings import Findings

_PAPERS = (leader_follower, elliptic, clohessy_wiltshire, offset, tschauner_hempel)


def validate(*, progress: Progress | None = None) -> list[Findings]:
    """Return each paper's findings, whose `checks` have `computed`, `expected` and `passed`."""
    findings = []
    for paper in _PAPERS:
        findings.append(paper.recompute())
        if progress is not None:
            progress(len(findings) / len(_PAPERS))
    return findings

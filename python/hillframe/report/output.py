"""Save a result with its report."""

import os
from pathlib import Path

from hillframe.folder import staged
from hillframe.judge.figures import Summary
from hillframe.report.campaign_page import campaign_page, write_runs
from hillframe.report.page import Page, render
from hillframe.report.run_page import run_page
from hillframe.results.result import Result, write_result, write_summary
from hillframe.scenario.schema import Scenario
from hillframe.study.campaign.running import Campaign

REPORT_FILE = "report.html"


def write_page(page: Page, folder: Path) -> None:
    (folder / REPORT_FILE).write_text(render(page), encoding="utf-8", errors="replace")


def save_result(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write the summary, telemetry, resolved scenario and report, and return the report's path.

    Files of an earlier run in the folder are replaced only once all the new ones are complete.
    """
    with staged(Path(folder)) as scratch:
        write_result(result, scratch)
        write_page(run_page(result), scratch)
    return Path(folder, REPORT_FILE)


def save_study(
    summary: Summary, page: Page, folder: Path, scenario: Scenario | None = None
) -> Path:
    """The same, for work that has no telemetry."""
    with staged(folder) as scratch:
        write_summary(summary, scenario, scratch)
        write_page(page, scratch)
    return folder / REPORT_FILE


def save_campaign(campaign: Campaign) -> Path:
    """Write the summary, the table of runs and the report into a campaign's own folder."""
    with staged(campaign.folder) as scratch:
        write_summary(campaign.summary, None, scratch)
        write_runs(campaign, scratch / "runs.csv")
        write_page(campaign_page(campaign), scratch)
    return campaign.folder / REPORT_FILE

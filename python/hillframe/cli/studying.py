"""The commands that judge models: compare and validate."""

from typing import Annotated, Any

import typer

import hillframe as hf
from hillframe.cli.options import (
    Out,
    ScenarioArgument,
    Settings,
    out_folder,
    parse_settings,
    parse_value,
    split_setting,
)

Sweep = Annotated[
    str | None,
    typer.Option(
        metavar="KEY=V1,V2,...",
        help="Repeat for each value of a scenario key, or of separation_m, inclination_deg,"
        " altitude_m, eccentricity or zonal_degree.",
    ),
]


def _parse_sweep(sweep: str) -> tuple[str, list[Any]]:
    key, text = split_setting("--sweep", sweep)
    values = parse_value(f"[{text}]")
    return key, values if isinstance(values, list) else list(map(parse_value, text.split(",")))


def compare(
    scenario: ScenarioArgument,
    sweep: Sweep = None,
    deputy: Annotated[str | None, typer.Option(help="By default, the first.")] = None,
    settings: Settings = None,
    out: Out = None,
) -> None:
    """Judge every model against the truth."""
    from hillframe.cli.terminal import progress_bar, say, show
    from hillframe.report import comparison_page as pages
    from hillframe.report.output import save_study

    loaded = hf.load_scenario(scenario, parse_settings(settings))
    folder = out_folder(out, f"compare-{loaded.name}")
    with progress_bar("Comparing") as progress:
        swept = None if sweep is None else _parse_sweep(sweep)
        comparison = hf.compare(loaded, swept, deputy=deputy, progress=progress)
    say(*pages.lead_lines(comparison))
    show(pages.sweep_table(comparison) if sweep else pages.scores_table(comparison.cases[0]))
    report = save_study(comparison.summary, pages.comparison_page(comparison), folder, loaded)
    say(f"Report: {report}")


def validate(out: Out = None) -> None:
    """Recompute the source papers' results."""
    from hillframe.cli.terminal import progress_bar, say, show
    from hillframe.report import validation_page as pages
    from hillframe.report.output import save_study

    folder = out_folder(out, "validate")
    with progress_bar("Recomputing") as progress:
        papers = hf.validate(progress=progress)
    for paper in papers:
        say(f"Paper {paper.paper}. {paper.citation}")
        show(pages.checks_table(paper))
    checks = [c._asdict() | {"passed": c.passed} for paper in papers for c in paper.checks]
    passed = all(check["passed"] for check in checks)
    summary = {"format": 1, "kind": "validation", "passed": passed, "checks": checks}
    say(
        pages.verdict(papers),
        f"Report: {save_study(summary, pages.validation_page(papers), folder)}",
    )
    raise typer.Exit(0 if passed else 1)

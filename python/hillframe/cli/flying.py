"""The commands that fly: run, replay, and the list of scenarios."""

from pathlib import Path
from typing import Annotated

import typer

import hillframe as hf
from hillframe.cli.options import (
    Out,
    ScenarioArgument,
    Settings,
    Target,
    out_folder,
    parse_settings,
)


def _conclude(result: "hf.Result", folder: Path) -> None:
    from hillframe.cli.terminal import say, show
    from hillframe.report.run_page import lead_lines
    from hillframe.report.run_tables import summary_tables, verdict

    say(result.summary["scenario"], *lead_lines(result))
    for table in summary_tables(result.summary):
        show(table)
    say(verdict(result.summary))
    say(f"Report: {hf.save_result(result, folder)}")
    raise typer.Exit(0 if result.summary["passed"] else 1)


def run(
    scenario: ScenarioArgument,
    target: Target = "library",
    settings: Settings = None,
    out: Out = None,
) -> None:
    """Fly a scenario in closed loop, and write its report."""
    from hillframe.cli.terminal import progress_bar

    loaded = hf.load_scenario(scenario, parse_settings(settings))
    folder = out_folder(out, loaded.name)
    with progress_bar("Flying") as progress:
        result = hf.run(loaded, target, progress=progress)
    _conclude(result, folder)


def replay(
    chief_file: Annotated[Path, typer.Argument(help="The chief's recorded orbit.")],
    deputy_file: Annotated[Path, typer.Argument(help="The deputy's recorded orbit.")],
    sigma_m: Annotated[
        float, typer.Option(help="Simulated noise of each position, on each axis.")
    ] = 0.1,
    target: Target = "library",
    settings: Settings = None,
    out: Out = None,
) -> None:
    """Run the filter on two recorded orbits, with simulated noise."""
    from hillframe.cli.terminal import progress_bar

    folder = out_folder(out, f"replay-{deputy_file.stem}")
    overrides = parse_settings(settings)
    with progress_bar("Replaying") as progress:
        result = hf.replay(
            chief_file, deputy_file, sigma_m, target=target, overrides=overrides, progress=progress
        )
    _conclude(result, folder)


def scenarios(
    name: Annotated[
        str | None, typer.Argument(help="Print this scenario's file, to start your own from.")
    ] = None,
) -> None:
    """List the bundled scenarios, or print one."""
    from hillframe.cli.terminal import show
    from hillframe.errors import require_choice
    from hillframe.report.page import Table

    texts = {key: path.read_text(encoding="utf-8") for key, path in hf.bundled_scenarios().items()}
    if name is not None:
        require_choice("scenario", name, texts)
        print(texts[name], end="")
        return
    table = Table(["Scenario", "What it flies"])
    for key, text in texts.items():
        table.add(key, text.partition("\n")[0].removeprefix("# "))
    show(table)

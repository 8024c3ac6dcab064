"""The fmu command."""

from pathlib import Path
from typing import Annotated

import typer

import hillframe as hf
from hillframe.cli.options import ScenarioArgument, Settings, parse_settings
from hillframe.errors import printable
from hillframe.folder import file_name


def fmu(
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.fmu", help="The unit.", show_default="NAME.fmu")
    ] = None,
    deputy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose core it is, among several.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Write the flight core as an FMI 2.0 co-simulation unit."""
    loaded = hf.load_scenario(scenario, parse_settings(settings))
    path = hf.write_fmu(loaded, out or f"{file_name(loaded.name)}.fmu", deputy=deputy)
    print(f"Unit: {printable(str(path))}")

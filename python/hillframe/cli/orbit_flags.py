"""The flags that say what an orbit file does not."""

from pathlib import Path
from typing import Annotated, Any

import typer

import hillframe as hf
from hillframe.errors import InputError


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


Satellite = Annotated[
    list[str] | None,
    _flag(
        "NAME",
        "Which satellite of a file. Give this, or a flag below, twice for files that differ.",
    ),
]
Columns = Annotated[
    list[str] | None, _flag("A,B,...", "Of a file with no header: date,time,x,y,z,vx,vy,vz.")
]
PositionUnit = Annotated[list[str] | None, _flag("UNIT", "km, m, cm or mm.")]
VelocityUnit = Annotated[list[str] | None, _flag("UNIT", "km/s, m/s, dm/s, cm/s or mm/s.")]
Frame = Annotated[
    list[str] | None,
    typer.Option("--frame", metavar="NAME", help="gcrf, eme2000, teme, tod, mod or itrf."),
]
TimeScale = Annotated[list[str] | None, _flag("SCALE", "utc, gps, tai or tt.")]
DateOrder = Annotated[list[str] | None, _flag("ORDER", "dmy, mdy or ymd.")]

FLAGS = (
    "satellite",
    "columns",
    "position_unit",
    "velocity_unit",
    "frame",
    "time_scale",
    "date_order",
)


def hints_for(place: int, given: dict[str, Any]) -> dict[str, Any]:
    """Return the flags of the chief's file, at place 0, or of the deputy's, at -1."""
    for key in FLAGS:
        if len(given[key] or ()) > 2:
            raise InputError(f"--{key.replace('_', '-')}: give it once, or once for each file.")
    return {key: given[key][place] or None for key in FLAGS if given[key]}


def read_pair(
    chief: Path | str, deputy: Path | str, given: dict[str, Any]
) -> tuple["hf.Ephemeris", "hf.Ephemeris"]:
    return hf.read_ephemeris(chief, **hints_for(0, given)), hf.read_ephemeris(
        deputy, **hints_for(-1, given)
    )

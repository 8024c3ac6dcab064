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
    list[str] | None, _flag("A,B,...", "What the columns are: date,time,x,y,z,vx,vy,vz.")
]
PositionUnit = Annotated[list[str] | None, _flag("UNIT", "km, m, cm or mm.")]
VelocityUnit = Annotated[list[str] | None, _flag("UNIT", "km/s, m/s, dm/s, cm/s or mm/s.")]
Frame = Annotated[
    list[str] | None,
    typer.Option("--frame", metavar="NAME", help="gcrf, eme2000, teme, tod, mod or itrf."),
]
TimeScale = Annotated[list[str] | None, _flag("SCALE", "utc, gps, tai, tt, tdb or ut1.")]
DateOrder = Annotated[list[str] | None, _flag("ORDER", "dmy, mdy or ymd.")]
TimeOrigin = Annotated[list[str] | None, _flag("TIME", "What a table's seconds are counted from.")]
Start = Annotated[str | None, _flag("TIME", "The UTC from which element sets are propagated.")]

FLAGS = (
    "satellite",
    "columns",
    "position_unit",
    "velocity_unit",
    "frame",
    "time_scale",
    "date_order",
    "time_origin",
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
    from hillframe.ephemeris.dates import parse_time
    from hillframe.ephemeris.hints import Hints
    from hillframe.ephemeris.reading import ephemerides_of, open_orbits
    from hillframe.ephemeris.timescales import utc_of

    once = [key for key in FLAGS if len(given[key] or ()) == 1]
    hints = (Hints.of(hints_for(place, given), once) for place in (0, -1))
    files = open_orbits(list(zip((chief, deputy), hints, strict=True)))
    if given["start"] and all(isinstance(file.content, hf.Ephemeris) for file in files):
        raise InputError("--start is for element sets, and these files hold none.")
    first, second = ephemerides_of(
        files, given["start"] and utc_of(parse_time(given["start"]), "utc")
    )
    return first, second

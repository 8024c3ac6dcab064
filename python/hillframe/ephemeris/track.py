"""What a reader finds in a file, and what a user can say where the file does not."""

import warnings
from dataclasses import dataclass, field

from hillframe.ephemeris.dates import DATE_ORDERS
from hillframe.ephemeris.orientation import FRAMES, frame_named
from hillframe.ephemeris.timescales import SCALES, Stamp
from hillframe.errors import EnvelopeWarning, InputError, require_choice

POSITION_UNITS_M = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3}
VELOCITY_UNITS_M_S = {"km/s": 1e3, "m/s": 1.0, "dm/s": 0.1, "cm/s": 1e-2, "mm/s": 1e-3}

_CHOICES = {
    "position_unit": POSITION_UNITS_M,
    "velocity_unit": VELOCITY_UNITS_M_S,
    "frame": FRAMES,
    "time_scale": SCALES,
    "date_order": DATE_ORDERS,
}
_MOST_LISTED = 8


@dataclass(frozen=True)
class Hints:
    satellite: str | None = None
    columns: str | None = None
    position_unit: str | None = None
    velocity_unit: str | None = None
    frame: str | None = None
    time_scale: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if value is not None:
                text = (",".join(value) if isinstance(value, list | tuple) else str(value)).strip()
                if key in _CHOICES:
                    text = (key == "frame" and frame_named(text)) or text.lower()
                    require_choice(key, text, _CHOICES[key])
                object.__setattr__(self, key, text)

    def settle(self, key: str, stated: str | None) -> str | None:
        """What the file states holds, since a flag may have been meant for the other file."""
        given: str | None = getattr(self, key)
        if stated and given and stated != given:
            message = (
                f"a file states {stated}, so --{key.replace('_', '-')} {given} is not used for it."
            )
            warnings.warn(message, EnvelopeWarning, stacklevel=2)
        return stated or given


@dataclass
class Track:
    """One segment, in SI on the file's own axes and clock. A row is a state, or a position."""

    name: str
    frame: str | None
    scale: str | None
    identifier: str = ""
    lines: list[int] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)
    usable: tuple[Stamp | None, Stamp | None] = (None, None)
    frame_epoch: Stamp | None = None
    notes: tuple[str, ...] = ()

    def add(self, line: int, stamp: Stamp, row: list[float]) -> None:
        self.lines.append(line)
        self.stamps.append(stamp)
        self.rows.append(row)


def choose(satellites: dict[str, set[str]], wanted: str | None) -> str:
    """Pick one of a file's satellites, each given with the other names that it answers to."""
    listed = ", ".join(f"'{name:.40}'" for name in list(satellites)[:_MOST_LISTED])
    listed += ", and more" * (len(satellites) > _MOST_LISTED)
    if not satellites:
        raise InputError("it holds no state.")
    if wanted is None and len(satellites) > 1:
        raise InputError(f"it holds {len(satellites)} satellites: {listed}. Give --satellite.")
    for name, others in satellites.items():
        if wanted is None or wanted.casefold() in {each.casefold() for each in (name, *others)}:
            return name
    raise InputError(f"it has no satellite {wanted!r:.40}. It holds {listed}.")

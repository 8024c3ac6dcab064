"""What a user says of a file. Each flag is obeyed, or else is recorded as overruled."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hillframe.ephemeris.dates import DATE_ORDERS, parse_time
from hillframe.ephemeris.orientation import FRAMES, frame_named
from hillframe.ephemeris.timescales import SCALES
from hillframe.errors import InputError, require_choice

POSITION_UNITS_M = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3}
VELOCITY_UNITS_M_S = {"km/s": 1e3, "m/s": 1.0, "dm/s": 0.1, "cm/s": 1e-2, "mm/s": 1e-3}

_CHOICES: dict[str, Collection[str]] = {
    "position_unit": POSITION_UNITS_M,
    "velocity_unit": VELOCITY_UNITS_M_S,
    "frame": FRAMES,
    "time_scale": SCALES,
    "date_order": DATE_ORDERS,
}
_MOST_LISTED = 8


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _checked(key: str, value: object) -> str:
    text = (",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)).strip()
    if key in _CHOICES:
        text = (key == "frame" and frame_named(text)) or text.lower()
        require_choice(key, text, _CHOICES[key])
    elif key == "time_origin":
        try:
            parse_time(text)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return text


@dataclass
class Hints:
    """`shared` has the flags that were given for another file too, and may be meant for it."""

    given: dict[str, str]
    shared: Collection[str] = ()
    needed: set[str] = field(default_factory=set)
    overruled: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Mapping[str, object], shared: Collection[str] = ()) -> "Hints":
        return cls({k: _checked(k, v) for k, v in given.items() if v is not None}, shared)

    def get(self, key: str) -> str | None:
        return self.given.get(key)

    def overrule(self, key: str, cause: str) -> None:
        if key in self.given:
            self.overruled[key] = f"{cause}, so {flag(key)} {self.given[key]:.60} cannot be obeyed."

    def settle(self, key: str, stated: str | None) -> str | None:
        """What the file states holds."""
        if stated is None and key in self.given:
            self.needed.add(key)
        elif stated != self.get(key):
            self.overrule(key, f"it states {stated}")
        return stated or self.get(key)

    def fix(self, kind: str, **stated: str) -> None:
        """For a format that has its own layout."""
        for key in ("columns", "time_origin"):
            self.overrule(key, f"it is {kind}")
        for key, value in stated.items():
            self.settle(key, value)

    def choose(self, satellites: Mapping[str, Collection[str]]) -> str:
        """Pick one of a file's satellites, each given with the other names that it answers to."""
        listed = ", ".join(f"'{name:.40}'" for name in list(satellites)[:_MOST_LISTED])
        listed += ", and more" * (len(satellites) > _MOST_LISTED)
        if not satellites:
            raise InputError("it holds no state.")
        if (wanted := self.get("satellite")) is None:
            if len(satellites) > 1:
                count = len(satellites)
                raise InputError(f"it holds {count} satellites: {listed}. Give --satellite.")
            return next(iter(satellites))
        self.needed.add("satellite")
        found = [name for name in satellites if _key(name) == _key(wanted)] or [
            name for name, others in satellites.items() if _key(wanted) in map(_key, others)
        ]
        if len(found) > 1:
            raise InputError(f"{wanted!r:.40} names both '{found[0]:.40}' and '{found[1]:.40}'.")
        if not found:
            raise InputError(f"it has no satellite {wanted!r:.40}. It holds {listed}.")
        return found[0]


def _key(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else name.casefold()

"""Distributions of scenario keys, written as `normal(0, 5)`."""

import math
import re
import tomllib
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.random import Generator

from hillframe.errors import InputError, require_choice


class _Kind(NamedTuple):
    arguments: str
    is_valid: Callable[[Any, Any], bool]
    draw: Callable[[Generator, Any, Any], Any]


_KINDS = {
    "normal": _Kind("mean, sigma ≥ 0", lambda _, sigma: sigma >= 0, Generator.normal),
    "uniform": _Kind("least, greatest", lambda low, high: low <= high, Generator.uniform),
    "lognormal": _Kind(
        "median > 0, sigma of its logarithm from 0 to 10",
        lambda median, sigma: median > 0 and 0 <= sigma <= 10,
        lambda random, median, sigma: median * random.lognormal(0.0, sigma),
    ),
    "loguniform": _Kind(
        "least > 0, greatest",
        lambda low, high: 0 < low <= high,
        lambda random, low, high: low * (high / low) ** random.random(),
    ),
    "integers": _Kind(
        "whole least, whole greatest",
        lambda low, high: type(low) is type(high) is int and -(2**62) < low <= high < 2**62,
        lambda random, low, high: int(random.integers(low, high, endpoint=True)),
    ),
}


class Dispersion(NamedTuple):
    kind: str
    values: list[Any]

    def draw(self, random: Generator) -> Any:
        if self.kind == "choice":
            return self.values[random.integers(len(self.values))]
        return _KINDS[self.kind].draw(random, *self.values)

    @property
    def typical(self) -> list[Any]:
        """Values that must make a valid scenario, or the key or its unit is wrong."""
        if self.kind in ("uniform", "loguniform"):
            return [sum(self.values) / 2]
        return self.values if self.kind == "choice" else self.values[:1]


def _value(text: str) -> Any:
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        try:
            return float(text)
        except ValueError:
            return text
    return value if isinstance(value, int | float | str) else text


def parse_dispersion(key: str, text: str) -> Dispersion:
    if not isinstance(text, str) or not (call := re.fullmatch(r"\s*([\w-]+)\s*\((.+)\)\s*", text)):
        raise InputError(f"{key}: expected a distribution such as normal(0, 5), got {text!r:.60}.")
    kind, values = call[1].lower(), [_value(part.strip()) for part in call[2].split(",")]
    require_choice(key, kind, [*_KINDS, "choice"])
    if kind != "choice":
        are_numbers = all(
            type(v) in (int, float) and abs(v) < 1e100 and math.isfinite(v) for v in values
        )
        if not (are_numbers and len(values) == 2 and _KINDS[kind].is_valid(*values)):
            raise InputError(f"{key}: expected {kind}({_KINDS[kind].arguments}), got {text!r:.60}.")
    return Dispersion(kind, values)

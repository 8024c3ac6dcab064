"""Find, read, override and write scenarios."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomli_w
from pydantic import BaseModel, ValidationError

from hillframe.errors import InputError, suggest
from hillframe.scenario.messages import explain
from hillframe.scenario.schema import Scenario
from hillframe.scenario.start import commanded_roe_m, initial_states, target_roe_m
from hillframe.textfile import read_text

_BUNDLED = Path(__file__).parent / "bundled"
_MAX_BYTES = 1 << 20

_Table = TypeVar("_Table", bound=BaseModel)
ScenarioSource = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def bundled_scenarios() -> dict[str, Path]:
    """Return the files of the scenarios that ship with the package, by name."""
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.toml"), key=lambda p: p.stem)}


def _locate(source: str | os.PathLike[str]) -> Path:
    bundled = bundled_scenarios()
    if isinstance(source, str) and source in bundled:
        return bundled[source]
    path = Path(source)
    if not path.suffix and len(path.parts) <= 1 and not os.path.lexists(path):
        raise InputError(
            f"scenario: '{source}' is neither a file nor a bundled name. {suggest(source, bundled)}"
        )
    return path


def _read(path: Path) -> dict[str, Any]:
    try:
        return {"name": path.stem} | tomllib.loads(read_text(path, _MAX_BYTES))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML. {error}.") from None
    except RecursionError:
        raise InputError(f"{path}: its values are nested too deeply.") from None


def _plain(value: Any) -> Any:
    """Copy a value, with NumPy's types turned into Python's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _place(inner: Any, part: str, dotted_key: str) -> Any:
    """Return a part of a key as what indexes a table or a list."""
    if isinstance(inner, dict):
        return part
    if not isinstance(inner, list):
        raise InputError(f"{dotted_key}: '{part}' is inside a value, not a table.")
    if not (part.isdecimal() and int(part) < len(inner)):
        raise InputError(
            f"{dotted_key}: '{part}' is no place in a list of {len(inner)}, counted from 0."
        )
    return int(part)


def _parts(dotted_key: str) -> list[str]:
    return re.sub(r"\[(\d+)\]", r".\1", dotted_key).split(".")


def _override(table: dict[str, Any], dotted_key: str, value: Any) -> None:
    *parents, last = _parts(dotted_key)
    inner: Any = table
    for parent in parents:
        place = _place(inner, parent, dotted_key)
        inner = inner.setdefault(place, {}) if isinstance(inner, dict) else inner[place]
    place = _place(inner, last, dotted_key)
    if isinstance(value, Mapping):
        for key, item in value.items():
            _override(table, f"{dotted_key}.{key}", item)
    elif value is None and (isinstance(inner, list) or place in inner):
        del inner[place]
    else:
        inner[place] = _plain(value)


def _table_of(source: ScenarioSource) -> dict[str, Any]:
    if isinstance(source, Scenario):
        return dict(_plain(source.model_dump(exclude_none=True)))
    if isinstance(source, Mapping):
        return dict(_plain(source))
    if isinstance(source, str | os.PathLike):
        return _read(_locate(source))
    raise InputError(f"scenario: expected a name, a path or a Scenario, got {source!r:.60}.")


def load_table(section: type[_Table], table: Mapping[str, Any]) -> _Table:
    try:
        return section.model_validate(_plain(table))
    except ValidationError as failure:
        raise InputError(explain(section, failure)) from None


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Load and validate a bundled name, a TOML file, a table of the same keys, or a Scenario.

    `overrides` maps dotted keys to values. A table is merged into the one that it names, and None
    removes a key. `roe_m[3]` names one place in a list.
    """
    table = _table_of(source)
    if not isinstance(overrides, Mapping | None):
        raise InputError(f"overrides: expected a dict of keys and values, got {overrides!r:.60}.")
    for key, value in (overrides or {}).items():
        _override(table, str(key), value)
    scenario = load_table(Scenario, table)
    initial_states(scenario)
    for name in scenario.deputies:
        target_roe_m(scenario, name)
    for index, command in enumerate(scenario.commands):
        commanded_roe_m(scenario, command, f"commands[{index}]")
    return scenario


def to_toml(scenario: Scenario) -> str:
    """Return a file that loads as this scenario, with its defaults written out."""
    return tomli_w.dumps(scenario.model_dump(exclude_none=True))

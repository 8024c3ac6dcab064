"""Orbit mean-elements messages, in KVN, XML, JSON or CSV: CCSDS 502.0-B."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from hillframe.ephemeris.ccsds_syntax import Item
from hillframe.ephemeris.dates import parse_time
from hillframe.ephemeris.element_sets import NOT_SGP4, ElementSet
from hillframe.ephemeris.text import letters, numbered_lines, parse_number
from hillframe.ephemeris.timescales import DAY_S, stamp_of, utc_of
from hillframe.errors import InputError

OMM_HEADER = re.compile(r"^.*[,;\t]\W*MEAN_MOTION\b.*", re.MULTILINE | re.IGNORECASE)

# A record's first line, and its values by key.
Record = tuple[int, dict[str, str]]

_EXPECTED = {
    "CENTER_NAME": ("earth",),
    "MEAN_ELEMENT_THEORY": ("sgp4", "sgpsgp4", "sdp4", "sgp4sdp4", "tle"),
    "REF_FRAME": ("teme", "temeofdate"),
    "TIME_SYSTEM": ("utc",),
}
_ANGLES = ("ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY", "RA_OF_ASC_NODE")
_KEPT = {*_EXPECTED, *_ANGLES, "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "BSTAR", "EPHEMERIS_TYPE"}
_KEPT |= {"OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID"}
_SGP4_DAY_ZERO = 33281
_JSON_GAP = re.compile(r"[\s,]*")


def item_records(items: Iterable[Item]) -> Iterator[Record]:
    line, values = 1, dict[str, str]()
    for item in items:
        if item.key == "CCSDS_OMM_VERS":
            yield from [(line, values)] * bool(values)
            line, values = item.line, {}
        elif item.key in _KEPT:
            values.setdefault(item.key, item.value)
    yield line, values


def csv_records(text: str, header: re.Match[str]) -> Iterator[Record]:
    delimiter = max(",;\t", key=header[0].count)
    keys: list[str] = []
    for number, line in numbered_lines(text, header.start()):
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]
        except csv.Error as error:
            raise InputError(f"line {number}: {error}.") from None
        if (names := [cell.upper() for cell in cells]) == keys or not keys:
            keys = names
        elif re.search(r"\d\d", line) and sum(map(bool, cells)) > len(keys) // 4:
            # Units and footers are passed over. The last cell of a short row may have been cut.
            whole = cells if len(cells) >= len(keys) else cells[:-1]
            yield number, dict(zip(keys, whole, strict=False))


def json_records(text: str) -> Iterator[Record]:
    """An object, a list of them, or one on each line."""
    decoder, at, line, counted = json.JSONDecoder(), text.find("{"), 1, 0
    while text.startswith("{", max(at, 0)):
        line, counted = line + text.count("\n", counted, at), at
        try:
            found, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise InputError(f"line {line}: not valid JSON ({error}).") from None
        values = {key.upper(): str(value) for key, value in found.items() if value is not None}
        if "MEAN_MOTION" not in values and "EPOCH" not in values:
            raise InputError(f"line {line}: JSON is read only as OMM, and this has no MEAN_MOTION.")
        yield line, values
        at += len((_JSON_GAP.match(text, at) or [""])[0])
    if text[:1000].lstrip().startswith("[") and not text.startswith("]", at) and at >= 0:
        raise InputError(f"line {line}: the JSON list has no end. Is the file cut short?")


def _epoch(values: dict[str, str]) -> datetime:
    try:
        return utc_of(parse_time(values.get("EPOCH", "")), "utc")
    except InputError:
        raise InputError(
            f"EPOCH is {values.get('EPOCH', '')!r:.40}, not as in 2024-03-01T00:00:00."
        ) from None


def _number(values: dict[str, str], key: str) -> float:
    if not values.get(key):
        raise InputError(f"this OMM has no {key}, which SGP4 needs.")
    try:
        return parse_number(values[key])
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _model(line: int, values: dict[str, str]) -> Any:
    from sgp4.api import WGS72, Satrec

    try:
        theory = letters(values.get("MEAN_ELEMENT_THEORY", ""))
        if theory == "sgp4xp" or values.get("EPHEMERIS_TYPE") == "4":
            raise InputError(NOT_SGP4)
        for key, known in _EXPECTED.items():
            if letters(values.get(key, "")) not in ("", *known):
                raise InputError(
                    f"{key} is {values[key]:.40}, and only {known[0].upper()} is read."
                )
        day, second = stamp_of(_epoch(values))
        perigee, tilt, anomaly, node = (math.radians(_number(values, key)) for key in _ANGLES)
        drag, e, turns = (_number(values, key) for key in ("BSTAR", "ECCENTRICITY", "MEAN_MOTION"))
        if not (0.0 <= e < 1.0 and 0.0 < turns < 20.0 and 0.0 <= tilt <= math.pi):
            raise InputError("its ECCENTRICITY, MEAN_MOTION or INCLINATION is no Earth orbit's.")
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    model, days = Satrec(), day - _SGP4_DAY_ZERO + second / DAY_S
    # SGP4 uses neither the catalogue number, which may be too large for it, nor the two rates.
    model.sgp4init(
        WGS72, "i", 0, days, drag, 0.0, 0.0, e, perigee, tilt, anomaly, turns * math.pi / 720, node
    )
    return model


def omm_sets(records: Iterable[Record]) -> Iterator[ElementSet]:
    for line, given in records:
        values, epoch = {key: given[key] for key in _KEPT & given.keys()}, None
        with suppress(InputError):
            epoch = _epoch(values)
        number, title, designator = (
            values.get(k, "") for k in ("NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID")
        )
        yield ElementSet(
            line, number.lstrip("0"), title, designator, epoch, partial(_model, line, values)
        )

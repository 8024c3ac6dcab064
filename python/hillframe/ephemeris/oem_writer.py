"""Write a CCSDS orbit ephemeris message, in KVN."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from hillframe.core.arrays import Array
from hillframe.ephemeris.timescales import MJD_ZERO, utc_stamps

_ROW = "%s" + " %.9f" * 3 + " %.12f" * 3 + "\n"


def _utc_texts(epoch: datetime, times_s: Array) -> list[str]:
    days, seconds = utc_stamps(epoch, times_s)
    dates = {day: f"{MJD_ZERO + timedelta(days=day):%Y-%m-%d}" for day in set(days.tolist())}
    nanos = np.round(seconds * 1e9).astype(np.int64)
    # A leap second belongs to the day's last minute.
    minutes = (nanos // 60_000_000_000).clip(max=1439)
    parts = days.tolist(), minutes.tolist(), (nanos - minutes * 60_000_000_000).tolist()
    return [
        f"{dates[day]}T{minute // 60:02}:{minute % 60:02}:{nano // 10**9:02}.{nano % 10**9:09}"
        for day, minute, nano in zip(*parts, strict=True)
    ]


def _plain(text: str) -> str:
    return re.sub(r"[^ -~]", "_", text)[:200].strip() or "_"


def write_oem(
    path: Path,
    name: str,
    comment: str,
    epoch: datetime,
    times_s: Array,
    states: Array,
    breaks_s: Array,
) -> None:
    """A new segment starts after each break, and after rows of NaN, which are left out."""
    known = np.flatnonzero(np.isfinite(states[:, 0]))
    stretches = np.searchsorted(breaks_s, times_s[known]) + known - np.arange(len(known))
    with path.open("w", encoding="ascii") as file:
        file.write(f"CCSDS_OEM_VERS = 2.0\nCOMMENT {_plain(comment)}\n")
        file.write(
            f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\nORIGINATOR = hillframe\n"
        )
        for rows in np.split(known, np.flatnonzero(np.diff(stretches)) + 1):
            texts = _utc_texts(epoch, times_s[rows])
            file.write(
                f"\nMETA_START\nOBJECT_NAME = {_plain(name)}\nOBJECT_ID = UNKNOWN\n"
                "CENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\n"
                f"START_TIME = {texts[0]}\nSTOP_TIME = {texts[-1]}\nMETA_STOP\n\n"
            )
            in_km = (states[rows] / 1e3).tolist()
            file.writelines(_ROW % (text, *row) for text, row in zip(texts, in_km, strict=True))

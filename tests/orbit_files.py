"""Orbits written in each format, with none of the product's code."""

from datetime import UTC, datetime, timedelta
from functools import cache

import brahe
import numpy as np

import hillframe as hf
import oracle
from support import reference

EPOCH = datetime(2021, 3, 4, 23, 30, tzinfo=UTC)
AHEAD_OF_UTC_S = {"UTC": 0.0, "GPS": 18.0, "TAI": 37.0, "TT": 69.184}
START = reference("helix-500m")


def orbit(times, start=START.chief[0]):
    return oracle.integrate([start], np.asarray(times, dtype=float))[0]


@cache
def _load_earth_orientation():
    brahe.set_global_eop_provider(brahe.FileEOPProvider.from_default_standard(True, "Hold"))


def on_axes(frame, times, states, epoch=EPOCH):
    """By brahe."""
    if frame == "GCRF":
        return states
    _load_earth_orientation()
    start = brahe.Epoch.from_datetime(
        *epoch.timetuple()[:6], 1e3 * epoch.microsecond, brahe.TimeSystem.UTC
    )
    convert = getattr(brahe, f"state_gcrf_to_{frame.lower()}")
    if frame == "EME2000":
        return np.array([convert(state) for state in states])
    return np.array(
        [convert(start + float(t), state) for t, state in zip(times, states, strict=True)]
    )


def clock(time_s, scale="UTC"):
    return (EPOCH + timedelta(seconds=float(time_s) + AHEAD_OF_UTC_S[scale])).replace(tzinfo=None)


def _metadata(texts, frame, scale):
    keys = {"OBJECT_NAME": "SAT", "OBJECT_ID": "2021-001A", "CENTER_NAME": "EARTH"}
    return keys | {
        "REF_FRAME": frame,
        "TIME_SYSTEM": scale,
        "START_TIME": texts[0],
        "STOP_TIME": texts[-1],
    }


def oem(*segments, frame="GCRF", scale="UTC"):
    """Each segment is times, in seconds or as text, and states on that frame's axes."""
    lines = ["CCSDS_OEM_VERS = 2.0", "CREATION_DATE = 2021-01-01T00:00:00", "ORIGINATOR = TEST"]
    for times, states in segments:
        texts = [t if isinstance(t, str) else clock(t, scale).isoformat() for t in times]
        lines += [
            "META_START",
            *(f"{k} = {v}" for k, v in _metadata(texts, frame, scale).items()),
            "META_STOP",
        ]
        lines += [
            t + "".join(f" {v:.12f}" for v in row)
            for t, row in zip(texts, states / 1e3, strict=True)
        ]
    return "\n".join([*lines, ""])


def xml_oem(segment, frame="GCRF", scale="UTC"):
    def elements(pairs):
        return "".join(f"<{key}>{value}</{key}>\n" for key, value in pairs)

    texts = [clock(t, scale).isoformat() for t in segment[0]]
    keys = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    rows = [
        elements(zip(keys, (t, *row), strict=True))
        for t, row in zip(texts, segment[1] / 1e3, strict=True)
    ]
    parts = [
        ("metadata", elements(_metadata(texts, frame, scale).items())),
        ("data", elements(("stateVector", row) for row in rows)),
    ]
    body = f"<body><segment>{elements(parts)}</segment></body>"
    return f'<?xml version="1.0"?>\n<oem version="2.0">{body}</oem>'


def sp3(times, fixed, scale="GPS"):
    """`fixed` has Earth-fixed states, or positions alone."""
    kind = "V" if fixed.shape[1] == 6 else "P"
    lines = [
        f"#c{kind}2021  3  4 23 30  0.00000000 {len(times):7} ORBIT IGS14 FIT TEST",
        f"%c L  cc {scale} ccc",
    ]
    for time_s, row in zip(times, fixed, strict=True):
        lines.append(f"*  {clock(time_s, scale):%Y %m %d %H %M %S.%f}00")
        lines.append("PL01" + "".join(f"{v:14.6f}" for v in row[:3] / 1e3) + " 999999.999999")
        lines += ["VL01" + "".join(f"{v:14.6f}" for v in row[3:] * 10)] * (kind == "V")
    return "\n".join([*lines, "EOF", ""])


def read(text, folder, **hints):
    (folder / "orbit.dat").write_bytes(text if isinstance(text, bytes) else text.encode())
    return hf.read_ephemeris(folder / "orbit.dat", **hints)

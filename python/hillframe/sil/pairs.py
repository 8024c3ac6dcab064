"""The least range between deputies, which are flown apart and meet only in the telemetry."""

import numpy as np

from hillframe.core.arrays import Array

_FRACTIONS = np.linspace(0.0, 1.0, 2001)[:, None]
_CANDIDATES = 4


def least_range_m(times_s: Array, first: Array, second: Array) -> float:
    """Find the nearest chords between samples, then follow Hermite's cubic along each."""
    position, velocity = np.split(second - first, 2, axis=1)
    least_m = float(np.linalg.norm(position[0]))
    start, chord = position[:-1], np.diff(position, axis=0)
    along = -np.einsum("ij,ij->i", start, chord) / (np.einsum("ij,ij->i", chord, chord) + 1e-300)
    nearest = start + along.clip(0.0, 1.0)[:, None] * chord
    for row in np.argsort(np.einsum("ij,ij->i", nearest, nearest))[:_CANDIDATES]:
        x = _FRACTIONS
        before, after = velocity[row : row + 2] * (times_s[row + 1] - times_s[row]) - chord[row]
        path = start[row] + x * chord[row] + x * (1 - x) * ((1 - x) * before - x * after)
        least_m = min(least_m, float(np.linalg.norm(path, axis=1).min()))
    return least_m

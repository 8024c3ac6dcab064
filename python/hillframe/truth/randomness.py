"""Seeded streams of random numbers."""

import zlib

import numpy as np


def stream(seed: int, *labels: str, index: int | None = None) -> np.random.Generator:
    """Return the stream with these labels. Adding a sensor or a deputy changes no other stream."""
    key = tuple(zlib.crc32(label.encode()) for label in labels)
    key += () if index is None else (index,)
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))

"""Interpolating polynomials, many at once, each through its own few nodes."""

import numpy as np

from hillframe.core.arrays import Array


def newton_form(nodes_s: Array, values: Array, slopes: Array | None = None) -> tuple[Array, Array]:
    """Return nodes and divided differences. Given slopes they are Hermite's, with each node twice.

    `nodes_s` is (N, K), and the others are (N, K, M).
    """
    terms = values.copy()
    if slopes is not None:
        nodes_s, terms = nodes_s.repeat(2, axis=1), terms.repeat(2, axis=1)
        terms[:, 2::2] = np.diff(values, axis=1) / np.diff(nodes_s[:, ::2])[..., None]
        terms[:, 1::2] = slopes
    for order in range(1 if slopes is None else 2, nodes_s.shape[1]):
        spans_s = nodes_s[:, order:] - nodes_s[:, :-order]
        terms[:, order:] = np.diff(terms[:, order - 1 :], axis=1) / spans_s[..., None]
    return nodes_s, terms


def at_zero(nodes_s: Array, terms: Array) -> tuple[Array, Array]:
    """Return the value and slope of Newton's form at time zero."""
    value, slope = terms[:, -1], np.zeros_like(terms[:, -1])
    for order in range(nodes_s.shape[1] - 2, -1, -1):
        slope = value - slope * nodes_s[:, order, None]
        value = terms[:, order] - value * nodes_s[:, order, None]
    return value, slope


def interpolate(nodes_s: Array, values: Array, slopes: Array | None = None) -> tuple[Array, Array]:
    return at_zero(*newton_form(nodes_s, values, slopes))

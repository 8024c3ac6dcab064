"""The least fuel for a move, by SciPy's linprog on the oracle's mean orbits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog

import oracle

NODES_AN_ORBIT = 64
GAP = 1e-3
# The price of falling short. No thruster that has room to spare pays this much.
PENALTY = 1e4


class Optimum(NamedTuple):
    """Infinite fuel means that the thruster cannot do it, and NaN that no answer was found."""

    delta_v_m_s: float
    times_s: np.ndarray
    burns_rtn_m_s: np.ndarray
    end: np.ndarray


class Limits(NamedTuple):
    """`is_open` takes times from the start. With `thrust_m_s2`, an impulse takes time."""

    has_axes: tuple = (True, True, True)
    is_open: Callable = np.isfinite
    thrust_m_s2: float = np.inf


def _room_m_s(times_s, max_impulse_m_s, gap_s, limits):
    spill_s = gap_s / 2 * np.isinf(limits.thrust_m_s2)
    edges_s = np.r_[-spill_s, (times_s[1:] + times_s[:-1]) / 2, times_s[-1] + spill_s]
    within_s = edges_s[:-1, None] + np.diff(edges_s)[:, None] * np.linspace(0.02, 0.98, 25)
    open_s = np.diff(edges_s) * limits.is_open(within_s).mean(axis=1)
    return max_impulse_m_s * open_s / (gap_s + max_impulse_m_s / limits.thrust_m_s2)


def _nodes_s(mean, span_s):
    """Times that are even in eccentric anomaly or closer, and crowd towards both ends."""
    orbits = span_s * oracle.secular_rates(mean)[0] / (2 * np.pi)
    fine_s = np.linspace(0, span_s, int(16 * NODES_AN_ORBIT * orbits) + 2)
    pace = np.linalg.norm(oracle.coast(mean, fine_s)[:, :3], axis=1) ** -1.5
    turned = np.r_[0, np.cumsum(pace[1:] + pace[:-1])]
    even = np.linspace(0, 1, int(NODES_AN_ORBIT * orbits) + 16)
    ends = even[1] * np.array([1 / 27, 1 / 9, 1 / 3])
    return np.interp(np.unique(np.r_[even, ends, 1 - ends]) * turned[-1], turned, fine_s)


def _apart(first, second, axes):
    """Elements of the second less the first, times a."""
    ours, theirs = (oracle.plane_elements(state, axes) for state in (first, second))
    gap = theirs - ours
    return np.concatenate([gap[..., :1], ours[..., :1] * oracle.wrap(gap[..., 1:])], axis=-1)


def _effects(means, left_s, axes):
    """What 1 m/s on each RTN axis does to the final elements, (K, 6, 3), by central differences."""
    kicks = np.concatenate([np.zeros((len(means), 3, 3)), 0.005 * oracle.rtn_axes(means)], axis=-1)
    ends = (oracle.coast(means[:, None] + sign * kicks, left_s[:, None]) for sign in (-1, 1))
    return _apart(*ends, axes).swapaxes(1, 2) / 0.01


def _solve(effects, wanted, room_m_s):
    """Column generation: each round offers every time the direction that the prices favour."""
    rows, count = len(wanted), len(effects)
    nodes = np.repeat(np.unique(np.linspace(0, count - 1, 24).astype(int)), 6)
    directions = np.tile(np.r_[np.eye(3), -np.eye(3)], (len(nodes) // 6, 1))
    for round_number in range(300):
        used, slot = np.unique(nodes, return_inverse=True)
        columns = np.einsum("kij,kj->ik", effects[nodes], directions)
        shape = len(used), len(nodes) + 2 * rows
        found = linprog(
            np.r_[np.ones(len(nodes)), np.full(2 * rows, PENALTY)],
            sparse.csr_array((np.ones(len(nodes)), (slot, np.arange(len(nodes)))), shape),
            room_m_s[used],
            np.c_[columns, np.eye(rows), -np.eye(rows)],
            wanted,
        )
        assert found.success, found.message
        prices, sizes = found.eqlin.marginals, found.x[: len(nodes)]
        primer = prices @ effects
        pull, rent = np.linalg.norm(primer, axis=1), np.zeros(count)
        rent[used] = -found.ineqlin.marginals
        # Both bounds are from duality. The second holds for any thruster.
        bound = prices @ wanted - room_m_s @ np.maximum(pull - 1, 0)
        bound = max(bound, prices @ wanted / max(pull.max(), 1))
        if bound > room_m_s.sum():
            return np.inf, np.zeros((count, 3))
        if found.fun - bound <= GAP * found.fun * max(1, round_number / 10 - 9):
            burns = np.zeros((count, 3))
            np.add.at(burns, nodes, sizes[:, None] * directions)
            return (found.fun if found.fun < 1.01 * sizes.sum() + 1e-9 else np.inf), burns
        new = np.flatnonzero(pull > (1 + rent) * (1 + GAP / 10))
        nodes, directions = np.r_[nodes, new], np.r_[directions, primer[new] / pull[new, None]]
    return np.nan, np.zeros((count, 3))


def least_fuel(start, adrift, goal, span_s, max_impulse_m_s, gap_s, free=None, limits=None):
    """From the state `start` to `goal`, where with no burn the deputy would end at `adrift`.

    The thruster gives `max_impulse_m_s` once in `gap_s`. `free` is "velocity", or "place" on the
    goal's orbit. The dynamics are linear in the elements, about an orbit between start and goal.
    `limits` narrows what the thruster gives.
    """
    start, adrift, goal = oracle.mean_state(np.array([start, adrift, goal]))
    axes = oracle.rtn_axes(goal)
    lead_m = _apart(goal, oracle.coast(start, span_s), axes)[1]
    first, last = oracle.plane_elements(np.array([oracle.coast(start, span_s), goal]), axes)
    middle = np.r_[(first + last)[0] / 2, last[1] + lead_m / last[0] / 2, (first + last)[2:] / 2]
    middle = oracle.coast(oracle.from_plane_elements(middle, axes), -span_s)
    times_s = _nodes_s(middle, span_s)
    effects = _effects(oracle.coast(middle, times_s), span_s - times_s, axes)
    limits, kept = limits or Limits(), np.eye(6)
    effects *= limits.has_axes
    if free is not None:
        slack = _effects(goal[None], np.zeros(1), axes)[0] if free == "velocity" else kept[:, 1:2]
        kept = null_space(slack.T).T
    if not limits.has_axes[2]:
        if np.linalg.norm(kept[:, 4:] @ _apart(adrift, goal, axes)[4:]) > 1.0:
            return Optimum(np.inf, times_s[:0], np.empty((0, 3)), goal)
        kept = null_space(kept[:, 4:].T, rcond=0.1).T @ kept
    whole, effects, wanted = effects, kept @ effects, kept @ _apart(adrift, goal, axes)
    # Whitened and scaled, so that the solver's tolerances mean the same in any problem.
    spread = np.linalg.cholesky(np.einsum("kij,klj->il", effects, effects) / len(effects))
    effects, wanted = np.linalg.solve(spread, effects), np.linalg.solve(spread, wanted)
    unit_m_s = np.linalg.norm(wanted) + 1e-12
    room_m_s = _room_m_s(times_s, max_impulse_m_s, gap_s, limits)
    fuel, burns = _solve(effects, wanted / unit_m_s, room_m_s / unit_m_s)
    flown = burns.any(axis=1)
    end, change = oracle.plane_elements(adrift, axes), np.einsum("kij,kj", whole, unit_m_s * burns)
    end = oracle.osculating(
        oracle.from_plane_elements(end + np.r_[change[0], change[1:] / end[0]], axes)
    )
    return Optimum(float(fuel * unit_m_s), times_s[flown], unit_m_s * burns[flown], end)

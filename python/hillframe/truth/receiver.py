"""A simulated GPS receiver, with its antenna to the zenith."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array
from hillframe.core.gnss import CHANNELS, EPOCH
from hillframe.core.outputs import Records
from hillframe.scenario.sensors import Gnss
from hillframe.truth.constellation import COUNT, LIGHT_M_S, MU_M3_S2
from hillframe.truth.randomness import stream

_FREQUENCIES_HZ = np.array([1575.42e6, 1227.60e6])
_DISPERSION = (_FREQUENCIES_HZ[0] / _FREQUENCIES_HZ) ** 2
_DELAY_M_A_TEC = 40.3e16 / _FREQUENCIES_HZ[0] ** 2
_SHELL_M, _WAVE_M = 300e3, 900e3
_LIMB_M = 6378137.0 + 100e3
_PAGE, _RIPPLES = 256, 3

Places = NDArray[np.intp]


class Sky(NamedTuple):
    """The constellation at some epochs' tags, and the matrices from GCRF to the Earth's axes."""

    times_s: Array
    position_m: Array
    velocity_m_s: Array
    clock_s: Array
    group_delay_s: Array
    to_fixed: Array


class _Locks(NamedTuple):
    """For each satellite, at consecutive epochs."""

    is_tracked: NDArray[np.bool_]
    arcs: NDArray[np.int64]
    cycles: Array


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", first, second))


class Receiver:
    """Epochs are known by their number, so those that are made again get the same errors."""

    def __init__(self, table: Gnss, period_s: float, seed: int, name: str) -> None:
        self._table, self._period_s, self._seed, self._name = table, period_s, seed, name
        traits = stream(seed, name, "receiver")
        self._clock = traits.uniform(-1.0, 1.0, 3)
        self._biases_m = traits.normal(size=4)
        self._ripples = traits.normal(size=(3, 4 * _RIPPLES)) * 15.0
        self._ripple_rad = traits.uniform(0.0, math.tau, 4 * _RIPPLES)
        self._first, self._pages = -1, dict[int, tuple[Array, Array]]()
        self._locks = _Locks(
            np.zeros((1, COUNT), bool), np.zeros((1, COUNT), np.int64), np.zeros((1, COUNT, 2))
        )

    def _draws(self, first: int, count: int) -> tuple[Array, Array]:
        """For each epoch: five normal numbers a channel, and six uniform ones."""
        pages = range(first // _PAGE, (first + count - 1) // _PAGE + 1)
        self._pages = {page: self._pages.get(page) or self._page(page) for page in pages}
        rows = slice(first % _PAGE, first % _PAGE + count)
        normal, uniform = zip(*self._pages.values(), strict=True)
        return np.concatenate(normal)[rows], np.concatenate(uniform)[rows]

    def _page(self, page: int) -> tuple[Array, Array]:
        source = stream(self._seed, self._name, "gnss", index=page)
        return source.normal(size=(_PAGE, CHANNELS, 5)), source.random((_PAGE, 6))

    def _in_view(self, sky: Sky, position_m: Array) -> tuple[Places, NDArray[np.bool_]]:
        """Return each channel's satellite, highest first, and whether it can be seen."""
        towards, radius_m = sky.position_m - position_m[:, None], np.linalg.norm(position_m, axis=1)
        sine = _dot(towards, position_m[:, None]) / np.sqrt(_dot(towards, towards))
        sine /= radius_m[:, None]
        chosen = np.argsort(-sine, axis=1)[:, :CHANNELS]
        limb = -np.sqrt(1.0 - np.minimum(_LIMB_M / radius_m, 1.0) ** 2)
        lowest = np.maximum(limb, math.sin(math.radians(self._table.mask_deg)))
        return chosen, np.take_along_axis(sine, chosen, axis=1) > lowest[:, None]

    def _follow(
        self, first: int, chosen: Places, is_seen: NDArray[np.bool_], draws: tuple[Array, Array]
    ) -> _Locks:
        """A satellite gets new integers as it rises, and others when its phase slips."""
        (normal, uniform), rows = draws, np.arange(len(chosen))[:, None]
        before = _Locks(*(each[first - 1 - self._first][None] for each in self._locks))
        is_tracked = np.zeros((len(chosen), COUNT), bool)
        is_tracked[rows, chosen] = is_seen
        is_new = is_tracked & ~np.concatenate((before.is_tracked, is_tracked[:-1]))
        jumps = np.zeros((len(chosen), COUNT, 2))
        jumps[rows, chosen] = np.round(1e4 * normal[:, :, 4:] * [1.0, 0.71])
        jumps *= is_new[:, :, None]
        chance = self._table.slips_per_hour * self._period_s / 3600.0
        for row in np.flatnonzero((uniform[:, 0] < chance) & is_seen[:, 0]):
            _, which, flag, size, *bands = uniform[row]
            satellite = chosen[row, int(which * is_seen[row].sum())]
            # Half are of a single cycle, which is the hardest to see.
            cycles = np.round((np.array(bands) * 3.0 - 1.5) * (1.0 if size < 0.5 else 40.0 * size))
            jumps[row, satellite] += cycles if cycles[: 1 + self._table.l2].any() else 1.0
            is_new[row, satellite] |= flag < self._table.flagged_share
        locks = _Locks(is_tracked, before.arcs + is_new.cumsum(0), before.cycles + jumps.cumsum(0))
        self._first = first - 1
        self._locks = _Locks(*map(np.concatenate, zip(before, locks, strict=True)))  # type: ignore[arg-type]
        return locks

    def _delay_m(self, position_m: Array, sight: Array, sine: Array, times_s: Array) -> Array:
        """On L1: a thin shell above the satellite, densest by day and near the equator."""
        radius_m = np.linalg.norm(position_m, axis=1)[:, None]
        shell_m = radius_m + _SHELL_M
        rise_m = np.sqrt(shell_m**2 - radius_m**2 * (1.0 - sine**2))
        pierced_m = position_m[:, None] + sight * (rise_m - radius_m * sine)[:, :, None]
        x, y, z = np.moveaxis(pierced_m / shell_m[:, :, None], 2, 0)
        hour_rad = math.tau * times_s[:, None] / 86400.0
        content = (1.0 - 0.6 * (x * np.cos(hour_rad) - y * np.sin(hour_rad))) * (1.4 - z * z)
        content *= 1.0 + 0.04 * np.sin(math.tau * (0.6 * x + 0.8 * z) * shell_m / _WAVE_M)
        return np.asarray(_DELAY_M_A_TEC * self._table.vertical_tec * content * shell_m / rise_m)

    def _noise_m(self, state: Array, sight: Array, sine: Array, normal: Array) -> Array:
        """For code on each band, and then phase. Multipath is a pattern on the body's axes."""
        table, axes = self._table, np.empty((len(state), 3, 3))
        axes[:, :, 0], axes[:, :, 2] = state[:, :3], np.cross(state[:, :3], state[:, 3:])
        axes[:, :, 1] = np.cross(axes[:, :, 2], axes[:, :, 0])
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        ripples = np.sin(sight @ (axes @ self._ripples) + self._ripple_rad)
        pattern = ripples.reshape(*sine.shape, 4, _RIPPLES).sum(3) * math.sqrt(2.0 / _RIPPLES)
        noise_m = pattern * np.repeat([table.code_multipath_m, table.phase_multipath_m], 2)
        noise_m += normal[:, :, :4] * np.repeat([table.code_sigma_m, table.phase_sigma_m], 2)
        return np.asarray(noise_m / (0.35 + 0.65 * sine.clip(min=0.0))[:, :, None])

    def measure(self, first: int, sky: Sky, states_eci: Array, is_on: NDArray[np.bool_]) -> Records:
        """Return hf_gnss_epoch records from number `first`, given the true states at their tags."""
        table, times_s, draws = self._table, sky.times_s, self._draws(first, len(sky.times_s))
        level, swing, phase = self._clock
        early_s = table.clock_offset_s * (level + 0.3 * swing * np.sin(times_s / 900.0 + 3 * phase))
        state = (states_eci.reshape(-1, 2, 3) @ sky.to_fixed.transpose(0, 2, 1)).reshape(-1, 6)
        position_m = state[:, :3] - early_s[:, None] * state[:, 3:]
        up = position_m / np.linalg.norm(position_m, axis=1, keepdims=True)
        position_m += table.antenna_height_m * up
        chosen, is_seen = self._in_view(sky, position_m)
        is_seen &= is_on[:, None]
        at = np.arange(len(chosen))[:, None], chosen
        theirs_m, theirs_m_s = sky.position_m[at], sky.velocity_m_s[at]
        gravity_m_s2 = -MU_M3_S2 * theirs_m / (_dot(theirs_m, theirs_m) ** 1.5)[:, :, None]
        range_m = np.full(chosen.shape, 0.075 * LIGHT_M_S)
        for _ in range(3):
            ago_s = (early_s[:, None] + range_m / LIGHT_M_S)[:, :, None]
            sight = theirs_m - ago_s * (theirs_m_s - ago_s / 2 * gravity_m_s2) - position_m[:, None]
            range_m = np.sqrt(_dot(sight, sight))
        sight /= range_m[:, :, None]
        sine = _dot(sight, up[:, None])
        range_m += LIGHT_M_S * (early_s[:, None] - sky.clock_s[at])
        range_m += 2.0 * _dot(theirs_m, theirs_m_s) / LIGHT_M_S
        values_m = (
            range_m[:, :, None] + self._biases_m + self._noise_m(state, sight, sine, draws[0])
        )
        delay_m = self._delay_m(position_m, sight, sine, times_s)[:, :, None] * _DISPERSION
        group_m = LIGHT_M_S * sky.group_delay_s[chosen][:, :, None] * _DISPERSION
        locks, is_kept = (
            self._follow(first, chosen, is_seen, draws),
            is_seen[:, :, None] * [1, table.l2],
        )
        cycles = (values_m[:, :, 2:] - delay_m) * (_FREQUENCIES_HZ / LIGHT_M_S) + locks.cycles[at]
        epochs = np.zeros(len(chosen), EPOCH)
        epochs["time_s"], epochs["count"], signals = times_s, is_seen.sum(axis=1), epochs["signals"]
        signals["satellite"], signals["arc"] = (chosen + 1) * is_seen, locks.arcs[at] * is_seen
        signals["code_m"] = (values_m[:, :, :2] + delay_m + group_m) * is_kept
        signals["phase_cycles"] = cycles * is_kept
        return epochs

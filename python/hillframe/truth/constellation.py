"""A simulated GPS constellation: its true orbits and clocks, and what it broadcasts of them."""

import math
from datetime import datetime

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.gnss import EPHEMERIS, TERMS
from hillframe.core.outputs import Records
from hillframe.core.plant import BEACON_ORBIT, BEACONS, skies_at
from hillframe.ephemeris.broadcast import FIRST_GPS_DAY, VALID_S, WEEK_S
from hillframe.ephemeris.orientation import fixed_axes
from hillframe.ephemeris.timescales import seconds_after
from hillframe.truth.randomness import stream

LIGHT_M_S = 299792458.0
MU_M3_S2 = 3.986005e14

_EARTH_RATE_RAD_S = 7.2921151467e-5
_NODE_RATE_RAD_S = -8e-9
_ISSUE_S, _ISSUES_AN_UPLOAD = 7200.0, 12
# Errors, in `error_m`: along track, across it, radial and of the clock. Then the clock's wander.
_ERROR_SHARES, _WANDER_SHARE = np.array([2.1, 0.65, 0.3, 1.0]), 0.25
_ISSUE_SHARE = 0.2


class Constellation:
    """Six planes of five. The orbits depend on the date alone, and their errors on the seed."""

    def __init__(self, epoch: datetime, seed: int, error_m: float) -> None:
        self._epoch, self._seed, self._error_m = epoch, seed, error_m
        self._gps_s = -float(seconds_after(epoch, [(FIRST_GPS_DAY, 0.0)], "gps")[0])
        draws = stream(0, "constellation").uniform(-1.0, 1.0, (8, BEACONS))
        plane, slot = np.divmod(np.arange(BEACONS), 5)
        self._a_m = np.full(BEACONS, 26_559_700.0)
        self._n_rad_s = np.sqrt(MU_M3_S2 / self._a_m**3)
        self._e, self._perigee_rad = 0.008 + 0.007 * draws[0], math.pi * draws[1]
        self._i_rad = np.radians(55.0 + draws[2])
        turned_rad = (_NODE_RATE_RAD_S - _EARTH_RATE_RAD_S) * self._gps_s % math.tau
        self._node_rad = math.tau * plane / 6 + 0.03 * draws[3] + turned_rad
        latitude_rad = math.tau * (slot + plane / 6) / 5 + 0.15 * draws[4]
        self._mean_rad = (latitude_rad - self._perigee_rad + self._n_rad_s * self._gps_s) % math.tau
        self._clock_s, self._clock_rate = 3e-4 * draws[5], 5e-12 * draws[6]
        self._group_delay_s = 8e-9 * draws[7]
        self._orbits = self._true_orbits()

    def _true_orbits(self) -> Records:
        # In the plane, as complex numbers from the node.
        major_m = self._a_m * np.exp(1j * self._perigee_rad)
        minor_m = 1j * np.sqrt(1.0 - self._e**2) * major_m
        wander = stream(self._seed, "constellation", "clocks").random((2, BEACONS))
        fields = {
            "e": self._e,
            "mean_rad": self._mean_rad,
            "n_rad_s": self._n_rad_s,
            "node_rad": self._node_rad,
            "node_rate_rad_s": _NODE_RATE_RAD_S,
            "clock_s": self._clock_s,
            "clock_rate": self._clock_rate,
            "wander_s": _WANDER_SHARE * self._error_m / LIGHT_M_S,
            "wander_rad": math.tau * wander[0],
            "wander_rad_s": 4e-4 * (1.0 + 2.0 * wander[1]),
            "group_delay_s": self._group_delay_s,
        }
        orbits, tilt = np.zeros(BEACONS, BEACON_ORBIT), np.exp(1j * self._i_rad)
        for name, values in fields.items():
            orbits[name] = values
        for name, axis_m in (("major_m", major_m), ("minor_m", minor_m)):
            orbits[name] = np.c_[axis_m.real, axis_m.imag * tilt.real, axis_m.imag * tilt.imag]
        return orbits

    def skies(self, times_s: Array) -> Records:
        """Return plant_sky records."""
        return skies_at(self._orbits, times_s, fixed_axes(self._epoch, times_s))

    def _issue(self, number: int) -> Records:
        """Most of its error lasts until the next upload."""
        time_s = number * _ISSUE_S - self._gps_s
        draws = stream(self._seed, "uploads", index=number // _ISSUES_AN_UPLOAD).normal(
            size=(4, BEACONS)
        )
        draws += _ISSUE_SHARE * stream(self._seed, "issues", index=number).normal(size=(4, BEACONS))
        along_m, across_m, radial_m, clock_m = self._error_m * _ERROR_SHARES[:, None] * draws
        a_m, of_week_s = self._a_m + radial_m, number * _ISSUE_S % WEEK_S
        node_rad = self._node_rad + (_NODE_RATE_RAD_S - _EARTH_RATE_RAD_S) * time_s
        angles_rad = {
            "m0": self._mean_rad + self._n_rad_s * time_s + along_m / a_m,
            "omega0": node_rad + _EARTH_RATE_RAD_S * of_week_s,
        }
        terms = {name: (each + math.pi) % math.tau - math.pi for name, each in angles_rad.items()}
        terms |= {"root_a": np.sqrt(a_m), "e": self._e, "perigee": self._perigee_rad}
        terms["i0"] = self._i_rad + across_m / a_m
        terms["delta_n"] = self._n_rad_s - np.sqrt(MU_M3_S2 / a_m**3)
        table = np.zeros(BEACONS, EPHEMERIS)
        for name, values in (*terms.items(), ("omega_dot", _NODE_RATE_RAD_S), ("toe", of_week_s)):
            table["terms"][:, TERMS[name]] = values
        table["satellite"], table["group_delay_s"] = np.arange(1, BEACONS + 1), self._group_delay_s
        table["time_s"], table["clock_time_s"], table["valid_s"] = time_s, time_s, VALID_S
        table["clock"][:, 0] = self._clock_s + self._clock_rate * time_s + clock_m / LIGHT_M_S
        table["clock"][:, 1] = self._clock_rate
        return table

    def broadcast(self, until_s: float) -> Records:
        """Return the hf_gnss_ephemeris records that cover the times from zero."""
        first, last = (round((self._gps_s + time_s) / _ISSUE_S) for time_s in (0.0, until_s))
        return np.concatenate([self._issue(number) for number in range(first, last + 1)])

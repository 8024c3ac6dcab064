"""Textbook orbit mechanics in NumPy and SciPy. It calls nothing in hillframe."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

MU, RADIUS, J2 = 3.986004415e14, 6378136.3, 1.0826267e-3


def mean_motion(a_m):
    return np.sqrt(MU / a_m**3)


def gravity(position, j2=J2):
    r2 = position @ position
    flattening = 1.5 * j2 * RADIUS**2 / r2 * (np.array([1, 1, 3]) - 5 * position[2] ** 2 / r2)
    return -MU / r2**1.5 * position * (1 + flattening)


def integrate(states, times, acceleration=lambda t, state: gravity(state[:3])):
    """Carry one state or several, on shared steps, from times[0]. Time is the last axis but one."""
    states = np.asarray(states, dtype=float)

    def rates(t, flat):
        return np.concatenate([np.r_[s[3:], acceleration(t, s)] for s in flat.reshape(-1, 6)])

    span = (times[0], times[-1])
    flown = solve_ivp(rates, span, states.ravel(), "DOP853", times, rtol=3e-14, atol=1e-10).y
    return flown.reshape(*states.shape, -1).swapaxes(-1, -2)


def two_body(t, state):
    return gravity(state[:3], 0.0)


def rtn_axes(state):
    radial, normal = state[..., :3], np.cross(state[..., :3], state[..., 3:])
    axes = np.stack([radial, np.cross(normal, radial), normal], axis=-2)
    return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


def to_rtn(chief, deputy):
    position = chief[..., :3]
    spin = np.cross(position, chief[..., 3:]) / (position**2).sum(axis=-1, keepdims=True)
    offset = deputy[..., :3] - position
    rate = deputy[..., 3:] - chief[..., 3:] - np.cross(spin, offset)
    resolved = [np.einsum("...ij,...j->...i", rtn_axes(chief), v) for v in (offset, rate)]
    return np.concatenate(resolved, axis=-1)


def from_classical(a, e, i, node, perigee, anomaly):
    p = a * (1 - e * e)
    position = p / (1 + e * np.cos(anomaly)) * np.array([np.cos(anomaly), np.sin(anomaly), 0])
    velocity = np.sqrt(MU / p) * np.array([-np.sin(anomaly), e + np.cos(anomaly), 0])
    return Rotation.from_euler("ZXZ", [node, i, perigee]).apply([position, velocity]).ravel()


def wrap(angle):
    return (angle + np.pi) % (2 * np.pi) - np.pi


def elements(state):
    """Osculating a, mean latitude, ex, ey, i and node."""
    r, v = state[..., :3], state[..., 3:]
    h, distance = np.cross(r, v), np.linalg.norm(r, axis=-1)
    node = np.arctan2(h[..., 0], -h[..., 1])
    line = np.stack([np.cos(node), np.sin(node), 0 * node], axis=-1)
    apex = np.cross(h, line) / np.linalg.norm(h, axis=-1, keepdims=True)
    e_vector = np.cross(v, h) / MU - r / distance[..., None]
    ex, ey = (e_vector * line).sum(-1), (e_vector * apex).sum(-1)
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    f = np.arctan2((r * apex).sum(-1), (r * line).sum(-1)) - perigee
    anomaly = np.arctan2(np.sqrt(1 - e * e) * np.sin(f), e + np.cos(f))
    a = 1 / (2 / distance - (v * v).sum(-1) / MU)
    i = np.arctan2(np.hypot(h[..., 0], h[..., 1]), h[..., 2])
    return a, perigee + anomaly - e * np.sin(anomaly), ex, ey, i, node


def roe(chief, deputy):
    """D'Amico's osculating relative elements, in metres."""
    ours, theirs = elements(chief), elements(deputy)
    da, du, dex, dey, di, dnode = (b - a for a, b in zip(ours, theirs, strict=True))
    a, i, dnode = ours[0], ours[4], wrap(dnode)
    angles = [wrap(du + dnode * np.cos(i)), dex, dey, di, dnode * np.sin(i)]
    return np.stack([da, *(a * angle for angle in angles)], axis=-1)


def orbit_average(values, per_orbit):
    """A running mean over one orbit, centred on rows per_orbit // 2 onwards."""
    sums = np.cumsum(np.vstack([0 * values[:1], values]), axis=0)
    return (sums[per_orbit:] - sums[:-per_orbit]) / per_orbit


def offset_rms(roe_error):
    """The RMS position offset, over an orbit and over the rows, of near-circular element errors."""
    weights = np.array([1.0, 1.0, 2.5, 2.5, 0.5, 0.5])
    return float(np.sqrt((roe_error**2 @ weights).mean()))


def least_keeping_delta_v(a_m, i_rad, de_m, duration_s, drag_m_s2=0.0):
    """J2 turns the eccentricity vector, and a burn moves it by at most 2 dv / n. The same burns can
    make up for drag, so the least is the larger of the two demands, not their sum."""
    n = mean_motion(a_m)
    turn_rad_s = 0.75 * n * J2 * (RADIUS / a_m) ** 2 * abs(5 * np.cos(i_rad) ** 2 - 1)
    return max(n / 2 * de_m * turn_rad_s, drag_m_s2) * duration_s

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


# Mean orbits. A mean state is the one whose osculating elements are the mean elements.


def _dot(a, b):
    return (a * b).sum(axis=-1)


def _unit(vector):
    return vector / np.sqrt(_dot(vector, vector))[..., None]


def _generator(state):
    """Brouwer's first-order generating function, in terms that are regular at any e and i."""
    r, v = state[..., :3], state[..., 3:]
    h = np.cross(r, v)
    momentum, radial, normal = np.sqrt(_dot(h, h)), _unit(r), _unit(h)
    up, ahead, cos_i = radial[..., 2], np.cross(normal, radial)[..., 2], normal[..., 2]
    e_cos, e_sin = momentum**2 / (MU * _dot(r, radial)) - 1, momentum * _dot(v, radial) / MU
    eta = np.sqrt(1 - e_cos**2 - e_sin**2)
    centre = 2 * np.arctan(e_sin / (1 + eta + e_cos)) + eta * e_sin / (1 + e_cos)
    waves = up * ahead * (3 + 4 * e_cos) - (ahead**2 - up**2) * e_sin
    return (
        J2
        * (RADIUS * MU) ** 2
        / (4 * momentum**3)
        * ((3 * cos_i**2 - 1) * (centre + e_sin) + waves)
    )


def _short_period(mean):
    """The state's Poisson bracket with the generator, by complex steps."""
    slopes = _generator(mean[..., None, :] + 1e-20j * np.eye(6)).imag / 1e-20
    return np.concatenate([-slopes[..., 3:], slopes[..., :3]], axis=-1)


def osculating(mean):
    return mean + _short_period(mean)


def mean_state(state):
    mean = state
    for _ in range(5):
        mean = state - _short_period(mean)
    return mean


def _tipped(axes, normal):
    """The first two axes, after the least rotation that takes the third to `normal`."""
    x, y, z = np.moveaxis(axes, -2, 0)
    lean = (z + normal) / (1 + _dot(z, normal))[..., None]
    return x - _dot(x, normal)[..., None] * lean, y - _dot(y, normal)[..., None] * lean


def plane_elements(state, axes):
    """a, mean longitude, ex, ey and the tilt about x and y, of an orbit near the plane of axes."""
    r, v = state[..., :3], state[..., 3:]
    h = np.cross(r, v)
    x, y = _tipped(axes, _unit(h))
    e_vector = np.cross(v, h) / MU - _unit(r)
    ex, ey = _dot(e_vector, x), _dot(e_vector, y)
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    f = np.arctan2(_dot(r, y), _dot(r, x)) - perigee
    anomaly = np.arctan2(np.sqrt(1 - e * e) * np.sin(f), e + np.cos(f))
    a = 1 / (2 / np.sqrt(_dot(r, r)) - _dot(v, v) / MU)
    tilts = -_dot(_unit(h), axes[..., 1, :]), _dot(_unit(h), axes[..., 0, :])
    return np.stack([a, wrap(perigee + anomaly - e * np.sin(anomaly)), ex, ey, *tilts], axis=-1)


def from_plane_elements(orbit, axes):
    a, longitude, ex, ey, ix, iy = np.moveaxis(orbit[..., None], -2, 0)
    x, y, z = np.moveaxis(axes, -2, 0)
    x, y = _tipped(axes, iy * x - ix * y + np.sqrt(1 - ix**2 - iy**2) * z)
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    mean = wrap(longitude - perigee)
    anomaly = mean + 0.85 * e * np.sign(mean)
    for _ in range(8):
        anomaly = anomaly - (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
    p = np.cos(perigee) * x + np.sin(perigee) * y
    q = np.sqrt(1 - e * e) * (np.cos(perigee) * y - np.sin(perigee) * x)
    c, s = np.cos(anomaly), np.sin(anomaly)
    speed = a * mean_motion(a) / (1 - e * c)
    return np.concatenate([a * ((c - e) * p + s * q), speed * (c * q - s * p)], axis=-1)


def secular_rates(mean):
    """Of the mean anomaly, the perigee and the node, under J2."""
    axes = rtn_axes(mean)
    a, _, ex, ey, _, _ = np.moveaxis(plane_elements(mean, axes), -1, 0)
    n, eta2, cos_i = mean_motion(a), 1 - ex**2 - ey**2, axes[..., 2, 2]
    k = 0.75 * n * J2 * (RADIUS / (a * eta2)) ** 2
    return n + k * np.sqrt(eta2) * (3 * cos_i**2 - 1), k * (5 * cos_i**2 - 1), -2 * k * cos_i


def _turned(vectors, angle):
    """About Z."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    c, s = np.cos(angle), np.sin(angle)
    return np.stack(np.broadcast_arrays(c * x - s * y, s * x + c * y, z), axis=-1)


def advanced(state, anomaly, perigee=0.0):
    """The state of the same ellipse, further on in mean anomaly and with its perigee turned."""
    axes = rtn_axes(state)
    a, longitude, ex, ey, ix, iy = np.moveaxis(plane_elements(state, axes), -1, 0)
    e_vector = (ex + 1j * ey) * np.exp(1j * perigee)
    parts = a, longitude + anomaly + perigee, e_vector.real, e_vector.imag, ix, iy
    return from_plane_elements(np.stack(np.broadcast_arrays(*parts), axis=-1), axes)


def coast(mean, span_s):
    """Carry mean states under J2."""
    anomaly, perigee, node = (rate * span_s for rate in secular_rates(mean))
    moved = advanced(mean, anomaly, perigee)
    return np.concatenate([_turned(moved[..., :3], node), _turned(moved[..., 3:], node)], axis=-1)


def _x_axes(chief):
    normal = rtn_axes(chief)[2]
    x = _unit(np.array([1.0, 0.0, 0.0]) - normal[0] * normal)
    return np.array([x, np.cross(normal, x), normal])


def phase(chief, from_node, from_perigee=False):
    """The mean angle of the chief from its node, or from X; or else its mean anomaly."""
    _, angle, ex, ey, *_ = elements(chief) if from_node else plane_elements(chief, _x_axes(chief))
    return angle - from_perigee * np.arctan2(ey, ex)


def stated_roe(chief, deputy, from_node):
    """Relative elements as docs/conventions.md defines them: from the node, or from X."""
    if from_node:
        return roe(chief, deputy)
    ours, theirs = (plane_elements(state, _x_axes(chief)) for state in (chief, deputy))
    return np.r_[theirs[0] - ours[0], ours[0] * wrap(theirs[1:] - ours[1:])]


def stated_deputy(chief, roe_m, from_node):
    if not from_node:
        ours = plane_elements(chief, _x_axes(chief))
        return from_plane_elements(ours + np.r_[roe_m[0], roe_m[1:] / ours[0]], _x_axes(chief))
    a, latitude, ex, ey, i, node = elements(chief)
    dl, dex, dey, dix, diy = roe_m[1:] / a
    axes = Rotation.from_euler("ZX", [node + diy / np.sin(i), i + dix]).as_matrix().T
    orbit = [a + roe_m[0], latitude + dl - diy / np.tan(i), ex + dex, ey + dey, 0, 0]
    return from_plane_elements(np.array(orbit), axes)


def steady_deputy(chief, roe_m, from_node):
    """The mean deputy of these elements, but with the da at which it keeps pace with the chief."""
    pace = np.array([1, 1, rtn_axes(chief)[2, 2]])
    roe_m, a = np.array(roe_m, dtype=float), plane_elements(chief, rtn_axes(chief))[0]
    for _ in range(4):
        deputy = stated_deputy(chief, roe_m, from_node)
        roe_m[0] += a * (pace @ secular_rates(deputy) / (pace @ secular_rates(chief)) - 1) / 1.5
    return stated_deputy(chief, roe_m, from_node)


def from_rtn(chief, relative):
    axes, position = rtn_axes(chief), chief[:3]
    offset = relative[:3] @ axes
    spin = np.cross(position, chief[3:]) / (position @ position)
    return chief + np.r_[offset, relative[3:] @ axes + np.cross(spin, offset)]


def on_the_orbit(chief, along_m):
    """The state on the chief's mean orbit, turned in its plane to this along-track coordinate."""
    mean, along = mean_state(chief), rtn_axes(chief)[1]
    angle, state = 0.0, chief
    for _ in range(4):
        angle += (along_m - (state - chief)[:3] @ along) / np.linalg.norm(chief[:3])
        state = osculating(advanced(mean, 0.0, angle))
    return state

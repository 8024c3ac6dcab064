"""A satellite's own axes, found apart from the flight core."""

import numpy as np

from hillframe.core.arrays import Array


def plane_axes(states_eci: Array) -> Array:
    """Return the radial and along-track unit vectors of inertial states, (N, 2, 3)."""
    # By columns, since NumPy is slow along rows of three.
    position, velocity = np.ascontiguousarray(states_eci.T).reshape(2, 3, -1)
    radial = position / np.sqrt((position * position).sum(axis=0))
    forward = velocity - (velocity * radial).sum(axis=0) * radial
    return np.stack((radial, forward / np.sqrt((forward * forward).sum(axis=0)))).transpose(2, 0, 1)


def rtn_axes(states_eci: Array) -> Array:
    """Return those and the normal, (N, 3, 3)."""
    plane = plane_axes(states_eci)
    return np.concatenate((plane, np.cross(plane[:, :1], plane[:, 1:])), axis=1)

"""The HCW and zero-Doppler frames. Every function takes stacks of vectors, shaped (..., 3).

A frame is given by its axes: a matrix whose rows are its unit vectors, so that ``axes @ vector``
turns inertial components into the frame's.
"""

import numpy as np

from formflight.support.arrays import Floats


def unit(vector: Floats) -> Floats:
    scaled: Floats = vector / np.linalg.norm(vector, axis=-1, keepdims=True)
    return scaled


def dot(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", left, right)
    return product


def apply(matrix: Floats, vector: Floats) -> Floats:
    """``matrix @ vector`` over stacks of both."""
    product: Floats = np.einsum("...ij,...j->...i", matrix, vector)
    return product


def wrap_angle(angle: Floats | float) -> Floats:
    """The same angle in (−π, π]."""
    return np.asarray(np.pi - np.mod(np.pi - angle, 2 * np.pi))


def hcw_axes(position: Floats, velocity: Floats) -> Floats:
    """x radial, y along-track, z along the orbit normal (thesis 2.33)."""
    radial = unit(position)
    normal = unit(np.cross(position, velocity))
    return np.stack([radial, np.cross(normal, radial), normal], axis=-2)


def hcw_rate(position: Floats, velocity: Floats, acceleration: Floats) -> Floats:
    """The HCW frame's angular velocity, in its own axes. Out-of-plane forces turn it about x."""
    momentum = np.cross(position, velocity)
    size = np.linalg.norm(momentum, axis=-1)
    radius = np.linalg.norm(position, axis=-1)
    about_x = radius * dot(acceleration, momentum) / size**2
    return np.stack([about_x, np.zeros_like(size), size / radius**2], axis=-1)


def offset_to_hcw(axes: Floats, rate: Floats, offset: Floats) -> Floats:
    """An inertial offset from the chief (..., 6) as a state in the rotating HCW frame."""
    position = apply(axes, offset[..., :3])
    velocity = apply(axes, offset[..., 3:]) - np.cross(rate, position)
    return np.concatenate([position, velocity], axis=-1)


def hcw_to_offset(axes: Floats, rate: Floats, state: Floats) -> Floats:
    """The inverse of `offset_to_hcw`."""
    back = np.swapaxes(axes, -1, -2)
    velocity = state[..., 3:] + np.cross(rate, state[..., :3])
    return np.concatenate([apply(back, state[..., :3]), apply(back, velocity)], axis=-1)


def earth_fixed_velocity(position: Floats, velocity: Floats, earth_spin: Floats) -> Floats:
    """Velocity over the turning Earth, in inertial axes (thesis 5.2)."""
    return velocity - np.cross(earth_spin, position)


def zero_doppler_axes(position: Floats, ground_velocity: Floats) -> Floats:
    """j along the Earth-fixed velocity, k along r × j, i = j × k (thesis 5.1)."""
    along = unit(ground_velocity)
    across = unit(np.cross(position, ground_velocity))
    return np.stack([np.cross(along, across), along, across], axis=-2)

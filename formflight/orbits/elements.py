"""Quasi-nonsingular orbital elements, which stay defined on a circular orbit."""

from typing import NamedTuple

import numpy as np

from formflight.orbits.constants import EARTH_GM
from formflight.orbits.frames import dot, unit
from formflight.support.arrays import Floats

# Below this inclination, perturbations swing the node too fast for it to be an origin of angles.
EQUATORIAL_LIMIT_RAD = np.radians(1.0)


class Elements(NamedTuple):
    """Keplerian elements in metres and radians. Each field may be an array."""

    semi_major_axis: Floats
    ex: Floats  # e cos ω
    ey: Floats  # e sin ω
    inclination: Floats
    raan: Floats
    mean_latitude: Floats  # ω + M


def mean_motion(semi_major_axis_m: float) -> float:
    return float(np.sqrt(EARTH_GM / semi_major_axis_m**3))


def is_equatorial(inclination_rad: float) -> bool:
    return bool(abs(np.sin(inclination_rad)) < np.sin(EQUATORIAL_LIMIT_RAD))


def _plane_axes(inclination: Floats, raan: Floats) -> tuple[Floats, Floats]:
    """Unit vectors towards the ascending node, and a quarter of an orbit past it."""
    inclination, raan = np.broadcast_arrays(inclination, raan)
    cos_i = np.cos(inclination)
    node = np.stack([np.cos(raan), np.sin(raan), np.zeros_like(raan)], axis=-1)
    apex = np.stack([-cos_i * np.sin(raan), cos_i * np.cos(raan), np.sin(inclination)], axis=-1)
    return node, apex


def argument_of_latitude(state: Floats, fixed_node_rad: float | None = None) -> Floats:
    """The true argument of latitude in [0, 2π), of states shaped (..., 6).

    An equatorial orbit has no node: give the right ascension from which to count.
    """
    position = state[..., :3]
    normal = unit(np.cross(position, state[..., 3:]))
    if fixed_node_rad is None:
        node = np.cross([0.0, 0.0, 1.0], normal)
    else:
        node = np.array([np.cos(fixed_node_rad), np.sin(fixed_node_rad), 0.0])
    angle = np.arctan2(dot(np.cross(node, position), normal), dot(node, position))
    # The second remainder maps a tiny negative angle, which rounds to 2π, to 0.
    return np.asarray(angle % (2 * np.pi) % (2 * np.pi))


def cartesian_to_elements(state: Floats) -> Elements:
    """Osculating elements of bound states shaped (..., 6). At i = 0 the node is arbitrary."""
    position, velocity = state[..., :3], state[..., 3:]
    momentum = np.cross(position, velocity)
    radius = np.linalg.norm(position, axis=-1)
    axis = 1 / (2 / radius - dot(velocity, velocity) / EARTH_GM)
    inclination = np.arctan2(np.hypot(momentum[..., 0], momentum[..., 1]), momentum[..., 2])
    raan = np.arctan2(momentum[..., 0], -momentum[..., 1])
    node, apex = _plane_axes(inclination, raan)
    eccentricity = np.cross(velocity, momentum) / EARTH_GM - unit(position)
    ex, ey = dot(eccentricity, node), dot(eccentricity, apex)
    true_latitude = np.arctan2(dot(position, apex), dot(position, node))
    return Elements(axis, ex, ey, inclination, raan, true_to_mean_latitude(true_latitude, ex, ey))


def true_to_mean_latitude(true_latitude: Floats, ex: Floats, ey: Floats) -> Floats:
    """ω + M from ω + ν, without dividing by the eccentricity."""
    cos_u, sin_u = np.cos(true_latitude), np.sin(true_latitude)
    root = np.sqrt(1 - ex**2 - ey**2)
    eccentric = true_latitude + 2 * np.arctan(
        (ey * cos_u - ex * sin_u) / (root + 1 + ex * cos_u + ey * sin_u)
    )
    return np.asarray(eccentric - ex * np.sin(eccentric) + ey * np.cos(eccentric))


def elements_to_cartesian(elements: Elements) -> Floats:
    """States shaped (..., 6), for eccentricities up to about 0.5."""
    axis, ex, ey, inclination, raan, mean_latitude = np.broadcast_arrays(*elements)
    eccentric = mean_latitude
    for _ in range(8):  # Newton's method on Kepler's equation
        cos_e, sin_e = np.cos(eccentric), np.sin(eccentric)
        miss = eccentric - ex * sin_e + ey * cos_e - mean_latitude
        eccentric = eccentric - miss / (1 - ex * cos_e - ey * sin_e)
    cos_e, sin_e = np.cos(eccentric), np.sin(eccentric)
    beta = 1 / (1 + np.sqrt(1 - ex**2 - ey**2))
    along_perigee = ex * cos_e + ey * sin_e
    across_perigee = ex * sin_e - ey * cos_e
    speed = np.sqrt(EARTH_GM / axis) / (1 - along_perigee)
    node, apex = _plane_axes(inclination, raan)

    def in_plane(scale: Floats, on_node: Floats, on_apex: Floats) -> Floats:
        return (scale * on_node)[..., None] * node + (scale * on_apex)[..., None] * apex

    position = in_plane(
        axis, cos_e - ex + beta * ey * across_perigee, sin_e - ey - beta * ex * across_perigee
    )
    velocity = in_plane(speed, beta * ey * along_perigee - sin_e, cos_e - beta * ex * along_perigee)
    return np.concatenate([position, velocity], axis=-1)

"""Turns Orekit's samples into the nodes that the Encke integrator reads, for any force model."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse import csr_array

from formflight.dynamics.coefficients import Coefficients
from formflight.dynamics.encke import NODE, set_chief_acceleration
from formflight.dynamics.track.harmonics import GradientSeries
from formflight.dynamics.track.samples import (
    AIR_STRIDE,
    GravityField,
    TrackBlock,
    node_times,
    sky_times,
)
from formflight.dynamics.track.sky import spin
from formflight.dynamics.track.sunlight import full_pressure, lighting
from formflight.orbits.constants import EARTH_GM, EARTH_RATE_RAD_S
from formflight.orbits.frames import apply, dot, earth_fixed_velocity, unit
from formflight.scenarios.tables.forces import Forces
from formflight.support.arrays import Floats, Records

_CHEAP_DEGREE = 20  # its gradient is summed sooner than it is read
_THIRD_BODY_GM = {"sun": 1.32712440041e20, "moon": 4.9028001e12}  # DE440


def stored_gradient(degree: int) -> str | None:
    """Its name beside the track, if it is worth storing."""
    return f"gradient-{degree}" if degree > _CHEAP_DEGREE else None


class Surroundings:
    """The Earth, Sun and air at every node of a block: what all force models share."""

    def __init__(self, samples: TrackBlock, step_s: float, kept: Any = None) -> None:
        """``kept`` is `Track.kept` for this block."""
        self.samples, self._kept, self._gradients = samples, kept, dict[int, Floats]()
        self.smooth_gradients = dict[tuple[bool, ...], Floats]()  # by the forces that are on
        self.times = node_times(samples.steps, step_s)
        self.position = samples.motion[:, :3]
        self.sky_weights = _sky_weights(samples.steps, step_s)
        # Without its daily spin, the Earth's orientation is smooth enough to interpolate.
        slow = spin(-sky_times(samples.steps, step_s)) @ samples.earth_axes
        self.earth_axes = spin(self.times) @ np.tensordot(self.sky_weights, slow, 1)
        self.sun = self.sky_weights @ samples.sun
        self.pole = self.earth_axes[:, 2]
        self.earth_fixed = apply(self.earth_axes, self.position)

    def field_gradient(self, field: GradientSeries, degree: int) -> Floats:
        """In inertial axes. It is most of a block's planning, so it is kept beside the track."""

        def summed() -> dict[str, Floats]:
            gradient = _to_inertial(field.at(self.earth_fixed)[:, 0], self.earth_axes)
            return {"upper": gradient.reshape(-1, 9)[:, [0, 1, 2, 4, 5, 8]]}

        if degree not in self._gradients:
            name = self._kept and stored_gradient(degree)
            stored = self._kept(name, make=summed) if name else summed()
            self._gradients[degree] = stored["upper"]
        return self._gradients[degree][:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]

    def refine(self, coarse: Floats) -> Floats:
        """Values at every node, from those at every `AIR_STRIDE`-th."""
        return np.reshape(
            _refining(len(coarse)) @ coarse.reshape(len(coarse), -1), (-1, *coarse.shape[1:])
        )

    @cached_property
    def air(self) -> tuple[Floats, Floats, Floats]:
        """Drag per m²/kg, the gradient of the density's logarithm, and the velocity in the air."""
        log_density, radial_slope = self.refine(self.samples.log_density).T
        turning = EARTH_RATE_RAD_S * self.pole
        velocity = earth_fixed_velocity(self.position, self.samples.motion[:, 3:6], turning)
        speed = np.linalg.norm(velocity, axis=1)
        gradient = radial_slope[:, None] * unit(self.position)
        # What the chief's climb leaves unexplained is the gradient along its path.
        level_rate = np.gradient(log_density, self.times[1]) - dot(gradient, velocity)
        gradient += (level_rate / speed**2)[:, None] * velocity
        return (-0.5 * np.exp(log_density) * speed)[:, None] * velocity, gradient, velocity

    @cached_property
    def light(self) -> tuple[Floats, Floats]:
        """Radiation pressure per m²/kg, and its gradient."""
        pressure = full_pressure(self.position, self.sun)
        share, share_gradient = lighting(self.position, self.sun)
        return share[:, None] * pressure, pressure[:, :, None] * share_gradient[:, None, :]


class Environment:
    """One force model, and the chief that the deputies' accelerations are taken relative to."""

    def __init__(self, gravity: GravityField, forces: Forces, chief: Coefficients) -> None:
        self._gravity, self.forces, self.chief = gravity, forces, chief
        size = forces.gravity_degree + 1
        coefficients = gravity.coefficients[None, :, :size, :size].copy()
        self._oblateness = 0.0
        if size > 2:  # J2 is differenced exactly, so it is left out of the gradient
            j2 = -np.sqrt(5) * coefficients[0, 0, 2, 0]
            self._oblateness = 1.5 * j2 * gravity.radius_m**2 * gravity.gm / EARTH_GM
            coefficients[0, 0, 2, 0] = 0
        self._field = GradientSeries(coefficients, gravity.gm, gravity.radius_m)

    def field_gradient(self, around: Surroundings) -> Floats:
        return around.field_gradient(self._field, self.forces.gravity_degree)

    def nodes(self, around: Surroundings) -> Records:
        nodes = np.zeros(len(around.times), NODE)
        nodes["position"], nodes["pole"] = around.position, around.pole
        nodes["inverse_radius"] = 1 / np.linalg.norm(around.position, axis=1)
        nodes["oblateness"] = self._oblateness
        gradient = self.field_gradient(around)
        on = self.forces.sun, self.forces.moon, self.forces.solid_tides, self.forces.ocean_tides
        if on not in around.smooth_gradients:  # the truth's and the craft's are mostly the same
            around.smooth_gradients[on] = around.refine(self._smooth_gradient(around))
        gradient += around.smooth_gradients[on]
        if self.forces.drag:
            nodes["drag"], nodes["density_gradient"], air_velocity = around.air
            nodes["air_per_speed"] = air_velocity / dot(air_velocity, air_velocity)[:, None]
        if self.forces.radiation_pressure:
            nodes["radiation"], shadow_gradient = around.light
            gradient += self.chief.radiation_m2_kg * shadow_gradient
        nodes["gradient"] = gradient
        set_chief_acceleration(nodes, *self.chief)
        return nodes

    def _smooth_gradient(self, around: Surroundings) -> Floats:
        """Of the Sun, the Moon and the tides, at every `AIR_STRIDE`-th node."""
        coarse = slice(None, None, AIR_STRIDE)
        weights, position = around.sky_weights[coarse], around.position[coarse]
        gradient = np.zeros((len(position), 3, 3))
        for body, gm in _THIRD_BODY_GM.items():
            if getattr(self.forces, body):
                gradient += _point_mass_gradient(
                    gm, weights @ getattr(around.samples, body) - position
                )
        tides = [
            getattr(around.samples, key)
            for key in ("solid_tides", "ocean_tides")
            if getattr(self.forces, key)
        ]
        if tides:
            series = GradientSeries(np.sum(tides, axis=0), self._gravity.gm, self._gravity.radius_m)
            fixed = np.einsum("ps,psij->pij", weights, series.at(around.earth_fixed[coarse]))
            gradient += _to_inertial(fixed, around.earth_axes[coarse])
        return gradient


def _point_mass_gradient(gm: float, separation: Floats) -> Floats:
    direction = unit(separation)
    shape = 3 * direction[:, :, None] * direction[:, None, :] - np.eye(3)
    return np.asarray(gm * shape / np.linalg.norm(separation, axis=1)[:, None, None] ** 3)


def _to_inertial(gradient: Floats, earth_axes: Floats) -> Floats:
    return np.asarray(np.swapaxes(earth_axes, 1, 2) @ gradient @ earth_axes)


@lru_cache(maxsize=4)
def _sky_weights(steps: int, step_s: float) -> Floats:
    """The matrix that interpolates sky samples to the nodes."""
    knots = sky_times(steps, step_s)
    return np.asarray(CubicSpline(knots, np.eye(len(knots)))(node_times(steps, step_s)))


@lru_cache(maxsize=4)
def _refining(count: int) -> Any:
    """A cubic spline's weights, from every `AIR_STRIDE`-th node to all. They fade with distance."""
    nodes = np.arange((count - 1) * AIR_STRIDE + 1)
    weights = CubicSpline(nodes[::AIR_STRIDE], np.eye(count))(nodes)
    return csr_array(np.where(np.abs(weights) > 1e-13, weights, 0.0))

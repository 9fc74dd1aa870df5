"""The epoch and the initial states that a scenario's orbits stand for."""

from typing import NamedTuple

import numpy as np

from formflight.errors import InputError
from formflight.orbits.constants import EARTH_GM, EARTH_RADIUS_M, REENTRY_ALTITUDE_M
from formflight.orbits.elements import (
    Elements,
    cartesian_to_elements,
    elements_to_cartesian,
    is_equatorial,
    true_to_mean_latitude,
)
from formflight.scenarios.model import Scenario
from formflight.scenarios.tables.orbit import (
    CartesianOrbit,
    KeplerianOrbit,
    Orbit,
    SunSynchronousOrbit,
)
from formflight.scenarios.tables.simulation import DEFAULT_EPOCH
from formflight.simulator.orekit.conversions import (
    date_to_text,
    named_frame,
    state_to_inertial,
    text_to_date,
)
from formflight.simulator.orekit.jvm import Java, explaining
from formflight.simulator.orekit.mean_orbits import mean_to_osculating, sun_synchronous_mean_state
from formflight.support.arrays import Floats

HIGHEST_APOGEE_M = 2000e3


class Start(NamedTuple):
    """Where everything is when the flight begins. It holds no Java object."""

    epoch_utc: str
    chief: Floats  # position and velocity in EME2000
    deputies: dict[str, Floats]  # the same, of those that have an orbit of their own
    fixed_node_rad: float | None  # the origin of u, if the chief's orbit is equatorial
    notes: tuple[str, ...] = ()  # what was assumed in reading the orbits, as sentences


def resolve_start(scenario: Scenario) -> Start:
    simulation = scenario.simulation
    epoch = text_to_date(simulation.epoch or DEFAULT_EPOCH, simulation.time_scale)
    orbit = scenario.chief.orbit
    chief = _state(scenario, orbit, "chief.orbit", epoch)
    deputies = {
        deputy.name: _state(scenario, deputy.orbit, f"deputies.{deputy.name}.orbit", epoch)
        for deputy in scenario.deputies
        if deputy.orbit is not None
    }
    equatorial = is_equatorial(float(cartesian_to_elements(chief).inclination))
    node = float(np.radians(getattr(orbit, "raan_deg", 0.0))) if equatorial else None
    return Start(date_to_text(epoch), chief, deputies, node)


def _state(scenario: Scenario, orbit: Orbit, key: str, epoch: Java) -> Floats:
    degree = scenario.forces.gravity_degree
    with explaining(key, InputError):
        if isinstance(orbit, KeplerianOrbit):
            state = _keplerian_state(orbit, key)
            return mean_to_osculating(state, epoch, degree) if orbit.kind == "mean" else state
        if isinstance(orbit, SunSynchronousOrbit):
            axis = EARTH_RADIUS_M + orbit.altitude_km * 1e3
            _require_low_orbit(axis, 0.0, key, "Check altitude_km.")
            state = sun_synchronous_mean_state(orbit, epoch, degree)
            return mean_to_osculating(state, epoch, degree)
        if isinstance(orbit, CartesianOrbit) and orbit.epoch is None:
            given = np.array(orbit.position_m + orbit.velocity_m_s)
            state = state_to_inertial(given, named_frame(orbit.frame), epoch)
            require_low_state(state, key, "Check the frame, and that the units are m and m/s.")
            return state
    raise InputError(f"{key}: an orbit at another epoch cannot be used; give its elements.")


def _keplerian_state(orbit: KeplerianOrbit, key: str) -> Floats:
    axis = orbit.semi_major_axis_km * 1e3
    mend = "Check semi_major_axis_km, which counts from the Earth's centre, and the eccentricity."
    _require_low_orbit(axis, orbit.eccentricity, key, mend)
    perigee, latitude, inclination, raan = np.radians(
        [
            orbit.argument_of_perigee_deg,
            orbit.argument_of_latitude_deg,
            orbit.inclination_deg,
            orbit.raan_deg,
        ]
    )
    ex, ey = orbit.eccentricity * np.cos(perigee), orbit.eccentricity * np.sin(perigee)
    mean_latitude = true_to_mean_latitude(latitude, ex, ey)
    return elements_to_cartesian(Elements(np.array(axis), ex, ey, inclination, raan, mean_latitude))


def require_low_state(state: Floats, key: str, mend: str) -> None:
    """Refuse a state in EME2000 that is not on a low Earth orbit."""
    with np.errstate(all="ignore"):
        radius, speed = np.linalg.norm(state.reshape(2, 3), axis=1)
        if radius < EARTH_RADIUS_M / 2:
            raise InputError(
                f"{key}: the position is inside the Earth, {radius / 1e3:.1f} km from its centre. "
                f"{mend}"
            )
        axis = 1 / (2 / radius - speed**2 / EARTH_GM)
    if not 0 < axis < np.inf:
        raise InputError(f"{key}: at {speed / 1e3:.4g} km/s the craft escapes the Earth. {mend}")
    parameter = np.sum(np.cross(state[:3], state[3:]) ** 2) / EARTH_GM
    _require_low_orbit(float(axis), float(np.sqrt(max(1 - parameter / axis, 0))), key, mend)


def _require_low_orbit(axis_m: float, eccentricity: float, key: str, mend: str) -> None:
    perigee, apogee = (axis_m * (1 + sign * eccentricity) - EARTH_RADIUS_M for sign in (-1, 1))
    if perigee < REENTRY_ALTITUDE_M:
        raise InputError(
            f"{key}: the perigee, at an altitude of {perigee / 1e3:.0f} km, is inside the "
            f"atmosphere (below {REENTRY_ALTITUDE_M / 1e3:.0f} km). {mend}"
        )
    if apogee > HIGHEST_APOGEE_M:
        raise InputError(
            f"{key}: the apogee is at an altitude of {apogee / 1e3:.0f} km, with an eccentricity "
            f"of {eccentricity:.3f}. Only low Earth orbits, up to {HIGHEST_APOGEE_M / 1e3:.0f} km, "
            f"are modelled. {mend}"
        )

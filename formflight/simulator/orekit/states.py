"""The epoch and the initial states that a scenario's orbits stand for."""

from typing import NamedTuple

import numpy as np

from formflight.errors import InputError
from formflight.orbits.constants import EARTH_RADIUS_M, REENTRY_ALTITUDE_M
from formflight.orbits.elements import (
    Elements,
    cartesian_to_elements,
    elements_to_cartesian,
    is_equatorial,
    true_to_mean_latitude,
)
from formflight.scenarios.model import Scenario
from formflight.scenarios.tables.orbit import Orbit
from formflight.scenarios.tables.simulation import DEFAULT_EPOCH
from formflight.simulator.orekit.conversions import date_to_text, text_to_date
from formflight.support.arrays import Floats

HIGHEST_APOGEE_M = 2000e3


class Start(NamedTuple):
    """Where everything is when the flight begins. It holds no Java object."""

    epoch_utc: str
    chief: Floats  # position and velocity in EME2000
    deputies: dict[str, Floats]  # the same, of those that have an orbit of their own
    fixed_node_rad: float | None  # the origin of u, if the chief's orbit is equatorial


def resolve_start(scenario: Scenario) -> Start:
    simulation = scenario.simulation
    epoch = text_to_date(simulation.epoch or DEFAULT_EPOCH, simulation.time_scale)
    orbit = scenario.chief.orbit
    chief = _state(orbit, "chief.orbit")
    deputies = {
        deputy.name: _state(deputy.orbit, f"deputies.{deputy.name}.orbit")
        for deputy in scenario.deputies
        if deputy.orbit is not None
    }
    equatorial = is_equatorial(float(cartesian_to_elements(chief).inclination))
    node = float(np.radians(orbit.raan_deg)) if equatorial else None
    return Start(date_to_text(epoch), chief, deputies, node)


def _state(orbit: Orbit, key: str) -> Floats:
    axis = orbit.semi_major_axis_km * 1e3
    _require_low_orbit(axis, orbit.eccentricity, key)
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


def _require_low_orbit(axis_m: float, eccentricity: float, key: str) -> None:
    perigee, apogee = (axis_m * (1 + sign * eccentricity) - EARTH_RADIUS_M for sign in (-1, 1))
    if perigee < REENTRY_ALTITUDE_M:
        raise InputError(
            f"{key}: the perigee, at an altitude of {perigee / 1e3:.0f} km, is inside the "
            f"atmosphere (below {REENTRY_ALTITUDE_M / 1e3:.0f} km). Raise semi_major_axis_km, "
            "which counts from the Earth's centre, or lower the eccentricity."
        )
    if apogee > HIGHEST_APOGEE_M:
        raise InputError(
            f"{key}: the apogee is at an altitude of {apogee / 1e3:.0f} km. Only low Earth orbits, "
            f"up to {HIGHEST_APOGEE_M / 1e3:.0f} km, are modelled; check semi_major_axis_km."
        )

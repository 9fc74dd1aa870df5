"""Dates, frames and vectors, between Orekit's objects and plain values."""

from functools import cache

import numpy as np

from formflight.errors import InputError
from formflight.orbits.constants import EARTH_GM
from formflight.simulator.orekit.jvm import Java, explaining, hipparchus, orekit
from formflight.support.arrays import Floats


@cache
def inertial_frame() -> Java:
    return orekit().frames.FramesFactory.getEME2000()


@cache
def earth_frame() -> Java:
    return orekit().frames.FramesFactory.getITRF(orekit().utils.IERSConventions.IERS_2010, True)


def time_scale(name: str) -> Java:
    """UTC, TAI, TT or GPS."""
    return getattr(orekit().time.TimeScalesFactory, f"get{name}")()


def text_to_date(text: str, scale: str = "UTC") -> Java:
    with explaining(f"cannot read {text!r} as a date such as 2024-01-01T00:00:00", InputError):
        return orekit().time.AbsoluteDate(text, time_scale(scale))


def date_to_text(date: Java, scale: str = "UTC") -> str:
    return str(date.toString(time_scale(scale)))


@cache
def _vector_class() -> Java:
    return hipparchus().geometry.euclidean.threed.Vector3D


def to_vector(values: Floats) -> Java:
    return _vector_class()(*values.tolist())


def from_vector(vector: Java) -> Floats:
    return np.array(vector.toArray())


def state_to_orbit(state: Floats, date: Java) -> Java:
    """A Cartesian orbit from a position and velocity in EME2000."""
    motion = orekit().utils.PVCoordinates(to_vector(state[:3]), to_vector(state[3:6]))
    return orekit().orbits.CartesianOrbit(motion, inertial_frame(), date, EARTH_GM)


def motion_to_state(motion: Java) -> Floats:
    """Position and velocity (6,) from Orekit's PVCoordinates."""
    return np.concatenate([from_vector(motion.getPosition()), from_vector(motion.getVelocity())])

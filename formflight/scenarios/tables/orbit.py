"""The ways to give an orbit."""

from typing import Annotated, Literal

from pydantic import Field

from formflight.scenarios.tables.base import Positive, Table


class KeplerianOrbit(Table):
    """Keplerian elements in EME2000 at the simulation's epoch."""

    kind: Literal["osculating"]
    semi_major_axis_km: Positive
    """From the Earth's centre."""
    eccentricity: Annotated[float, Field(ge=0, lt=1)] = 0.0
    inclination_deg: Annotated[float, Field(ge=0, le=180)]
    raan_deg: float = 0.0
    """Right ascension of the ascending node."""
    argument_of_perigee_deg: float = 0.0
    argument_of_latitude_deg: float = 0.0
    """True argument of latitude, ω + ν."""


Orbit = Annotated[KeplerianOrbit, Field(discriminator="kind")]

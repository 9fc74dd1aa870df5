"""The formations of Moccia and Fasano: one deputy, D1, with the chief's period."""

from typing import Annotated, Literal

from pydantic import Field

from formflight.scenarios.tables.formation.base import FormationBase

Shift = Annotated[float, Field(ge=-3, le=3)]


class Tandem(FormationBase):
    """The deputy's mean elements differ from the chief's by one or two parameters."""

    def deputy_names(self) -> list[str]:
        return ["D1"]


class Cartwheel(Tandem):
    """The same eccentricity with another perigee. The chief's orbit must not be circular."""

    kind: Literal["cartwheel"]
    perigee_shift_deg: Annotated[float, Field(ge=-180, le=180)] = 20.74
    """The mean anomaly is shifted back by as much."""


class EccentricityOffset(Tandem):
    """The same perigee with another eccentricity."""

    kind: Literal["eccentricity-offset"]
    eccentricity_offset: Annotated[float, Field(ge=-0.03, le=0.03)] = -4.18e-4
    """The deputy's eccentricity less the chief's."""


class PendulumXti(Tandem):
    """Another node, for a baseline across track."""

    kind: Literal["pendulum-xti"]
    node_shift_deg: Shift = 0.0162
    """In right ascension of the ascending node."""
    anomaly_shift_deg: Shift = -0.005
    """In mean anomaly. It keeps the craft apart where their orbits cross."""


class PendulumAti(Tandem):
    """The chief's Earth-fixed path, a moment later, for a baseline along track."""

    kind: Literal["pendulum-ati"]
    lag_s: Annotated[float, Field(ge=-50, le=50)] = 0.01
    """Behind the chief. It sets both the node and the mean anomaly."""

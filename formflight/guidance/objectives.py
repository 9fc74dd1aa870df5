"""Where the radar wants each deputy, in the zero-Doppler frame (thesis 5.3)."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from formflight.orbits.arc import Arc
from formflight.orbits.constants import AXES
from formflight.orbits.frames import apply
from formflight.support.arrays import Floats


class Target(NamedTuple):
    """The T and Y of thesis 6.7 at each sample of an arc, one row for each axis."""

    projection: Floats  # (n, axes, 3)
    wanted: Floats  # (n, axes)

    def error(self, positions: Floats) -> Floats:
        """Thesis 6.13, for HCW positions (n, 3)."""
        return apply(self.projection, positions) - self.wanted


class Objective(Protocol):
    @property
    def axes(self) -> tuple[str, ...]:
        """The names of its errors: three at most."""

    @property
    def weights(self) -> tuple[float, ...]:
        """The diagonal of W in thesis 5.17."""

    @property
    def relative_longitude_m(self) -> float | None:
        """a·δl, if the objective leaves it open and the design must therefore fix it."""

    def target(self, arc: Arc) -> Target: ...


@dataclass(frozen=True)
class AlongTrackObjective:
    """On the chief's Earth-fixed path, a fixed time ahead of it (thesis 5.7)."""

    lead_s: float
    along_track_weight: float
    axes = AXES
    relative_longitude_m = None

    @property
    def weights(self) -> tuple[float, ...]:
        return 1.0, self.along_track_weight, 1.0

    def target(self, arc: Arc) -> Target:
        return Target(arc.zero_doppler, np.outer(arc.ground_speed, [0, self.lead_s, 0]))


@dataclass(frozen=True)
class ArrayObjective:
    """At a fixed distance along the array's direction (thesis 5.10–5.12)."""

    direction: tuple[float, float, float]  # in the zero-Doppler frame
    distance_m: float
    relative_longitude_m: float
    axes = ("array",)
    weights = (1.0,)

    def target(self, arc: Arc) -> Target:
        projection = np.array([self.direction]) @ arc.zero_doppler
        return Target(projection, np.full((len(arc), 1), self.distance_m))

"""``[spacecraft]``, ``[chief]`` and ``[[deputies]]``."""

from typing import Literal, Self

from pydantic import model_validator

from formflight.scenarios.tables.base import (
    InputFile,
    Name,
    NonNegative,
    Plugin,
    Positive,
    Table,
    only_one,
)
from formflight.scenarios.tables.orbit import Orbit

GUIDANCE_KEYS = ("orbit", "roe_m", "guidance_file", "guidance_plugin")


class Spacecraft(Table):
    """The nominal craft, a sphere to both drag and sunlight."""

    mass_kg: Positive = 70.0
    """At the start, propellant included."""
    drag_area_m2: NonNegative = 0.12
    """The cross-section that meets the air."""
    drag_coefficient: NonNegative = 2.3
    """C_D, on that area."""
    radiation_area_m2: NonNegative = 1.0
    """The cross-section that meets the sunlight."""
    reflectivity: NonNegative = 1.1
    """The coefficient of radiation pressure: 1 absorbs all light."""

    @property
    def drag_m2_kg(self) -> float:
        return self.drag_coefficient * self.drag_area_m2 / self.mass_kg

    @property
    def radiation_m2_kg(self) -> float:
        return self.reflectivity * self.radiation_area_m2 / self.mass_kg


class Craft(Table):
    """What one craft may have that differs from ``[spacecraft]``."""

    mass_kg: Positive | None = None
    """By default that of `[spacecraft]`."""
    drag_area_m2: NonNegative | None = None
    """By default that of `[spacecraft]`."""
    drag_coefficient: NonNegative | None = None
    """By default that of `[spacecraft]`."""
    radiation_area_m2: NonNegative | None = None
    """By default that of `[spacecraft]`."""
    reflectivity: NonNegative | None = None
    """By default that of `[spacecraft]`."""

    def over(self, nominal: Spacecraft) -> Spacecraft:
        own = self.model_dump(include=set(Spacecraft.model_fields), exclude_none=True)
        return nominal.model_copy(update=own)


class Chief(Craft):
    """The craft that the others keep their places around. It never fires for the formation."""

    name: Name | None = None
    """By default its place in the formation, such as S2, or else "chief"."""
    orbit: Orbit
    orbit_control: Literal["decay", "hold"] = "decay"
    """With "hold", every craft cancels the chief's drag, and that Δv has its own line."""


class RelativeElements(Table):
    """Mean quasi-nonsingular relative elements, times the semi-major axis."""

    da: float = 0.0
    """Relative semi-major axis. It is not held: it takes the value that stops the drift."""
    dl: float = 0.0
    """Relative mean longitude: the mean along-track offset."""
    dex: float = 0.0
    """Relative eccentricity vector, towards the node."""
    dey: float = 0.0
    """Relative eccentricity vector, 90° past the node."""
    dix: float = 0.0
    """Difference in inclination."""
    diy: float = 0.0
    """Difference in the node, times sin i."""


class Deputy(Craft):
    """A deputy of a custom formation, or what differs about one of any other formation."""

    name: Name
    """In any formation but a custom one, a name that the formation gives, such as S0."""
    orbit: Orbit | None = None
    """Its own orbit. It is held on the nearest relative orbit that does not drift."""
    roe_m: RelativeElements | None = None
    """The mean relative elements to hold."""
    guidance_file: InputFile | None = None
    """A table of `u_deg` or `time_s`, then `x_m`, `y_m`, `z_m` and, if wished, velocities."""
    guidance_plugin: Plugin | None = None
    """A guidance law written in Python."""
    guidance_frame: Literal["hcw", "zero-doppler"] = "hcw"
    """The frame of `guidance_file` or `guidance_plugin`."""

    @model_validator(mode="after")
    def _one_guidance(self) -> Self:
        only_one(self, *GUIDANCE_KEYS)
        return self

"""``[radar]``: the instrument, as far as it shapes the formation."""

from typing import Annotated, Literal

from pydantic import Field

from formflight.scenarios.tables.base import Positive, Table


class Radar(Table):
    """The radar."""

    prf_hz: Positive = 2680.0
    """Pulse repetition frequency."""
    wavelength_m: Positive = 0.0311
    look_angle_deg: Annotated[float, Field(ge=0, lt=90)] = 27.8
    """From nadir."""
    look_side: Literal["right", "left"] = "right"
    """Seen along the direction of flight."""

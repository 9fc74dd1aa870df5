"""``[control]``: the controller's rate and weights."""

from typing import Annotated

from pydantic import Field

from formflight.scenarios.tables.base import Plugin, Table

Weight = Annotated[float, Field(ge=1e-9, le=1e12)]


class Control(Table):
    """DLQR with Q = diag(n, n, n, 1, 1, 1) and R = I/n², each times its weight below."""

    impulses_per_orbit: Annotated[int, Field(ge=1, le=6000)] = 300
    """Chances to fire, evenly spaced in time."""
    position_weight: Weight = 1.0
    """Scales the first three entries of Q."""
    velocity_weight: Weight = 1.0
    """Scales the last three entries of Q."""
    control_weight: Weight = 1.0
    """Higher spends less fuel and holds less tightly."""
    outside_weight: Annotated[float, Field(ge=0, le=1)] = 1.0
    """Scales Q outside the regions. Below 1, the gains come from a periodic Riccati equation."""
    plugin: Plugin | None = None
    """A controller written in Python, in place of ours."""

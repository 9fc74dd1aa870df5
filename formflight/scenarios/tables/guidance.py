"""``[guidance]``: the law that the controller tracks."""

from typing import Annotated, Literal

from pydantic import Field

from formflight.scenarios.tables.base import Table


class Guidance(Table):
    """The guidance law."""

    law: Literal["natural", "hcw"] = "natural"
    """Free flight under the on-board forces, or the closed-form HCW solution."""
    refresh_orbits: Annotated[int, Field(ge=0, le=200)] = 1
    """Orbits after which the natural law is designed again. With 0 it never is."""
    renewal_damping: Annotated[float, Field(ge=0, le=10)] = 0.01
    """In a new design, moving a relative element by 1 m counts as this many metres of rms error.
    It saves the fuel of chasing changes that barely improve the formation. Well above the
    default, J2 deforms an array over the months, and both its error and its Δv grow."""

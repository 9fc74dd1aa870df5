"""``[requirements]``: what `verify` judges and `tune` must meet."""

from typing import Literal

from pydantic import Field

from formflight.scenarios.tables.base import Positive, Probability, Table

ErrorAxis = Literal["radial", "along_track", "cross_track", "array"]


class Requirements(Table):
    """Limits that every deputy of a run must keep."""

    max_delta_v_m_s_per_year: Positive | None = None
    min_separation_m: Positive | None = None
    """Between any two craft, the chief included."""
    max_error_m: dict[ErrorAxis, Positive] = Field(default={})
    """The largest error inside the regions, by axis."""
    probability: Probability = 0.99
    """The share of runs that must comply."""
    confidence: Probability = 0.95
    """With which that share must be shown."""

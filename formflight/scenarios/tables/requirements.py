"""``[requirements]``: what `verify` judges and `tune` must meet."""

from typing import Literal

from pydantic import Field

from formflight.scenarios.tables.base import Positive, Probability, Table

ErrorAxis = Literal["radial", "along_track", "cross_track", "array"]


class Requirements(Table):
    """Limits that every deputy of a run must keep."""

    max_delta_v_m_s_per_year: Positive | None = None
    """The sum of the absolute components, without drag make-up; scaled if the flight is short."""
    min_separation_m: Positive | None = None
    """Between any two craft, the chief included."""
    max_error_m: dict[ErrorAxis, Positive] = Field(default={})
    """The largest error inside the regions, by axis."""
    max_error_sigma_m: dict[ErrorAxis, Positive] = Field(default={})
    """The error's standard deviation over one run, inside the regions, by axis."""
    min_passive_safety_h: Positive | None = None
    """The least time from a craft's stopping to a breach of `safety.keep_out_m`."""
    probability: Probability = 0.99
    """The share of runs that must comply."""
    confidence: Probability = 0.95
    """With which that share must be shown."""
